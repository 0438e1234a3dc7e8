//! Finds a read of a key that every run makes before anything can have written the key.
//!
//! In `Sequence { Fallback { ready, Read }, Write }`, the fallback can succeed without the read,
//! so `Write` may come first. In `Sequence { Sequence { ready, Read }, Write }` the inner node can
//! only fail without it, and then `Write` is not reached. So this climbs from the reader towards
//! the root, and tracks the results with which each ancestor may end while the key is unread. A
//! node that it knows nothing about may do anything.

use std::ops::Range;

use dstruct_model::{Call, Category, Flow, PortRole, SCRIPT_ATTRIBUTES};
use dstruct_tree::Instance;
use dstruct_tree::blackboard::{Access, Mention, MentionKind, is_plain_port};

use super::analysis::Analysis;

/// With these bounds, the work for one key does not grow with the square of the tree.
const MAX_READS: usize = 16;
const MAX_ANCESTORS: usize = 1_000;

/// In the order in which the engine tests them.
const PRECONDITIONS: &[&str] = SCRIPT_ATTRIBUTES.split_at(4).0;

/// Finds among `reads` one that every run makes before any write. `writes` has all that can set the
/// entry, in preorder.
pub(super) fn early_read<'a>(
    analysis: &Analysis<'_>,
    reads: impl Iterator<Item = &'a Mention>,
    writes: &[&Mention],
) -> Option<&'a Mention> {
    let first_writer = writes.first()?.instance;
    let mut reads = reads.take_while(|read| read.instance <= first_writer).take(MAX_READS);
    reads.find(|read| precedes(analysis, read, writes))
}

fn precedes(analysis: &Analysis<'_>, read: &Mention, writes: &[&Mention]) -> bool {
    let mut node = analysis.instance(read);
    let Some(when_unset) = WhenUnset::of(node, read) else { return false };
    let has_writer = |range: Range<usize>| {
        let next = writes.partition_point(|write| write.instance.index() < range.start);
        writes.get(next).is_some_and(|write| write.instance.index() < range.end)
    };
    let mut own_writes = writes.iter().take_while(|write| write.instance == read.instance);
    let mut unread = match when_unset {
        // `@n := 1; n` writes the entry under another name.
        WhenUnset::Throws
            if own_writes.any(|it| {
                it.naming.port == read.naming.port && it.naming.key != read.naming.key
            }) =>
        {
            return false;
        }
        WhenUnset::Throws => Results::NONE,
        // Such a node may test whether the key is set, and have it set if it is not.
        WhenUnset::MayFail if has_writer(node.extent()) => return false,
        WhenUnset::MayFail => Results { failure: true, ..Results::NONE },
    };
    for parent in node.ancestors().take(MAX_ANCESTORS) {
        if !has_writer(node.extent().end..usize::MAX) {
            return true;
        }
        let is_first = node.id().index() == parent.id().index() + 1;
        let flow = parent.expr().flow();
        if goes_on_after(flow, is_first, unread)
            && has_writer(node.extent().end..parent.extent().end)
        {
            return false;
        }
        let has_precondition = parent.call().and_then(|call| first_precondition(call)).is_some();
        unread = if has_precondition { Results::ANY } else { results(flow, is_first, unread) };
        node = parent;
    }
    !has_writer(node.extent().end..usize::MAX)
}

/// What a node does about a key that is not set, if reading it is the first thing that it does.
enum WhenUnset {
    Throws,
    MayFail,
}

impl WhenUnset {
    fn of(node: Instance<'_>, Mention { naming, .. }: &Mention) -> Option<WhenUnset> {
        let call = node.call()?;
        let comes_first = match first_precondition(call) {
            Some(first) => naming.port == first,
            None => !SCRIPT_ATTRIBUTES.contains(&naming.port.as_str()),
        };
        match naming.kind {
            _ if !comes_first => None,
            MentionKind::Operand | MentionKind::Target(..) => {
                let script = node.script(&naming.port)?.as_ref().ok()?;
                script.reads_first(&naming.key).then_some(WhenUnset::Throws)
            }
            // Nodes that watch a key, and loops over a queue, are meant for keys that are not set.
            MentionKind::Port
                if naming.access == Access::Read && !is_plain_port(call, &naming.port) =>
            {
                let is_required = call.ty.as_ref()?.port(&naming.port)?.is_required;
                if is_required && call.facts().role(&naming.port) != Some(PortRole::ValueToWrite) {
                    return Some(WhenUnset::Throws);
                }
                // A condition may guard the very action whose feedback it reads, a Switch has a
                // branch for an unset key, and a default is not the author's choice.
                let is_action = call.ty.as_ref()?.category == Category::Action;
                (is_action && naming.argument.is_some()).then_some(WhenUnset::MayFail)
            }
            _ => None,
        }
    }
}

fn first_precondition(call: &Call) -> Option<&'static str> {
    PRECONDITIONS.iter().copied().find(|name| call.argument(name).is_some())
}

/// The results with which a node may end. One that may be skipped counts as having both, since a
/// sequence and a fallback both go on after it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Results {
    success: bool,
    failure: bool,
}

impl Results {
    const NONE: Results = Results { success: false, failure: false };
    const ANY: Results = Results { success: true, failure: true };
}

/// Whether a parent may tick a later child, when this one can end only with `child`.
fn goes_on_after(parent: Flow, is_first_child: bool, child: Results) -> bool {
    match parent {
        Flow::Sequence | Flow::Subtree => child.success,
        Flow::Fallback => child.failure,
        Flow::Inverter | Flow::NeedsSuccess => child != Results::NONE,
        Flow::Recovery if is_first_child => child != Results::NONE,
        _ => true,
    }
}

/// The results with which the parent may end, given the child's. An earlier child may end the
/// parent before this one is reached, and a later one after it.
fn results(parent: Flow, is_first_child: bool, child: Results) -> Results {
    let has_other_child_run = !is_first_child || goes_on_after(parent, is_first_child, child);
    match parent {
        Flow::Sequence | Flow::Subtree => {
            Results { failure: child.failure || has_other_child_run, ..child }
        }
        Flow::Fallback => Results { success: child.success || has_other_child_run, ..child },
        Flow::Inverter => Results { success: child.failure, failure: child.success },
        Flow::NeedsSuccess | Flow::Recovery if is_first_child => Results { failure: true, ..child },
        _ => Results::ANY,
    }
}
