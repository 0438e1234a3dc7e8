//! A program as source text.

use std::fmt;

use crate::program::{Action, Assignment, Formula, MEMBERS, Name, Node, Program, Term};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(library) = self.library {
            writeln!(f, "use {library}")?;
        }
        writeln!(f, "const {} = {}", self.limit_name, self.limit)?;
        writeln!(f, "enum temper {{ {} }}", MEMBERS.join(", "))?;
        for name in Name::KEYS {
            writeln!(f, "key {}: {}", name.word(), self.ty(name))?;
        }
        for (name, first) in Name::VARIABLES.into_iter().zip(self.first_values) {
            let first = first.map(|it| format!(" = {}", name.spell(it))).unwrap_or_default();
            writeln!(f, "var {}: {}{first}", name.word(), self.ty(name))?;
        }
        writeln!(f, "condition near\ncondition low = {}", self.formula(&self.low))?;
        for (action, effects) in Action::ALL.into_iter().zip(&self.effects) {
            let mut body = Vec::new();
            if action == Action::Wait {
                body.push(format!("returns s when {}", self.formula(&self.wait_until)));
            }
            for (occasion, all) in ["success", "failure", "halt"].into_iter().zip(effects) {
                body.extend(
                    (!all.is_empty()).then(|| format!("on {occasion} {}", self.assignments(all))),
                );
            }
            let (timing, ports) =
                if action == Action::Fire { ("instant", "(in n: 0..3)") } else { ("lasting", "") };
            let body = if body.is_empty() {
                String::new()
            } else {
                format!(" {{\n  {}\n}}", body.join("\n  "))
            };
            writeln!(f, "@{timing} action {}{ports}{body}", action.word())?;
        }
        writeln!(f, "tree Part(in n: 0..3, var used: 0..2 = 0) = {}", self.node(&self.part))?;
        writeln!(f, "tree T = {}", self.node(&self.root))
    }
}

impl Program {
    fn ty(&self, name: Name) -> String {
        match name {
            Name::Armed | Name::Flag => "bool".into(),
            Name::Order | Name::Mood => "temper".into(),
            _ => format!("{}..{}", self.range(name).start(), self.range(name).end()),
        }
    }

    fn node(&self, node: &Node) -> String {
        match node {
            Node::Call(action, None) => action.word().into(),
            Node::Call(action, Some(n)) => format!("{}(n = {})", action.word(), self.term(n)),
            Node::Part(n) => format!("Part(n = {})", self.term(n)),
            Node::Test(formula) => format!("[{}]", self.formula(formula)),
            Node::Assign(all) => format!("[{}]", self.assignments(all)),
            Node::Not(child) => format!("!({})", self.node(child)),
            Node::Chain { is_sequence, has_memory, children } => {
                let children = Vec::from_iter(children.iter().map(|child| self.node(child)));
                match (has_memory, is_sequence) {
                    (true, true) => format!("Sequence {{ {} }}", children.join(", ")),
                    (true, false) => format!("Fallback {{ {} }}", children.join(", ")),
                    (false, true) => format!("({})", children.join(" -> ")),
                    (false, false) => format!("({})", children.join(" ? ")),
                }
            }
        }
    }

    fn assignments(&self, all: &[Assignment]) -> String {
        let one = |assignment: &Assignment| match assignment {
            Assignment::Value(name, term) => format!("{} := {}", name.word(), self.term(term)),
            Assignment::Truth(formula) => format!("flag := {}", self.formula(formula)),
        };
        Vec::from_iter(all.iter().map(one)).join(", ")
    }

    fn formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::Near => "near".into(),
            Formula::Low => "low".into(),
            Formula::Is(name) => name.word().into(),
            Formula::Compare(left, op, right) => {
                format!("{} {op} {}", self.term(left), self.term(right))
            }
            Formula::Not(inner) => format!("!({})", self.formula(inner)),
            Formula::Join(left, op, right) => {
                format!("({}) {op} ({})", self.formula(left), self.formula(right))
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Number(number) => number.to_string(),
            Term::Limit => self.limit_name.into(),
            Term::Member(position) => MEMBERS[*position as usize].into(),
            Term::Name(name) => name.word().into(),
            Term::Unary(op, inner) => format!("{op}({})", self.term(inner)),
            Term::Binary(left, op @ ("min" | "max"), right) => {
                format!("{op}({}, {})", self.term(left), self.term(right))
            }
            Term::Binary(left, op, right) => {
                format!("({} {op} {})", self.term(left), self.term(right))
            }
        }
    }
}
