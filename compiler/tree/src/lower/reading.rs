//! What a call with children stands for in a graph.

use dstruct_graph::Label;
use dstruct_model::{Call, Facts, Flow};

use super::Definitions;
use crate::FactsOf;

/// How far a lowering looks into calls and uses.
#[derive(Clone, Copy)]
pub(super) enum Depth<'a> {
    /// Not at all.
    Terms,
    /// It copies definitions, and lowers each child of a host node on its own.
    Graph(&'a dyn Definitions),
    /// It copies definitions, and reads every host node as an operator.
    Skeleton(&'a dyn Definitions, FactsOf),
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
            Depth::Graph(_) => operator(call.facts(), children).unwrap_or(Reading::Host),
            Depth::Skeleton(_, facts) => operator(call.facts(), children)
                .unwrap_or_else(|| skeleton(facts(call).flow, children)),
        }
    }
}

/// The library's nodes that are exactly an operator.
fn operator(facts: &Facts, children: usize) -> Option<Reading> {
    match facts.flow {
        _ if !facts.is_operator() => None,
        Flow::Inverter => (children == 1).then_some(Reading::Not),
        flow => Some(skeleton(flow, children)),
    }
}

/// The operator that a node starts like. A decorator is a chain of one.
fn skeleton(flow: Flow, children: usize) -> Reading {
    match flow {
        Flow::Fallback | Flow::Rotation | Flow::Recovery => Reading::Chain(&FAILURE),
        Flow::Conditional if children == 3 => Reading::If,
        _ => Reading::Chain(&SUCCESS),
    }
}
