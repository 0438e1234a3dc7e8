//! Nav2's control nodes.

use dstruct_model::{Arity, Facts, Flow, Library, Memory, PortRole, Release};

use super::{CONTROL, Drafted, Kind};
use crate::draft::{Draft, compute, holds, run};
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Computation, Cond, Data, Effect, Op, Source, Throw};
use dstruct_tree::Type;
use dstruct_tree::script::Comparison::{Greater, Less};

pub(super) const KINDS: &[Kind] = &[
    Kind(
        "RecoveryNode",
        Facts {
            children: Arity::exactly(2),
            flow: Flow::Recovery,
            ports: &[("number_of_retries", PortRole::ReadAtLoadIn(Library::Nav2Humble))],
            ..CONTROL
        },
        recovery,
    ),
    Kind("PipelineSequence", Facts { flow: Flow::Sequence, ..CONTROL }, pipeline),
    Kind(
        "RoundRobin",
        Facts {
            flow: Flow::Rotation,
            ports: &[("wrap_around", PortRole::ReadAtLoadIn(Library::Nav2Lyrical))],
            ..CONTROL
        },
        round_robin,
    ),
    Kind("NonblockingSequence", Facts { memory: Memory::None, ..CONTROL }, nonblocking),
    Kind("PersistentSequence", CONTROL, persistent),
    Kind(
        "PauseResumeController",
        Facts { children: Arity::between(1, 4), ..CONTROL },
        pause_resume,
    ),
];

fn recovery(draft: &mut Draft<'_>) -> Drafted {
    const PORT: &str = "number_of_retries";
    let recovering = draft.memory("recovering", 1);
    // The node reads the port as unsigned, and ignores a failure to do so. Version 3 reads a
    // negative number as one of billions, which we take for no limit.
    let limit = draft.int(PORT, Some(1))?;
    let has_no_limit = draft.release() == Release::V3_8 && limit.is_some_and(i32::is_negative);
    let limit = limit.filter(|_| !has_no_limit).map(|limit| u32::try_from(limit).unwrap_or(1));
    let (read, is_spent, count, forget, overruns) = match limit {
        None if has_no_limit => (None, false.into(), Block::new(), Block::new(), None),
        Some(limit) => {
            let retries = draft.memory("retries", limit);
            (None, equal(retries, limit), block![raise(retries)], block![set(retries, 0)], None)
        }
        None => {
            let (retries, limit) = (draft.counter("retries", 0), draft.counter("limit", 1));
            let allows_more = holds(PORT, limit.get().compare(Greater, retries.get()));
            let [count, forget] =
                [retries.raise(), retries.set(Data::integer(0))].map(|it| block![run(PORT, it)]);
            let read = limit.set(draft.read_or(PORT, Type::UNSIGNED, Some(limit.get())));
            let is_overrun = limit.get().compare(Less, retries.get());
            (
                Some(allows_more),
                no(),
                count,
                forget,
                Some([read.then(is_overrun.clone()), is_overrun]),
            )
        }
    };
    let stop = block![reset(0), reset(1), set(recovering, 0), forget.clone()];
    draft.on_halt(stop.clone());
    // A key can drop below the retries that were already made.
    let give_up = when(yes(), block![stop.clone(), give(FAILURE)]);
    let check_overrun = |test| block![holds(PORT, test), give_up.clone()];
    let [read_and_check, check_again] =
        overruns.map(|tests| tests.map(check_overrun)).unwrap_or_default();
    let attempt = block![
        draft.tick(0),
        pass(RUNNING),
        reset(0),
        when(SKIPPED, draft.mark_idle()),
        when(not(FAILURE), block![forget.clone(), give(RESULT)]),
        read,
        when(is_spent, block![forget.clone(), give(FAILURE)]),
    ];
    let round = block![
        when(not(recovering), attempt),
        draft.tick(1),
        when(RUNNING, block![set(recovering, 1), give(RUNNING)]),
        reset(1),
        set(recovering, 0),
        when(SKIPPED, give(FAILURE)),
        when(FAILURE, block![forget, give(FAILURE)]),
        count,
        check_again,
    ];
    Ok(block![read_and_check, repeat(limit.map(|limit| limit + 1), round),])
}

fn pipeline(draft: &mut Draft<'_>) -> Drafted {
    draft.keeps = draft.last();
    let (furthest, skips) =
        (draft.memory("furthest", draft.last()), draft.local("skips", draft.count));
    let failed = draft.local("failed", 1);
    let stop = || block![reset_all(), set(furthest, 0)];
    draft.on_halt(stop());
    let child = block![
        draft.tick(Index),
        when(
            all([RUNNING.into(), not(less(Index, furthest))]),
            block![set(furthest, Index), give(RUNNING)]
        ),
        when(SKIPPED, raise(skips)),
        when(FAILURE, block![set(failed, 1), Break]),
    ];
    Ok(block![
        each(0, child),
        stop(),
        when(failed, give(FAILURE)),
        when(equal(skips, draft.count), give(SKIPPED)),
        give(SUCCESS),
    ])
}

