//! Finds the reads of a key that can only come after a node has written it.
//!
//! In `Sequence { Measure(level = "{x}"), Fly(_skipIf = "x < 20") }`, `x` has a value whenever it is
//! read. The explorer then need not remember whether it has one, which would double its states, and
//! generated code needs no check. This looks only at sequences.

use dstruct_model::{Flow, deep};
use dstruct_tree::{Instance, InstanceId};

use crate::dsl::give;
use crate::{KeyUse, Machine, Status};

/// Whether one of `writers`, which are in preorder, has always succeeded before this read.
pub fn is_written_before(machine: &Machine, writers: &[InstanceId], read: &KeyUse) -> bool {
    let reader = machine.instance_tree().get(read.node);
    if read.is_on_success() && success_writes(machine, writers, reader) {
        return true;
    }
    // `haltTree` runs this script of nodes that were never ticked.
    !read.is_on_halt()
        && std::iter::once(reader).chain(reader.ancestors()).any(|node| {
            let siblings = node
                .parent()
                .filter(|it| machine.node(it.id()).traits.flow == Flow::Sequence)
                .into_iter()
                .flat_map(Instance::children);
            let mut earlier = siblings.take_while(|sibling| sibling.id() < node.id());
            earlier.any(|sibling| success_writes(machine, writers, sibling))
        })
}

/// Whether a sequence can go past this node only once one of `writers` has succeeded.
fn success_writes(machine: &Machine, writers: &[InstanceId], node: Instance<'_>) -> bool {
    let first = writers.partition_point(|&writer| writer < node.id());
    let Some(&writer) = writers.get(first).filter(|it| node.extent().contains(&it.index())) else {
        return false;
    };
    let code = machine.node(node.id());
    let mut can_bypass = code.results.may_be(Status::SKIPPED);
    for stmt in &code.gate {
        stmt.visit(&mut |stmt| can_bypass |= *stmt == give(Status::SUCCESS));
    }
    let needs_children =
        matches!(code.traits.flow, Flow::Sequence | Flow::Subtree | Flow::NeedsSuccess);
    let below = || node.children().any(|child| deep(|| success_writes(machine, writers, child)));
    !can_bypass && (writer == node.id() || needs_children && below())
}
