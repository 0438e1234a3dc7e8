//! The engine's decorators that neither loop nor wait for a time.

use dstruct_model::exported::FORCE_SUCCESS;
use dstruct_model::{Facts, Memory, PortRole, Release};

use super::{DECORATOR, Drafted, Kind};
use crate::draft::Draft;
use dstruct_machine::Status;
use dstruct_machine::dsl::*;

pub(super) const KINDS: &[Kind] = &[
    Kind(FORCE_SUCCESS, STATELESS, |draft| force(draft, SUCCESS)),
    Kind("ForceFailure", STATELESS, |draft| force(draft, FAILURE)),
    Kind("KeepRunningUntilFailure", STATELESS, keep_running),
    Kind("RunOnce", DECORATOR, run_once),
    Kind("Precondition", Facts { ports: &[("if", PortRole::Test)], ..DECORATOR }, precondition),
    Kind("SkipUnlessUpdated", WATCHER, |draft| if_updated(draft, SKIPPED)),
    Kind("WaitValueUpdate", WATCHER, |draft| if_updated(draft, RUNNING)),
];

const STATELESS: Facts = Facts { memory: Memory::None, ..DECORATOR };
const WATCHER: Facts = Facts {
    ports: &[("entry", PortRole::KeyToWatch)],
    unchanged_since: Release::V4_9_0,
    ..DECORATOR
};

fn force(draft: &mut Draft<'_>, status: Status) -> Drafted {
    draft.on_halt(reset(0));
    Ok(block![draft.tick_only_child(), when(finished(), give(status)), draft.give_result()])
}

fn keep_running(draft: &mut Draft<'_>) -> Drafted {
    draft.on_halt(reset(0));
    Ok(block![draft.tick_only_child(), pass(FAILURE), give(RUNNING)])
}

fn run_once(draft: &mut Draft<'_>) -> Drafted {
    let (spent, succeeded) = (draft.memory("spent", 1), draft.memory("succeeded", 1));
    let (read, skips) = draft.flag("then_skip", true)?;
    draft.on_halt(reset(0));
    let again =
        block![read, when(skips, give(SKIPPED)), either(succeeded, give(SUCCESS), give(FAILURE))];
    Ok(block![
        when(spent, again),
        draft.tick_only_child(),
        when(finished(), set(spent, 1)),
        when(SUCCESS, set(succeeded, 1)),
        draft.give_result(),
    ])
}

/// A halt does not clear `passed`, so the next run skips the test.
fn precondition(draft: &mut Draft<'_>) -> Drafted {
    draft.require("if")?;
    let passed = draft.memory("passed", 1);
    draft.on_halt(reset(0));
    let test = block![draft.test_script("if"), when(no(), draft.give_port("else", FAILURE))];
    Ok(block![
        when(not(passed), test),
        draft.tick_only_child(),
        either(finished(), set(passed, 0), set(passed, 1)),
        give(RESULT),
    ])
}

/// Before 4.9 a halt leaves the child running.
fn if_updated(draft: &mut Draft<'_>, otherwise: Status) -> Drafted {
    draft.require("entry")?;
    let busy = draft.memory("busy", 1);
    draft.on_halt(block![set(busy, 0), (draft.release() > Release::V4_8).then(|| reset(0))]);
    let test = block![draft.was_updated("entry"), when(no(), give(otherwise))];
    Ok(block![
        when(not(busy), test),
        draft.tick_only_child(),
        either(RUNNING, set(busy, 1), set(busy, 0)),
        give(RESULT),
    ])
}