fn nonblocking(draft: &mut Draft<'_>) -> Drafted {
    draft.keeps = draft.count;
    draft.on_halt(reset_all());
    let (busy, failed) = (draft.local("busy", 1), draft.local("failed", 1));
    let child = block![
        draft.tick(Index),
        when(SKIPPED, throw("has a child that was skipped")),
        when(RUNNING, set(busy, 1)),
        when(FAILURE, block![set(failed, 1), Break]),
    ];
    Ok(block![
        each(0, child),
        when(all([busy.into(), not(failed)]), give(RUNNING)),
        reset_all(),
        either(failed, give(FAILURE), give(SUCCESS)),
    ])
}

/// From Lyrical on it ends after its last child, even a successful one, unless it is told to wrap.
fn round_robin(draft: &mut Draft<'_>) -> Drafted {
    let (read, wraps): (Block, Cond) = match draft.library() {
        Some(Library::Nav2Humble | Library::Nav2Jazzy | Library::Nav2Kilted) => {
            (Block::new(), true.into())
        }
        _ => draft.flag("wrap_around", false)?,
    };
    let can_wrap = wraps != false.into();
    // Only after a skip can it come round to a child that has failed.
    let keeps_failed = can_wrap && draft.has_skips;
    draft.keeps = if keeps_failed { draft.count } else { 0 };
    let (last, count) = (draft.last(), draft.count);
    let index = draft.memory("index", last);
    let failures = draft.memory("failures", if can_wrap { count } else { 0 });
    let skips = draft.local("skips", count);
    draft.on_halt(block![draft.reset_rest(index), set(index, 0), set(failures, 0)]);
    let ends = all([not(wraps), equal(Index, last)]);
    let advance = either(equal(Index, last), set(index, 0), set(index, sum(Index, 1)));
    let succeed = block![set(failures, 0), draft.has_skips.then(reset_all), give(SUCCESS),];
    let give_up = block![
        draft.has_skips.then(reset_all),
        set(index, 0),
        set(failures, 0),
        when(equal(skips, count), block![draft.mark_idle(), give(SKIPPED)]),
        give(FAILURE),
    ];
    let (won, over) = (draft.local("won", 1), draft.local("over", 1));
    let child = block![
        draft.tick(Index),
        when(RUNNING, block![set(index, Index), give(RUNNING)]),
        (!keeps_failed).then(|| when(finished(), reset(Index))),
        when(SKIPPED, raise(skips)),
        when(FAILURE, raise(failures)),
        when(any([ends, equal(sum(failures, skips), count)]), block![set(over, 1), Break]),
        when(SUCCESS, block![advance, set(won, 1), Break]),
    ];
    let round = block![each(index, child), when(won, succeed), when(over, give_up), set(index, 0),];
    Ok(block![read, repeat(Some(if can_wrap { 2 } else { 1 }), round)])
}

/// Its place is on the blackboard, so it may start at any child.
fn persistent(draft: &mut Draft<'_>) -> Drafted {
    const PORT: &str = "current_child_idx";
    const NEGATIVE: &str = "has a negative `current_child_idx`";
    draft.keeps = draft.count;
    draft.on_halt(reset_all());
    let (start, failed) = (draft.local("start", draft.count), draft.local("failed", 1));
    let read = match draft.int(PORT, None)?.map(u32::try_from) {
        Some(Ok(position)) => block![set(start, position.min(draft.count))],
        Some(Err(_)) => block![throw(NEGATIVE)],
        None => {
            let (index, count) = (|| draft.read(PORT, Type::INT), || Data::integer(draft.count));
            let capped = index().compare(Greater, count()).choose(count(), index());
            let throw = Data::new(Op::Throw(Throw::Other(NEGATIVE.into())));
            let position = index().compare(Less, Data::integer(0)).choose(throw, capped);
            block![compute(PORT, position, draft.count), set(start, RESULT)]
        }
    };
    let write = |position| {
        let code = Data::new(Op::Write(draft.key(PORT)?, Box::new(Data::new(Op::Operand))));
        Some(Effect::Run(Computation::of_port(PORT, code), position))
    };
    let child = block![
        draft.tick(Index),
        pass(RUNNING),
        when(FAILURE, block![set(failed, 1), Break]),
        write(sum(Index, 1)),
    ];
    Ok(block![
        read,
        each(start, child),
        reset_all(),
        write(0.into()),
        either(failed, give(FAILURE), give(SUCCESS)),
    ])
}

fn pause_resume(draft: &mut Draft<'_>) -> Drafted {
    // Each mode is the position of its child.
    const RESUMED: u32 = 0;
    const PAUSED: u32 = 1;
    const PAUSING: u32 = 2;
    const RESUMING: u32 = 3;
    draft.keeps = draft.count;
    let mode = draft.memory_of_run("mode", RESUMING);
    draft.on_halt(block![set(mode, RESUMED), reset_all()]);
    let request = |signal, next: u32| {
        block![whether(Source::Signal(signal)), when(yes(), block![reset_all(), set(mode, next)])]
    };
    let child = block![
        draft.tick(mode),
        pass(RUNNING),
        pass(FAILURE),
        when(equal(mode, RESUMED), give(SUCCESS)),
    ];
    Ok(block![
        either(equal(mode, PAUSED), request("resume", RESUMING), request("pause", PAUSING)),
        when(less(mode, draft.count), child),
        when(equal(mode, PAUSING), set(mode, PAUSED)),
        when(equal(mode, RESUMING), set(mode, RESUMED)),
        give(RUNNING),
    ])
}
