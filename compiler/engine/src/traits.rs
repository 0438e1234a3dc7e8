//! Puts into the machine what the lints need to know of a node besides its code.

use dstruct_machine::{Node, Traits};
use dstruct_model::{Facts, Memory, NodeKind, Table, Timing};
use dstruct_tree::InstanceTree;

pub(crate) fn add_traits(instance_tree: &InstanceTree, nodes: &mut [Node]) {
    let mut conditions = Table::default();
    for instance in instance_tree.instances() {
        let (flow, call) = (instance.expr().flow(), instance.call());
        let of_operator = Facts { memory: Memory::None, ..Facts::UNKNOWN };
        let Facts { memory, purpose, .. } = call.map_or(of_operator, |call| *call.facts());
        let timing = call.and_then(|call| call.ty.as_ref()?.timing);
        let condition = call.filter(|call| call.kind == NodeKind::Condition);
        nodes[instance.id().index()].traits = Traits {
            flow,
            memory,
            purpose,
            is_lasting: timing == Some(Timing::Lasting),
            condition: condition.map(|call| conditions.insert_full(call.key(), ()).0 as u32),
        };
    }
}
