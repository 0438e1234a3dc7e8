//! The engine's control nodes that resume at the child that was running.

use dstruct_model::{Arity, Facts, Flow, Memory, Release};

use super::{CONTROL, Drafted, Kind};
use crate::draft::Draft;
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Note, Status, Var};

pub(super) const KINDS: &[Kind] = &[
    Kind("Sequence", plain(Flow::Sequence), |draft| sequence(draft, SUCCESS, Style::Plain)),
    Kind("Fallback", plain(Flow::Fallback), |draft| sequence(draft, FAILURE, Style::Plain)),
    Kind("AsyncSequence", Facts { flow: Flow::Sequence, ..CONTROL }, |draft| {
        sequence(draft, SUCCESS, Style::Yielding)
    }),
    Kind("AsyncFallback", Facts { flow: Flow::Fallback, ..CONTROL }, |draft| {
        sequence(draft, FAILURE, Style::Yielding)
    }),
    Kind("SequenceWithMemory", Facts { memory: Memory::Place, ..plain(Flow::Sequence) }, |draft| {
        sequence(draft, SUCCESS, Style::Remembering)
    }),
    Kind(
        "TryCatch",
        Facts {
            children: Arity::at_least(2),
            counts_children_at_load: true,
            unchanged_since: Release::V4_9_0,
            ..CONTROL
        },
        try_catch,
    ),
];

const fn plain(flow: Flow) -> Facts {
    Facts { flow, memory: Memory::RunningChild, ..CONTROL }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Plain,
    Yielding,
    /// It keeps its place after a failure, but not after a halt.
    Resuming,
    /// It yields, and keeps its place after a failure or a halt.
    Remembering,
}

/// Counts skipped children. Stopping early does not clear the count, so it can pass `total`.
struct Skips {
    count: Var,
    total: u32,
}

impl Skips {
    fn new(draft: &mut Draft<'_>, total: u32) -> Skips {
        let bound = if draft.has_skips { total + u32::from(draft.is_kept) } else { 0 };
        Skips { count: draft.memory_of_run("skips", bound), total }
    }

    /// After a child's tick that did not give RUNNING.
    fn note(&self, draft: &Draft<'_>) -> Block {
        let count = block![when(less(self.count, self.total + 1), raise(self.count)), Continue];
        // With no count left over from earlier, it can no longer reach the total.
        block![when(SKIPPED, count), (!draft.is_kept).then(|| set(self.count, 0))]
    }

    fn give_unless_all(&self, draft: &mut Draft<'_>, status: Status) -> Block {
        let skip = block![set(self.count, 0), draft.skip_as_running()];
        block![when(equal(self.count, self.total), skip), set(self.count, 0), give(status)]
    }
}

pub(super) fn sequence(draft: &mut Draft<'_>, onward: Status, style: Style) -> Drafted {
    let index = draft.memory("index", draft.last());
    let was_running = draft.local("was_running", 1);
    let skips = Skips::new(draft, draft.count);
    let (stop, forget) = match style {
        Style::Remembering => (block![set(index, Index)], None),
        Style::Resuming => (block![set(index, Index)], Some(block![set(index, 0)])),
        Style::Plain | Style::Yielding => (
            block![draft.has_skips.then(reset_all), set(index, 0)],
            Some(block![set(index, 0), set(skips.count, 0)]),
        ),
    };
    draft.on_halt(block![draft.reset_rest(index), forget]);
    let yields = matches!(style, Style::Yielding | Style::Remembering);
    let pause = block![set(index, sum(Index, 1)), Note::Yielded, give(RUNNING)];
    let child = block![
        yields.then(|| either(is_running(Index), set(was_running, 1), set(was_running, 0))),
        draft.tick(Index),
        when(RUNNING, block![set(index, Index), give(RUNNING)]),
        skips.note(draft),
        reset(Index),
        when(not(onward), block![stop, give(opposite(onward))]),
        yields.then(|| when(all([not(was_running), less(Index, draft.last())]), pause)),
    ];
    Ok(block![
        each(index, child),
        draft.has_skips.then(reset_all),
        set(index, 0),
        skips.give_unless_all(draft, onward),
    ])
}

fn try_catch(draft: &mut Draft<'_>) -> Drafted {
    let catch = draft.last();
    let index = draft.memory("index", catch);
    let skips = Skips::new(draft, catch);
    let (read, catches_halts) = draft.flag("catch_on_halt", false)?;
    let clean_up = block![draft.reset_rest(index), draft.tick(catch), reset(catch)];
    let is_trying = all([draft.running.into(), less(index, catch)]);
    draft.on_halt(block![
        when(is_trying, block![read, when(catches_halts, clean_up)]),
        draft.reset_rest(index),
        set(index, 0),
        set(skips.count, 0),
    ]);
    let succeed = block![
        draft.has_skips.then(reset_all),
        set(index, 0),
        skips.give_unless_all(draft, SUCCESS),
    ];
    let attempt = block![
        when(equal(Index, catch), succeed),
        draft.tick(Index),
        when(RUNNING, block![set(index, Index), give(RUNNING)]),
        skips.note(draft),
        reset(Index),
        when(FAILURE, block![draft.has_skips.then(reset_all), Break]),
    ];
    Ok(block![
        when(less(index, catch), each(index, attempt)),
        draft.tick(catch),
        when(RUNNING, block![set(index, catch), give(RUNNING)]),
        reset(catch),
        set(index, 0),
        give(FAILURE),
    ])
}
