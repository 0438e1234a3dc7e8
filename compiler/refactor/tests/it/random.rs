//! Random files without errors, whose definitions use each other.

use fastrand::Rng;

const WORLD: &str = "condition p, q, `F`\naction Sure { returns s when p }\n\
    action Yields { returns d when q; returns f when p }\n";
const CONDITIONS: [&str; 7] = ["p", "q", "`F`", "! p", "[ p | u ]", "( p -> q ? ! `F` )", "ready"];
const ACTIONS: [&str; 8] =
    ["a", "b", "Sure", "Sure", "Yields", "`go home`", "Go ( x = 1 )", "a ( )"];
const GUARDS: [&str; 7] = ["p", "! q", "u", "p & ! u", "( p => q )", "true", "! ! `F`"];
const NODES: [&str; 9] = ["a", "b", "c", "p", "n1", "n2", "`node`", "D0", "D1"];

pub(crate) fn file(seed: u64) -> String {
    let mut writer = SourceGenerator { rng: Rng::with_seed(seed), defined: 0 };
    let mut tokens = String::new();
    for index in 0..3 {
        writer.defined = index;
        tokens += &match writer.rng.u8(..5) {
            0 => format!("rules D{index} {{ {} }} ", writer.rules()),
            1 | 2 => format!("structure D{index} {{ {} }} ", writer.statements()),
            _ => format!("tree D{index} = {} ", writer.expr(3)),
        };
    }
    let (mut text, comments_in_100) = (WORLD.to_owned(), [0, 4, 30][seed as usize % 3]);
    for token in tokens.replace("go home", "go_home").split_whitespace() {
        text += &token.replace("go_home", "go home");
        while writer.rng.u8(..100) < comments_in_100 {
            let body_kinds =
                [" // #\n", "\n// #\n", " /* # */", "\n/// #\n", " /// #\n", "\n\n/* #\n */"];
            text += &writer.rng.choice(body_kinds).unwrap().replace('#', &text.len().to_string());
        }
        text += if writer.rng.u8(..8) == 0 { "\n" } else { " " };
    }
    text.replace('\n', ["\n", "\r\n", "\n", "\r"][seed as usize % 4])
}

struct SourceGenerator {
    rng: Rng,
    /// How many definitions come before this one, and so can be used.
    defined: usize,
}

impl SourceGenerator {
    fn pick<const N: usize>(&mut self, choices: [&'static str; N]) -> &'static str {
        self.rng.choice(choices).unwrap()
    }

    fn expr(&mut self, depth: u8) -> String {
        let Some(inner) = depth.checked_sub(1) else { return self.term(0) };
        if self.rng.u8(..3) == 0 {
            let test =
                if self.rng.u8(..4) == 0 { self.term(inner) } else { self.pick(CONDITIONS).into() };
            return format!("if {test} then {} else {}", self.expr(inner / 2), self.expr(inner));
        }
        let operators =
            self.rng.choice([["->", "?"], ["->", "?"], ["* m"; 2], ["* d"; 2]]).unwrap();
        let mut text = self.term(inner);
        for _ in 0..self.rng.u8(..3) {
            text += &format!(" {} {}", self.pick(operators), self.term(inner));
        }
        text
    }

    fn term(&mut self, depth: u8) -> String {
        match self.rng.u8(..12) {
            0 => format!("! {}", self.term(depth)),
            1..4 if depth > 0 => format!("( {} )", self.expr(depth)),
            4 if depth > 0 => format!("Host {{ {} , a }}", self.expr(depth)),
            5..8 if self.defined > 0 => format!("D{}", self.rng.usize(..self.defined)),
            8 => self.pick(CONDITIONS).into(),
            _ => self.pick(ACTIONS).into(),
        }
    }

    fn rules(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..self.rng.u8(1..4) {
            text += &format!("when {} => {} ; ", self.pick(GUARDS), self.expr(1));
        }
        if self.rng.u8(..5) > 0 { format!("{text} else => {}", self.expr(1)) } else { text }
    }

    fn statements(&mut self) -> String {
        let mut nodes = NODES[..7 + self.defined].to_vec();
        self.rng.shuffle(&mut nodes);
        nodes.truncate(self.rng.usize(1..7));
        let mut statements = vec![nodes[0].to_owned()];
        for (index, node) in nodes.iter().enumerate() {
            if node.starts_with('n') {
                statements.push(format!("node {node} = {}", self.expr(1)));
            }
            let mut labels = ["s", "f", "s", "f", "d"][self.rng.usize(..4)..].to_vec();
            labels.sort_unstable();
            labels.dedup();
            self.rng.shuffle(&mut labels);
            // The first arc leads to the next node, so that there is one source.
            for (count, label) in labels.iter().take(self.rng.usize(1..3)).enumerate() {
                let Some(head) = nodes.get(index + 1 + count * self.rng.usize(..3)) else { break };
                let arc = format!(" - {label} -> {head}");
                let is_open = |path: &&mut String| {
                    !path.starts_with("node") && path.ends_with(&format!(" {node}"))
                };
                match statements.iter_mut().find(is_open) {
                    Some(path) if self.rng.bool() => *path += &arc,
                    _ => statements.push(format!("{node}{arc}")),
                }
            }
        }
        self.rng.shuffle(&mut statements);
        statements.join(self.pick([" ", " ; "]))
    }
}
