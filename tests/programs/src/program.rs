//! The syntax of a program. A Boolean is 0 or 1 here, and a value of the enum its position.

use std::ops::RangeInclusive;

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    /// The value of `LIMIT`.
    pub(crate) limit: i64,
    /// What its constant is called.
    pub(crate) limit_name: &'static str,
    /// The greatest value of `a`.
    pub(crate) greatest: i64,
    /// For each of [`Name::VARIABLES`].
    pub(crate) first_values: [Option<i64>; 4],
    /// The defined condition `low`.
    pub(crate) low: Formula,
    /// When `Wait` succeeds.
    pub(crate) wait_until: Formula,
    /// For each of [`Action::ALL`]: on success, on failure and on halt.
    pub(crate) effects: [[Vec<Assignment>; 3]; 4],
    /// The tree `Part`, which has the port `n` and the private variable `used`.
    pub(crate) part: Node,
    pub(crate) root: Node,
    pub(crate) library: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Name {
    // The host's keys.
    Level,
    Armed,
    Order,
    // The variables.
    A,
    B,
    Flag,
    Mood,
    /// The port of `Part` or of `Fire`.
    N,
    Used,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    /// These two are lasting.
    Go,
    Lift,
    /// It is instant, and has the port `n`.
    Fire,
    /// It is lasting, and has a model.
    Wait,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    /// With the argument `n`, if it has that port.
    Call(Action, Option<Term>),
    Part(Term),
    Test(Formula),
    Assign(Vec<Assignment>),
    Not(Box<Node>),
    /// A sequence or a fallback.
    Chain {
        is_sequence: bool,
        has_memory: bool,
        children: Vec<Node>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    /// The host's condition.
    Near,
    Low,
    Is(Name),
    Compare(Term, &'static str, Term),
    Not(Box<Formula>),
    Join(Box<Formula>, &'static str, Box<Formula>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Number(i64),
    Limit,
    Member(i64),
    Name(Name),
    /// `-` or `abs`.
    Unary(&'static str, Box<Term>),
    Binary(Box<Term>, &'static str, Box<Term>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Assignment {
    Value(Name, Term),
    Truth(Formula),
}

pub(crate) const MEMBERS: [&str; 3] = ["calm", "wary", "angry"];

impl Name {
    pub const KEYS: [Name; 3] = [Name::Level, Name::Armed, Name::Order];
    pub const VARIABLES: [Name; 4] = [Name::A, Name::B, Name::Flag, Name::Mood];

    pub fn word(self) -> &'static str {
        ["level", "armed", "order", "a", "b", "flag", "mood", "n", "used"][self as usize]
    }

    /// A value of it as JSON spells it.
    pub fn json(self, value: i64) -> String {
        match self {
            Name::Order | Name::Mood => format!("\"{}\"", self.spell(value)),
            _ => self.spell(value),
        }
    }

    /// A value of it as source text spells it.
    pub fn spell(self, value: i64) -> String {
        match self {
            Name::Armed | Name::Flag => (value == 1).to_string(),
            Name::Order | Name::Mood => MEMBERS[value as usize].into(),
            _ => value.to_string(),
        }
    }
}

impl Action {
    pub const ALL: [Action; 4] = [Action::Go, Action::Lift, Action::Fire, Action::Wait];

    pub fn word(self) -> &'static str {
        ["Go", "Lift", "Fire", "Wait"][self as usize]
    }
}

impl Program {
    pub fn range(&self, name: Name) -> RangeInclusive<i64> {
        match name {
            Name::Armed | Name::Flag => 0..=1,
            Name::Order | Name::Mood | Name::Used => 0..=2,
            Name::Level | Name::B | Name::N => 0..=3,
            Name::A => -2..=self.greatest,
        }
    }

    /// The variables that have no first value.
    pub fn open_variables(&self) -> impl Iterator<Item = Name> {
        let all = Name::VARIABLES.into_iter().zip(self.first_values);
        all.filter(|(_, first)| first.is_none()).map(|(name, _)| name)
    }
}
