//! What a call with children stands for in a graph.

use dstruct_graph::Label;
use dstruct_model::{Call, Facts, Flow};

use super::Definitions;
use crate::{Expr, FactsOf};

/// How far a lowering looks into calls and uses.
#[derive(Clone, Copy)]
pub(super) enum Depth<'a> {
    /// Each call and each use stays one node.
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
    /// Whether `expr` is a use that stands for a copy of its definition.
    pub(super) fn copies(self, expr: &Expr) -> bool {
        let (Depth::Graph(all) | Depth::Skeleton(all, _)) = self else { return false };
        expr.definition().is_some() && (!expr.is_described() || all.opens_described_nodes())
    }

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

/// The operator that a library's node is exactly equivalent to, if there is one.
fn operator(facts: &Facts, children: usize) -> Option<Reading> {
    match facts.flow {
        _ if !facts.is_operator() => None,
        Flow::Inverter => (children == 1).then_some(Reading::Not),
        flow => Some(skeleton(flow, children)),
    }
}

/// The operator that orders the children as this node does when it starts afresh. A decorator is a
/// chain with one operand.
fn skeleton(flow: Flow, children: usize) -> Reading {
    match flow {
        Flow::Fallback | Flow::Rotation | Flow::Recovery => Reading::Chain(&FAILURE),
        Flow::Conditional if children == 3 => Reading::If,
        _ => Reading::Chain(&SUCCESS),
    }
}
