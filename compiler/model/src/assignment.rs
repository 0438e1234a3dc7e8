//! Assignments, as leaves and as the effects of actions.

use crate::{Expression, Formula, KeyName, Label, Quote, ValueTest};

/// `target := value`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assignment {
    pub target: KeyName,
    pub value: Assigned,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Assigned {
    Value(Expression),
    /// Whether a formula about one state holds, as in `low := battery < 20`.
    Truth(Formula),
}

/// When an action's effect happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occasion {
    Success,
    Failure,
    Halt,
}

/// `on success a := 1, b := 2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effect {
    pub occasion: Occasion,
    /// They happen in this order.
    pub assignments: Box<[Assignment]>,
}

impl Assignment {
    /// The formula whose truth it assigns, if that is what it does.
    pub fn formula(&self) -> Option<&Formula> {
        match &self.value {
            Assigned::Truth(formula) => Some(formula),
            Assigned::Value(_) => None,
        }
    }

    /// The keys that it reads, and then its target.
    pub fn named_keys(&self) -> Vec<&KeyName> {
        let mut keys = match &self.value {
            Assigned::Value(expression) => expression.keys(),
            Assigned::Truth(formula) => formula.tests().flat_map(ValueTest::keys).collect(),
        };
        keys.push(&self.target);
        keys
    }

    pub fn to_text(&self, quote: Quote) -> String {
        let value = match &self.value {
            Assigned::Value(expression) => expression.to_text(quote),
            Assigned::Truth(formula) => formula.to_text(quote),
        };
        format!("{} := {value}", self.target.to_text(quote))
    }

    /// What stands between the brackets of a leaf that assigns.
    pub fn list_to_text(all: &[Assignment], quote: Quote) -> String {
        Vec::from_iter(all.iter().map(|it| it.to_text(quote))).join(", ")
    }
}

impl Occasion {
    pub const ALL: [Occasion; 3] = [Occasion::Success, Occasion::Failure, Occasion::Halt];

    /// That on which an action returns `label`.
    pub fn of(label: &Label) -> Option<Occasion> {
        let occasion = if *label == Label::SUCCESS { Occasion::Success } else { Occasion::Failure };
        label.is_boolean().then_some(occasion)
    }

    /// The word after `on`.
    pub fn word(self) -> &'static str {
        match self {
            Occasion::Success => "success",
            Occasion::Failure => "failure",
            Occasion::Halt => "halt",
        }
    }
}
