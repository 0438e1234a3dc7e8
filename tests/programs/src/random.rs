//! Makes programs and edits them. Each is well typed, though a run of it may throw.

use fastrand::Rng;

use crate::program::{Action, Assignment, Formula, Name, Node, Program, Term};

impl Program {
    /// `has_engine` says whether it may use a library, and so have nodes with memory.
    pub fn random(rng: &mut Rng, has_engine: bool) -> Program {
        let library = has_engine.then(|| pick(rng, &["btcpp", "btcpp", "btcpp_4_8"]));
        let mut writer = Writer { rng, has_engine, locals: &[], may_name_low: false };
        let low = writer.formula(1);
        writer.may_name_low = true;
        Program {
            limit: writer.rng.i64(1..=3),
            limit_name: "LIMIT",
            greatest: writer.rng.i64(3..=4),
            first_values: [(); 4].map(|()| (writer.rng.u8(..5) > 0).then(|| writer.rng.i64(0..=1))),
            low,
            wait_until: writer.formula(1),
            effects: Action::ALL.map(|action| [2, 5, 5].map(|odds| writer.effect(action, odds))),
            part: writer.part(),
            root: writer.chain(2),
            library,
        }
    }

    /// A copy with one change, which may or may not matter.
    pub fn edited(&self, rng: &mut Rng) -> Program {
        let mut copy = self.clone();
        let mut writer =
            Writer { rng, has_engine: self.library.is_some(), locals: &[], may_name_low: true };
        match writer.rng.u8(..9) {
            0 => copy.limit = copy.limit % 3 + 1,
            1 => copy.limit_name = "BOUND",
            2 => copy.greatest = 7 - copy.greatest,
            3 => {
                let first = &mut copy.first_values[writer.rng.usize(..4)];
                *first = [Some(0), Some(1), None]
                    .into_iter()
                    .filter(|it| it != first)
                    .nth(writer.rng.usize(..2))
                    .flatten();
            }
            4 => {
                let action = pick(writer.rng, &Action::ALL);
                copy.effects[action as usize][writer.rng.usize(..3)] = writer.effect(action, 1);
            }
            5 => copy.part = writer.part(),
            6 => respell(&mut copy.root),
            _ => writer.replace_in(&mut copy.root),
        }
        copy
    }
}

fn pick<T: Copy>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())]
}

/// Writes each comparison that is a leaf as the negation of its opposite.
fn respell(node: &mut Node) {
    match node {
        Node::Test(Formula::Compare(left, op, right)) => {
            let position = RELATIONS.iter().position(|it| it == op).expect("it is a relation");
            let opposite = Formula::Compare(left.clone(), RELATIONS[position ^ 1], right.clone());
            *node = Node::Not(Box::new(Node::Test(opposite)));
        }
        Node::Not(child) => respell(child),
        Node::Chain { children, .. } => children.iter_mut().for_each(respell),
        _ => {}
    }
}

/// In pairs of opposites.
const RELATIONS: [&str; 6] = ["==", "!=", "<", ">=", ">", "<="];

struct Writer<'a> {
    rng: &'a mut Rng,
    has_engine: bool,
    /// What can be named here beside the keys and variables.
    locals: &'static [Name],
    may_name_low: bool,
}

