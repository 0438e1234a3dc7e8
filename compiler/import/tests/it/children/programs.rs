//! Random programs whose definitions take children, and their expansions by textual substitution.

use std::fmt::Write;

use fastrand::Rng;

/// What a program may have beside operators, ports, keys and private variables.
#[derive(Clone, Copy)]
pub(super) struct Features {
    pub(super) engine: bool,
    pub(super) rules: bool,
    pub(super) described: bool,
}

/// In a text, `$` and a letter stand for a name of the definition around it, and `$$` for the next
/// operand. The names are `l` for a value, `n` and `u` for variables, and `k` for an undeclared key.
enum Expr {
    Text(&'static str, Vec<Expr>),
    Parameter(usize),
    Use { definition: usize, arguments: &'static str, children: Vec<Expr> },
}

struct Definition {
    keyword: &'static str,
    has_ports: bool,
    /// What its own names end in. Those of most definitions clash.
    suffix: &'static str,
    parameters: usize,
    body: Expr,
}

/// The last definition is `Main`.
pub(super) struct Program {
    features: Features,
    definitions: Vec<Definition>,
}

const LEAVES: &[&str] = &[
    "A",
    "B",
    "C",
    "p",
    "q",
    "Get(to = \"{$k}\")",
    "Put(value = \"{$k}\")",
    "Put(value = $u)",
    "[$u < $l]",
    "[$n != $u | p]",
    "[$u := ($u + 1) % 4]",
    "[$n := ($n + $l) % 4, g := $u]",
];
const OPERATORS: &[&str] = &["($$ -> $$)", "($$ ? $$)", "!($$)", "(if $$ then $$ else $$)"];
const HOSTS: &[&str] = &[
    "Sequence { $$, $$ }",
    "Fallback { $$, $$ }",
    "ForceSuccess { $$ }",
    "RetryUntilSuccessful(num_attempts = $l) { $$ }",
    "Parallel(success_count = 1, failure_count = 2) { $$, $$ }",
];
const RULES: &str = "{ when $u < $l => $$ when q => $$ else => $$ }";
const STRUCTURE: &str = "{ node a = $$ node b = $$ node c = $$ a -s-> b -s-> c a -f-> c }";
const ARGUMENTS: &[&str] = &["n = $u", "l = 1, n = g", "l = $l, n = $n", "l = $u, n = h"];

impl Program {
    pub(super) fn random(rng: &mut Rng, features: Features) -> Program {
        let mut program = Program { features, definitions: Vec::new() };
        for suffix in ["a", "b", "c", "main"] {
            let is_main = suffix == "main";
            let parameters = if is_main { 0 } else { rng.usize(0..=2) };
            let (keyword, frame) = match rng.u8(..7) {
                0 if features.rules => ("rules", RULES),
                1 => ("structure", STRUCTURE),
                2 | 3 if features.described && parameters > 0 => ("control", "= $$"),
                _ => ("tree", "= $$"),
            };
            let body = program.text(rng, frame, 2, parameters);
            let has_ports = keyword == "control" || !is_main && rng.u8(..3) > 0;
            let suffix = if rng.bool() { suffix } else { "" };
            program.definitions.push(Definition { keyword, has_ports, suffix, parameters, body });
        }
        program
    }

    fn text(&self, rng: &mut Rng, text: &'static str, depth: usize, parameters: usize) -> Expr {
        Expr::Text(text, text.matches("$$").map(|_| self.expr(rng, depth, parameters)).collect())
    }

    fn expr(&self, rng: &mut Rng, depth: usize, parameters: usize) -> Expr {
        let choices = match rng.u8(..6) {
            0..3 if depth == 0 && parameters > 0 => {
                return Expr::Parameter(rng.usize(..parameters));
            }
            _ if depth == 0 => LEAVES,
            0..3 if !self.definitions.is_empty() => {
                let definition = rng.usize(..self.definitions.len());
                let children = 0..self.definitions[definition].parameters;
                let children = children.map(|_| self.expr(rng, depth - 1, parameters)).collect();
                return Expr::Use { definition, arguments: ARGUMENTS[rng.usize(..4)], children };
            }
            3 if self.features.engine => HOSTS,
            _ => OPERATORS,
        };
        let text = choices[rng.usize(..choices.len())];
        self.text(rng, text, depth.saturating_sub(1), parameters)
    }

    fn declarations(&self) -> String {
        let library = if self.features.engine { "use btcpp\n" } else { "" };
        format!(
            "{library}var g: 0..3 = 0\nvar h: 0..3 = 2\ncondition p, q\n@lasting action A, B\n\
             @instant action C, Get(out to: int), Put(in value: int)\n"
        )
    }

    fn name(&self, index: usize) -> String {
        if index + 1 == self.definitions.len() { "Main".into() } else { format!("D{index}") }
    }

    pub(super) fn source(&self) -> String {
        let mut text = self.declarations();
        for (index, definition) in self.definitions.iter().enumerate() {
            let Definition { keyword, suffix, .. } = definition;
            _ = write!(text, "{keyword} {}", self.name(index));
            let mut names = Names::outermost();
            if definition.has_ports {
                names = Names(["l", "n", "u", "k"].map(|it| format!("{it}{suffix}")));
                _ = write!(text, "({}, var u{suffix}: 0..3 = 1)", definition.ports());
            }
            if definition.parameters > 0 {
                _ = write!(text, " {{ {} }}", ["x", "y"][..definition.parameters].join(", "));
            }
            _ = writeln!(text, " {}", self.written(&definition.body, &names));
        }
        text
    }

    fn written(&self, expr: &Expr, names: &Names) -> String {
        match expr {
            Expr::Text(text, operands) => {
                names.fill(text, operands.iter().map(|it| self.written(it, names)))
            }
            Expr::Parameter(index) => ["x", "y"][*index].into(),
            Expr::Use { definition, arguments, children } => {
                let children = children.iter().map(|it| self.written(it, names)).collect();
                self.call(*definition, &names.fill(arguments, [].into_iter()), children)
            }
        }
    }

    fn call(&self, index: usize, arguments: &str, children: Vec<String>) -> String {
        let (mut text, Definition { has_ports, suffix, .. }) =
            (self.name(index), &self.definitions[index]);
        if *has_ports {
            _ = write!(text, "({})", arguments.replace(" =", &format!("{suffix} =")));
        }
        if !children.is_empty() {
            _ = write!(text, " {{ {} }}", children.join(", "));
        }
        text
    }

    /// `Main` with a plain definition for each use, in which all keys have names of their own. Unless
    /// `opens_described`, a described node stays a host node.
    pub(super) fn expansion(&self, opens_described: bool) -> String {
        let mut expander =
            Expander { program: self, opens_described, text: self.declarations(), uses: 0 };
        let (main, others) = self.definitions.split_last().expect("there is a main tree");
        for (index, definition) in others.iter().enumerate().filter(|it| it.1.keyword == "control")
        {
            _ = writeln!(expander.text, "control D{index}({})", definition.ports());
        }
        let body = expander.expr(&main.body, &Frame { names: Names::outermost(), passed: None });
        format!("{}{} Main {body}\n", expander.text, main.keyword)
    }
}

impl Definition {
    fn ports(&self) -> String {
        format!("in l{0}: 0..3 = 2, inout n{0}: 0..3", self.suffix)
    }
}

/// What `$l`, `$n`, `$u` and `$k` stand for.
#[derive(Clone)]
struct Names([String; 4]);

impl Names {
    fn outermost() -> Names {
        Names(["3", "g", "h", "k"].map(String::from))
    }

    fn fill(&self, text: &str, operands: impl Iterator<Item = String>) -> String {
        let names = ["$l", "$n", "$u", "$k"].into_iter().zip(&self.0);
        let text = names.fold(text.to_string(), |text, (sign, name)| text.replace(sign, name));
        operands.fold(text, |text, operand| text.replacen("$$", &operand, 1))
    }
}

/// One copy of a definition.
struct Frame<'a> {
    names: Names,
    passed: Option<(&'a [Expr], &'a Frame<'a>)>,
}

struct Expander<'a> {
    program: &'a Program,
    opens_described: bool,
    text: String,
    uses: usize,
}

impl Expander<'_> {
    fn expr(&mut self, expr: &Expr, frame: &Frame<'_>) -> String {
        match expr {
            Expr::Text(text, operands) => {
                frame.names.fill(text, operands.iter().map(|it| self.expr(it, frame)))
            }
            Expr::Parameter(index) => {
                let (children, caller) = frame.passed.expect("`Main` has no parameters");
                self.expr(&children[*index], caller)
            }
            Expr::Use { definition, arguments, children } => self.copy(
                *definition,
                &frame.names.fill(arguments, [].into_iter()),
                children,
                frame,
            ),
        }
    }

