//! Random files that use the whole grammar, with any spacing and comments between any two tokens.

use fastrand::Rng;

#[rustfmt::skip]
const NAMES: &[&str] = &[
    "a", "b", "ready", "_x", "MoveToTheChargingDock", "batteryIsChargedEnoughForTheWholeWayHome",
    "`go home`", "`tree`", "`// no comment`", "e\u{301}te\u{301}", "前へ進む",
];
const LABELS: &[&str] = &["s", "f", "m", "Success", "007", "`_m`", "`a b`"];
const VALUES: &[&str] =
    &["1", "- 2.5e3", "true", "#", "# * 2", "\"/*\\u0020*/\"", "\"{a_goal_on_the_blackboard}\""];

pub(super) fn file(seed: u64, comments_in_100: u32) -> String {
    let mut writer =
        SourceGenerator { rng: Rng::with_seed(seed), text: String::new(), comments_in_100 };
    writer.gap();
    writer.repeat(1..4, "", SourceGenerator::item);
    writer.text
}

struct SourceGenerator {
    rng: Rng,
    text: String,
    comments_in_100: u32,
}

impl SourceGenerator {
    fn gap(&mut self) {
        loop {
            self.text +=
                self.rng.choice([" ", " ", " ", " ", "\t", "\n", "\n  ", "\n\n\n"]).unwrap();
            if self.rng.u32(..100) >= self.comments_in_100 {
                return;
            }
            let body =
                format!("{} {}", self.text.len(), "words ".repeat(self.rng.usize(..3).pow(4)));
            self.text += &match self.rng.u8(..6) {
                0 | 1 => format!("// {body}\n"),
                2 => format!("/// {body}\n"),
                3 => format!("/* {body}\n\n   more; */"),
                4 if self.rng.bool() => format!("/*\n* {body}\n   */"),
                _ => format!("/* {body}*/"),
            };
        }
    }

    fn word(&mut self, choices: &[&str]) -> &mut Self {
        self.text += self.rng.choice(choices).unwrap();
        self.gap();
        self
    }

    /// Tokens with spaces between them. `#` is any name and `%` any label.
    fn words(&mut self, words: &str) -> &mut Self {
        words.split_whitespace().fold(self, |writer, word| match word {
            "#" => writer.word(NAMES),
            "%" => writer.word(LABELS),
            _ => writer.word(&[word]),
        })
    }

    fn sometimes(&mut self, words: &str) -> &mut Self {
        if self.rng.u8(..4) == 0 { self.words(words) } else { self }
    }

    fn repeat(
        &mut self,
        count: std::ops::Range<usize>,
        separator: &str,
        mut element: impl FnMut(&mut Self) -> &mut Self,
    ) -> &mut Self {
        (0..self.rng.usize(count)).fold(self, |writer, index| {
            element(writer.words(if index > 0 { separator } else { "" }))
        })
    }

    fn list(&mut self, element: impl FnMut(&mut Self) -> &mut Self) -> &mut Self {
        self.repeat(1..4, ",", element).sometimes(",")
    }

    fn block(&mut self, mut element: impl FnMut(&mut Self) -> &mut Self) -> &mut Self {
        self.words("{").sometimes(";").repeat(0..4, "", |it| element(it).sometimes(";"))
    }

    fn item(&mut self) -> &mut Self {
        match self.rng.u8(..19) {
            0 => self.words("import \"a.dstruct\""),
            1 => self.word(&["action", "condition"]).repeat(1..8, ",", Self::signature),
            2 => self.words("action").signature().block(Self::clause).words("}"),
            3 => self.words("condition # =").formula(3, false),
            4 => self.words("enum # {").list(|it| it.words("#")).words("}"),
            5 => self.word(&["initially", "always"]).formula(3, true),
            6 => self.words("spec # =").formula(3, true),
            7 => self.words("verify # satisfies").formula(2, true),
            9 => self.words("const").repeat(1..4, ",", |it| it.words("# =").formula(1, false)),
            10 => self.words("var").repeat(1..4, ",", Self::variable),
            11 => self.words("verify # reaches next ( # . # ) <").sum(1),
            8 => self.words("verify # refines #").sometimes("in #"),
            _ => self.repeat(0..3, "", Self::attribute).definition(),
        }
        .sometimes(";")
    }

    fn signature(&mut self) -> &mut Self {
        match self.words("#").rng.u8(..6) {
            0 => self.words("(").list(|it| it.words("#")).words(")"),
            _ => self.sometimes("( )"),
        }
    }

    fn variable(&mut self) -> &mut Self {
        match self.words("# :").rng.bool() {
            true => self.words("#"),
            false => self.sum(0).words("..").sum(0),
        };
        if self.rng.bool() { self.words("=").sum(1) } else { self }
    }

    fn assignment(&mut self) -> &mut Self {
        self.words("# :=").operand(1, false)
    }

