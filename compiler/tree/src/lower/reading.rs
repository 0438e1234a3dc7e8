//! What a call with children stands for in a graph.

use dstruct_graph::Label;
use dstruct_model::Call;

use super::Definitions;

/// How far a lowering looks into calls and uses.
#[derive(Clone, Copy)]
pub(super) enum Depth<'a> {
    /// Not at all.
    Terms,
    /// It copies definitions, and lowers each child of a host node on its own.
    Graph(&'a dyn Definitions),
    /// It copies definitions, and reads every host node as an operator.
    Skeleton(&'a dyn Definitions),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Host,
    Chain(&'static Label),
    Not,
    If,
}

static SUCCESS: Label = Label::SUCCESS;
static FAILURE: Label = Label::FAILURE;

impl Depth<'_> {
    pub(super) fn reading(self, call: &Call, children: usize) -> Reading {
        match self {
            Depth::Terms => Reading::Host,
            Depth::Graph(_) if call.has_script() => Reading::Host,
            Depth::Graph(_) => operator(call, children).unwrap_or(Reading::Host),
            Depth::Skeleton(_) => {
                operator(call, children).unwrap_or_else(|| skeleton(call, children))
            }
        }
    }
}

/// The library's nodes that are exactly an operator.
fn operator(call: &Call, children: usize) -> Option<Reading> {
    match (call.behavior()?, children) {
        ("ReactiveSequence", _) => Some(Reading::Chain(&SUCCESS)),
        ("ReactiveFallback", _) => Some(Reading::Chain(&FAILURE)),
        ("Inverter", 1) => Some(Reading::Not),
        _ => None,
    }
}

/// A decorator is a chain of one. Without a library, the name is the best evidence there is.
fn skeleton(call: &Call, children: usize) -> Reading {
    match (call.behavior().unwrap_or(&call.action), children) {
        ("Fallback" | "AsyncFallback" | "ReactiveFallback" | "RoundRobin" | "RecoveryNode", _) => {
            Reading::Chain(&FAILURE)
        }
        ("IfThenElse" | "WhileDoElse", 3) => Reading::If,
        _ => Reading::Chain(&SUCCESS),
    }
}