    fn copy(
        &mut self,
        index: usize,
        arguments: &str,
        children: &[Expr],
        caller: &Frame<'_>,
    ) -> String {
        let definition = &self.program.definitions[index];
        if definition.keyword == "control" && !self.opens_described {
            let children = children.iter().map(|it| self.expr(it, caller)).collect();
            return self.program.call(index, arguments, children);
        }
        self.uses += 1;
        let (number, suffix) = (self.uses, definition.suffix);
        let given = |port| arguments.split(", ").find_map(|it| it.strip_prefix(port));
        let mut names = Names::outermost();
        // A definition without ports has the key `k` of its caller's blackboard.
        names.0[3] = format!("k{}", caller.names.0[3].trim_start_matches(char::is_lowercase));
        if definition.has_ports {
            let (limit, shared) = (given("l = ").unwrap_or("2"), given("n = ").unwrap_or_default());
            let [used, key] = ["u", "k"].map(|it| format!("{it}{suffix}_{number}"));
            _ = writeln!(self.text, "var {used}: 0..3 = 1");
            names = Names([limit.into(), shared.into(), used, key]);
        }
        let body = self.expr(&definition.body, &Frame { names, passed: Some((children, caller)) });
        let keyword = definition.keyword.replace("control", "tree");
        _ = writeln!(self.text, "{keyword} Use{number} {body}");
        format!("Use{number}")
    }
}