impl Writer<'_> {
    fn with_locals<T>(&mut self, locals: &'static [Name], write: impl FnOnce(&mut Self) -> T) -> T {
        self.locals = locals;
        let written = write(self);
        self.locals = &[];
        written
    }

    fn part(&mut self) -> Node {
        self.with_locals(&[Name::N, Name::Used], |writer| writer.chain(1))
    }

    /// It has assignments once in `odds` times.
    fn effect(&mut self, action: Action, odds: u8) -> Vec<Assignment> {
        if self.rng.u8(..odds) > 0 {
            return Vec::new();
        }
        self.with_locals(if action == Action::Fire { &[Name::N] } else { &[] }, Self::assignments)
    }

    fn replace_in(&mut self, node: &mut Node) {
        match node {
            Node::Chain { children, .. } => {
                let position = self.rng.usize(..children.len());
                self.replace_in(&mut children[position]);
            }
            _ => *node = self.node(0),
        }
    }

    fn chain(&mut self, depth: u32) -> Node {
        Node::Chain {
            is_sequence: self.rng.bool(),
            has_memory: self.has_engine && self.rng.u8(..3) == 0,
            children: (0..self.rng.usize(2..=3)).map(|_| self.node(depth - 1)).collect(),
        }
    }

    fn node(&mut self, depth: u32) -> Node {
        match self.rng.u8(..if depth == 0 { 11 } else { 24 }) {
            0..=3 => Node::Test(self.formula(2)),
            4 | 5 => Node::Assign(self.assignments()),
            6..=9 => match pick(self.rng, &Action::ALL) {
                Action::Fire => Node::Call(Action::Fire, Some(self.argument())),
                action => Node::Call(action, None),
            },
            10 if self.locals.is_empty() => Node::Part(self.argument()),
            10 | 11 => Node::Not(Box::new(self.node(depth.saturating_sub(1)))),
            _ => self.chain(depth),
        }
    }

    fn argument(&mut self) -> Term {
        match self.rng.u8(..4) {
            0 => Term::Number(self.rng.i64(0..=3)),
            1 => Term::Limit,
            2 if !self.locals.is_empty() => Term::Name(Name::N),
            _ => Term::Name(pick(self.rng, &[Name::B, Name::Level])),
        }
    }

    fn assignments(&mut self) -> Vec<Assignment> {
        (0..self.rng.u8(2..=4) / 2).map(|_| self.assignment()).collect()
    }

    fn assignment(&mut self) -> Assignment {
        let (target, greatest) = match self.rng.u8(..8) {
            0 => return Assignment::Truth(self.formula(1)),
            1 => return Assignment::Value(Name::Mood, self.member()),
            2..=4 if self.locals.contains(&Name::Used) => (Name::Used, 2),
            _ => (pick(self.rng, &[Name::A, Name::B]), 3),
        };
        let with =
            |left, op, right| Term::Binary(Box::new(left), op, Box::new(Term::Number(right)));
        // Most values are kept within the range, so that runs get somewhere.
        let value = match self.rng.u8(..8) {
            0 => with(Term::Name(target), pick(self.rng, &["+", "-"]), 1),
            1 => self.varying(1),
            2 => Term::Number(self.rng.i64(0..=greatest)),
            3 | 4 => with(
                Term::Unary("abs", Box::new(with(Term::Name(target), "+", 1))),
                "%",
                greatest + 1,
            ),
            _ => with(with(self.varying(2), "max", 0), "min", greatest),
        };
        Assignment::Value(target, value)
    }

    fn formula(&mut self, depth: u32) -> Formula {
        match self.rng.u8(..if depth == 0 { 10 } else { 14 }) {
            0 => Formula::Near,
            1 if self.may_name_low => Formula::Low,
            1 | 2 => Formula::Is(pick(self.rng, &[Name::Armed, Name::Flag])),
            3 => Formula::Compare(
                Term::Name(Name::Mood),
                pick(self.rng, &RELATIONS[..2]),
                self.member(),
            ),
            4..=9 => Formula::Compare(self.varying(1), pick(self.rng, &RELATIONS), self.term(0)),
            10 => Formula::Not(Box::new(self.formula(depth - 1))),
            _ => {
                let op = pick(self.rng, &["&", "&", "|", "|", "=>", "<=>"]);
                Formula::Join(
                    Box::new(self.formula(depth - 1)),
                    op,
                    Box::new(self.formula(depth - 1)),
                )
            }
        }
    }

    fn member(&mut self) -> Term {
        if self.rng.u8(..3) == 0 {
            Term::Name(Name::Order)
        } else {
            Term::Member(self.rng.i64(0..=2))
        }
    }

    fn term(&mut self, depth: u32) -> Term {
        match self.rng.u8(..4) {
            0 | 1 => Term::Number(self.rng.i64(1..=3)),
            2 => Term::Limit,
            _ => self.varying(depth),
        }
    }

    /// An integer that is no constant, so that the compiler cannot find it out of range.
    fn varying(&mut self, depth: u32) -> Term {
        match self.rng.u8(..if depth == 0 { 4 } else { 9 }) {
            0 | 1 if !self.locals.is_empty() => Term::Name(pick(self.rng, self.locals)),
            0..=3 => Term::Name(pick(self.rng, &[Name::Level, Name::A, Name::B])),
            4 => Term::Unary(pick(self.rng, &["-", "abs"]), Box::new(self.varying(depth - 1))),
            _ => {
                let op = pick(self.rng, &["+", "+", "-", "-", "*", "/", "%", "min", "max"]);
                Term::Binary(Box::new(self.varying(depth - 1)), op, Box::new(self.term(depth - 1)))
            }
        }
    }
}
