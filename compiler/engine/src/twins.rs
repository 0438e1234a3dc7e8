//! Nodes that differ only in what they remember between ticks.

use std::sync::Arc;

use dstruct_model::{Facts, Flow, Label, Library, Memory, is_attribute};
use dstruct_tree::{Expr, Instance};

use crate::nodes::{known_nodes, library_of};

/// The node of version 4 with this flow and this memory.
pub fn twin(flow: Flow, memory: Memory) -> Option<&'static str> {
    let has_twins = matches!(flow, Flow::Sequence | Flow::Fallback | Flow::Conditional);
    let mut nodes = known_nodes().filter(|_| has_twins && memory != Memory::Other);
    let is_twin = |name, facts: &Facts| {
        (facts.flow, facts.memory) == (flow, memory) && library_of(name) != Some(Library::Btcpp3_8)
    };
    nodes.find(|(name, facts)| is_twin(name, facts)).map(|(name, _)| name)
}

/// The operator that a node would be without its memory. `None` if it has none, or if it has a
/// script or reads a key, which an operator cannot.
pub fn without_memory(instance: Instance<'_>) -> Option<Expr> {
    let call = instance.call().filter(|call| !call.has_script())?;
    let mut ports = call.args.iter().filter(|argument| !is_attribute(&argument.name));
    if ports.any(|port| port.value.text().contains('{')) {
        return None;
    }
    let facts = call.facts();
    match (facts.flow, instance.children().count()) {
        _ if facts.memory == Memory::None => None,
        (Flow::Sequence, 1..) => Some(Expr::Chain(Arc::new(Label::SUCCESS))),
        (Flow::Fallback | Flow::Rotation, 1..) => Some(Expr::Chain(Arc::new(Label::FAILURE))),
        (Flow::Conditional, 3) => Some(Expr::If),
        _ => None,
    }
}
