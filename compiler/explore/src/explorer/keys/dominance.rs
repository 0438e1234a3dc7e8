//! Finds the reads of a key that can only come after a node has written it.
//!
//! In `Sequence { Measure(level = "{x}"), Fly(_skipIf = "x < 20") }`, `x` has a value whenever it is
//! read. The explorer then need not remember whether it has one, which would double its states.
//! This looks only at sequences. Where it finds nothing, the explorer follows the key.

use dstruct_model::{Label, deep};
use dstruct_tree::blackboard::Mention;
use dstruct_tree::{Expr, Instance, InstanceId};

use dstruct_machine::{Machine, Status};

/// Whether one of `writers`, which are in preorder, has always succeeded before this read.
pub(super) fn is_written_before(machine: &Machine, writers: &[InstanceId], read: &Mention) -> bool {
    let reader = machine.instance_tree().get(read.instance);
    if read.naming.port == "_onSuccess" && success_writes(machine, writers, reader) {
        return true;
    }
    // `haltTree` runs this script of nodes that were never ticked.
    read.naming.port != "_onHalted"
        && std::iter::once(reader).chain(reader.ancestors()).any(|node| {
            let siblings = node
                .parent()
                .filter(|&it| is_sequence(it))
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
    let can_bypass = machine.node(node.id()).results.may_be(Status::SKIPPED)
        || node.call().is_some_and(|call| call.argument("_successIf").is_some());
    let passes_success_on = match node.expr() {
        Expr::Use(_) | Expr::Subtree(_) | Expr::Named(_) => true,
        Expr::Call(call) => {
            matches!(call.behavior(), Some("Delay" | "RetryUntilSuccessful" | "Timeout"))
        }
        _ => false,
    };
    let below = || node.children().any(|child| deep(|| success_writes(machine, writers, child)));
    !can_bypass && (writer == node.id() || (passes_success_on || is_sequence(node)) && below())
}

/// Whether it comes to a child, and to its own success, only past all the children before.
fn is_sequence(node: Instance<'_>) -> bool {
    match node.expr() {
        Expr::Chain(label) => **label == Label::SUCCESS,
        Expr::Call(call) => matches!(
            call.behavior(),
            Some("AsyncSequence" | "ReactiveSequence" | "Sequence" | "SequenceWithMemory")
        ),
        _ => false,
    }
}
