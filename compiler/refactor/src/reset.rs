//! A subtree resets its node each time that it finishes, which some parents do not.

use dstruct_core::{Db, Member};
use dstruct_syntax::ast::Span;
use dstruct_tick::{Machine, Status};

/// The nodes that may tick a finished child again without a reset.
const KEEPERS: [&str; 11] = [
    "DistanceController",
    "GoalUpdatedController",
    "GoalUpdater",
    "IfThenElse",
    "NonblockingSequence",
    "PathLongerOnApproach",
    "PauseResumeController",
    "PipelineSequence",
    "RateController",
    "SpeedController",
    "WhileDoElse",
];

/// Whether what is written at `moved` ticks differently as a subtree than in its place.
pub(crate) fn matters<'db>(db: &'db dyn Db, member: Member<'db>, moved: Span) -> bool {
    let Some(whole) = member.valid(db).and_then(|valid| valid.whole(db)) else { return false };
    let keepers = whole.instances().filter(|instance| {
        instance.tree().name == *member.name(db)
            && instance.call().and_then(|it| it.behavior()).is_some_and(|it| KEEPERS.contains(&it))
    });
    let mut kept = keepers.flat_map(|keeper| keeper.children());
    kept.find(|child| member.written(db, child.expr_id()).span() == moved).is_some_and(
        |mut node| {
            while let Some(body) = node.expr().definition().and(node.children().next()) {
                node = body;
            }
            let world = &member.root(db).declarations(db).world;
            whole.instances().len() > Machine::MAX_NODES || {
                let machine = Machine::new(whole, world);
                let code = machine.node(node.id());
                // A subtree counts as running after its node has skipped.
                !code.clear.is_empty() || code.results.may_be(Status::SKIPPED)
            }
        },
    )
}