    fn clause(&mut self) -> &mut Self {
        if self.rng.u8(..3) == 0 {
            let occasion = self.words("on").word(&["success", "failure", "halt"]);
            return occasion.repeat(1..4, ",", Self::assignment);
        }
        let ensures = self.rng.bool();
        self.words(if ensures { "ensures" } else { "returns % when" }).formula(2, ensures)
    }

    fn attribute(&mut self) -> &mut Self {
        match self.rng.u8(..3) {
            0 => self.words("@allow (").list(|it| it.word(&["not-a-bt", "undeclared"])),
            1 => self.words("@require ( kbt").sometimes(","),
            _ => self.words("@require ( essential").word(&["<=", "≤"]).words("2"),
        }
        .words(")")
    }

    fn definition(&mut self) -> &mut Self {
        match self.rng.u8(..4) {
            0 => self.heading("structure").block(Self::statement).words("}"),
            1 => {
                self.heading("rules").block(|it| {
                    it.words("when").repeat(1..3, "|", |it| it.operand(2, false));
                    it.word(&["=>", "⇒"]).expr(2)
                });
                self.sometimes("else => #").words("}")
            }
            _ => self.heading("tree").words("=").expr(4),
        }
    }

    fn heading(&mut self, keyword: &str) -> &mut Self {
        if self.words(keyword).words("#").rng.u8(..4) == 0 {
            self.words("(").list(|it| match it.rng.bool() {
                true => it.words("var").variable(),
                false => it.words("in").variable(),
            });
            self.words(")");
        }
        self.sometimes("{ # , # }")
    }

    fn statement(&mut self) -> &mut Self {
        if self.rng.u8(..3) == 0 {
            return self.words("node # =").expr(2);
        }
        self.words("#")
            .repeat(0..6, "", |it| it.words("- %").sometimes(", %").word(&["->", "→"]).words("#"))
    }

    fn expr(&mut self, depth: u8) -> &mut Self {
        let Some(inner) = depth.checked_sub(1) else { return self.term(0) };
        match self.rng.u8(..8) {
            0 => self
                .repeat(1..3, "", |it| {
                    it.words("if").expr(inner / 2).words("then").expr(inner).words("else")
                })
                .expr(inner),
            1 => {
                let operator = self.rng.choice(["* m", "*_ m", "∗ 1", "* _m", "*_ _m"]).unwrap();
                self.repeat(2..4, operator, |it| it.term(inner))
            }
            _ => self.repeat(1..3, "?", |it| it.repeat(1..3, "->", |it| it.term(inner))),
        }
    }

    fn term(&mut self, depth: u8) -> &mut Self {
        match self.sometimes("!").rng.u8(..if depth == 0 { 5 } else { 10 }) {
            0 => self.words("# (").list(Self::argument).words(")"),
            1 => self.words("¬ [").formula(depth.min(2), false).words("]"),
            2 if depth > 0 => self.words("[").list(Self::assignment).words("]"),
            2..5 => self.words("#"),
            5..8 => self.words("(").expr(depth).words(")"),
            _ => self
                .words("#")
                .sometimes("( n = 3 )")
                .words("{")
                .list(|it| it.expr(depth - 1))
                .words("}"),
        }
    }

    fn argument(&mut self) -> &mut Self {
        let value = self.rng.choice(VALUES).unwrap();
        self.words("# =").words(value)
    }

    fn formula(&mut self, depth: u8, is_temporal: bool) -> &mut Self {
        let operators = ["&", "&&", "∧", "|", "||", "=>", "->", "<=>", "<->", "U", "R", "W"];
        let operators = &operators[..if is_temporal { 12 } else { 9 }];
        self.operand(depth, is_temporal)
            .repeat(0..4, "", |it| it.word(operators).operand(depth, is_temporal))
    }

    fn operand(&mut self, depth: u8, is_temporal: bool) -> &mut Self {
        let prefixes = ["!", "¬", "G", "GF", "□", "◇", "○"];
        self.repeat(0..3, "", |it| it.word(&prefixes[..if is_temporal { 7 } else { 2 }]));
        match self.rng.u8(..10) {
            3 => self.sum(depth.min(1)).word(&["==", "≠", "<", ">", "≤", ">="]).sum(0),
            4 if is_temporal => self.words("F [ <= 3 ] running ( #").word(&["#2"]).words(". # )"),
            0 | 1 if depth > 0 => self.words("(").formula(depth - 1, is_temporal).words(")"),
            2 => self.word(&["true", "false", "`F`"]),
            _ => self.words("#"),
        }
    }

    fn sum(&mut self, depth: u8) -> &mut Self {
        let factor = |it: &mut Self| {
            match (it.sometimes("-").rng.u8(..6), depth.checked_sub(1)) {
                (0, Some(inner)) => it.words("(").sum(inner).words(")"),
                (1, Some(inner)) => {
                    it.words("min (").sum(inner).words(", 1").sometimes(",").words(")")
                }
                (2, _) => it.word(&["1", "007"]),
                _ => it.words("#"),
            };
        };
        factor(self);
        for _ in 0..self.rng.u8(..3) {
            factor(self.word(&["+", "-", "*", "/", "%"]));
        }
        self
    }
}
