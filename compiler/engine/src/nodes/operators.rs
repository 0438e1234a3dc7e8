//! The language's own forms, and the engine's nodes that they export to.

use dstruct_graph::Graph;
use dstruct_model::exported::{INVERTER, REACTIVE_FALLBACK, REACTIVE_SEQUENCE, SUBTREE};
use dstruct_model::{Arity, Facts, Flow, Formula, Label, Memory};
use dstruct_tree::blackboard::Clause;

use super::{CONTROL, DECORATOR, Drafted, Kind, leaves};
use crate::draft::Draft;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Note, Status, Stmt};

pub(super) const KINDS: &[Kind] = &[
    Kind(REACTIVE_SEQUENCE, Facts { flow: Flow::Sequence, ..OPERATOR }, |draft| {
        chain(draft, SUCCESS)
    }),
    Kind(REACTIVE_FALLBACK, Facts { flow: Flow::Fallback, ..OPERATOR }, |draft| {
        chain(draft, FAILURE)
    }),
    Kind(
        INVERTER,
        Facts { children: DECORATOR.children, flow: Flow::Inverter, ..OPERATOR },
        invert,
    ),
    Kind(
        SUBTREE,
        Facts { children: Arity::between(0, 1), flow: Flow::Subtree, ..OPERATOR },
        subtree,
    ),
];

const OPERATOR: Facts = Facts { memory: Memory::None, ..CONTROL };

/// The engine resets all other children, but only the one that ran last time can need it.
pub(super) fn chain(draft: &mut Draft<'_>, onward: Status) -> Drafted {
    let active = draft.memory("active", draft.last());
    let any_ran = draft.local("any_ran", draft.has_skips.into());
    let stop = || block![reset(active), set(active, 0)];
    draft.on_halt(stop());
    let take_over = block![when(not(equal(active, Index)), reset(active)), set(active, Index)];
    let child = block![
        draft.tick(Index),
        when(RUNNING, block![take_over, give(RUNNING)]),
        reset(Index),
        when(SKIPPED, Continue),
        when(not(onward), block![stop(), give(RESULT)]),
        set(any_ran, 1),
    ];
    let all_skipped = draft.has_skips.then(|| when(not(any_ran), draft.skip_as_running()));
    Ok(block![each(0, child), set(active, 0), all_skipped, give(onward)])
}

pub(super) fn invert(draft: &mut Draft<'_>) -> Drafted {
    draft.on_halt(reset(0));
    let swap = block![when(SUCCESS, give(FAILURE)), when(FAILURE, give(SUCCESS))];
    Ok(block![draft.tick_only_child(), swap, draft.give_result()])
}

/// The use of a definition ticks as a SubTree too. That differs from a bare copy of the definition
/// only below a node that does not reset its finished children, and there the use is exported as a
/// SubTree.
pub(super) fn subtree(draft: &mut Draft<'_>) -> Drafted {
    if draft.count == 0 {
        // Its tree is defined elsewhere.
        return leaves::runs_again(draft);
    }
    draft.on_halt(reset(0));
    let skip =
        draft.has_skips.then(|| when(all([SKIPPED.into(), draft.is_idle()]), draft.mark_running()));
    Ok(block![draft.tick_only_child(), skip, give(RESULT)])
}

/// A `node` declaration. The engine has no node for it, so it is running just when its child is.
pub(super) fn named(draft: &mut Draft<'_>) -> Block {
    draft.keeps = draft.is_kept.into();
    draft.on_halt(reset(0));
    draft.node.clear.push(when(not(is_running(0)), reset(0)));
    let mirror = either(is_running(0), set(draft.running, 1), set(draft.running, 0));
    block![draft.tick(0), when(SKIPPED, mirror), give(RESULT)]
}

/// A WhileDoElse for each test, which leaves a running branch alone while a test is running.
pub(super) fn conditional(draft: &mut Draft<'_>) -> Block {
    let branch = draft.local("branch", draft.last());
    draft.on_halt(reset_all());
    let test = |at: u32| {
        let stop = when(not(FAILURE), block![set(branch, at + 1), Break]);
        block![draft.tick(at), when(finished(), reset(at)), stop, reset(at + 1)]
    };
    let tests: Block = (0..draft.last()).step_by(2).flat_map(test).collect();
    block![
        repeat(Some(1), block![tests, set(branch, draft.last()), Break]),
        pass(RUNNING),
        when(SKIPPED, block![reset_all(), throw("has a test that was skipped")]),
        when(all([not(SUCCESS), not(FAILURE)]), block![reset_all(), give(RESULT)]),
        each(sum(branch, 1), reset(Index)),
        draft.tick(branch),
        when(not(RUNNING), reset(branch)),
        draft.give_result(),
    ]
}

pub(super) fn guard(draft: &mut Draft<'_>, formula: &Formula) -> Block {
    draft.on_halt(reset(0));
    let default = draft.context.labels.status(&Label::DEFAULT);
    block![
        Note::TestsGuard,
        draft.formula(formula, Clause::Test).branch(Block::new(), block![reset(0), give(default)]),
        draft.tick_only_child(),
        draft.give_result(),
    ]
}

/// Follows arcs as far as they go, and then halts the node at which the last tick stopped.
pub(super) fn structure(draft: &mut Draft<'_>, graph: &Graph) -> Block {
    let active = draft.memory("active", draft.last());
    draft.on_halt(block![reset(active), set(active, 0)]);
    let labels = draft.context.labels;
    let arcs = graph.nodes().map(|node| {
        let arcs = graph.out(node).iter();
        arcs.map(|arc| (labels.status(graph.label(arc.label())), arc.target() as u32)).collect()
    });
    let node = block![
        draft.tick(Index),
        when(not(RUNNING), reset(Index)),
        Stmt::Follow(arcs.collect()),
        when(not(equal(active, Index)), reset(active)),
        when(RUNNING, block![set(active, Index), give(RUNNING)]),
        set(active, 0),
        give(RESULT),
    ];
    block![each(0, node)]
}
