//! The user's nodes, and the engine's leaves that do not wait.

use std::sync::Arc;

use dstruct_model::exported::{ALWAYS_FAILURE, ALWAYS_SUCCESS};
use dstruct_model::{ActionModel, Call, Facts, Name, NodeKind, PortRole, Release, Timing};
use dstruct_tree::blackboard::Clause;

use super::{Drafted, Kind, LEAF};
use crate::draft::{Context, Draft, holds, run};
use dstruct_machine::dsl::*;
use dstruct_machine::{Block, Choice, Effect, Input, Note, Source, Stmt, Usage};

pub(super) const KINDS: &[Kind] = &[
    Kind(ALWAYS_SUCCESS, LEAF, |_| Ok(block![give(SUCCESS)])),
    Kind(ALWAYS_FAILURE, LEAF, |_| Ok(block![give(FAILURE)])),
    Kind("Script", SCRIPT, |draft| {
        draft.require("code").map(|()| perform(draft.run_script("code")))
    }),
    Kind("SetBlackboard", SET_KEY, set_key),
    Kind("UnsetBlackboard", UNSET_KEY, |draft| {
        draft.require("key").map(|()| perform(run("key", draft.use_text("key", Usage::Remove))))
    }),
    Kind("ScriptCondition", SCRIPT_TEST, |draft| {
        draft.require("code").map(|()| test(draft.test_script("code")))
    }),
    Kind("WasEntryUpdated", WATCHER, |draft| {
        draft.require("entry").map(|()| test(draft.was_updated("entry")))
    }),
];

const SCRIPT: Facts = Facts { ports: &[("code", PortRole::Script)], ..LEAF };
const SCRIPT_TEST: Facts = Facts { ports: &[("code", PortRole::Test)], ..LEAF };
const SET_KEY: Facts = Facts {
    ports: &[("output_key", PortRole::KeyToWrite), ("value", PortRole::ValueToWrite)],
    ..LEAF
};
const UNSET_KEY: Facts = Facts { ports: &[("key", PortRole::KeyToRemove)], ..LEAF };
const WATCHER: Facts = Facts { ports: &[("entry", PortRole::KeyToWatch)], ..LEAF };

fn perform(effect: impl Code) -> Block {
    block![effect, give(SUCCESS)]
}

/// From version 4 on, it fails if it is to copy a key that holds nothing.
fn set_key(draft: &mut Draft<'_>) -> Drafted {
    const TARGET: &str = "output_key";
    draft.require("value")?;
    draft.require(TARGET)?;
    let value = draft.binding("value").expect("it is required");
    let check = value.key().filter(|_| draft.release() > Release::V3_8).map(|source| {
        let is_set = draft.use_text(TARGET, Usage::PrepareCopy { source });
        block![holds("value", is_set), when(no(), give(FAILURE))]
    });
    Ok(block![check, perform(run(TARGET, draft.use_text(TARGET, Usage::Set { value })))])
}

/// Succeeds if the answer to the question is yes.
pub(super) fn test(question: impl Code) -> Block {
    block![question, either(yes(), give(SUCCESS), give(FAILURE))]
}

pub(super) fn of_user(draft: &mut Draft<'_>, call: &Call) -> Block {
    let world = draft.context.world;
    if let Some(formula) = call.formula.as_ref().or(world.defined.get(&call.action)) {
        return draft.formula(formula, Clause::Test).branch(give(SUCCESS), give(FAILURE));
    }
    if !call.assignments.is_empty() {
        return perform(draft.assignments(&call.assignments, Clause::Assignments));
    }
    if call.kind == NodeKind::Condition {
        return test(whether(Source::Condition));
    }
    let timing = call.ty.as_ref().and_then(|ty| ty.timing);
    let is_instant = timing == Some(Timing::Instant);
    let (decide, input) = match world.model(&call.action) {
        Some(model) => modelled(draft, &call.action, model),
        None => {
            let values = draft.context.labels.expected(draft.instance);
            // Running comes first.
            let values = if is_instant { values[1..].into() } else { Arc::clone(values) };
            (Block::new(), Input { source: Source::Action, values })
        }
    };
    let greatest = input.values.iter().copied().fold(FAILURE.0, u32::max);
    match timing {
        Some(Timing::Instant) => {}
        None if draft.context.leaves_timing_open => draft.may_repeat_result(greatest),
        None | Some(Timing::Lasting) => draft.repeat_result(greatest),
    }
    block![decide, call_action(draft, input)]
}

/// An action that may be running, and starts again if it is ticked after it has finished.
pub(super) fn runs_again(draft: &mut Draft<'_>) -> Drafted {
    let values = Arc::clone(draft.context.labels.expected(draft.instance));
    Ok(call_action(draft, Input { source: Source::Action, values }))
}

fn call_action(draft: &mut Draft<'_>, input: Input) -> Block {
    draft.on_halt(when(draft.running, Effect::HaltAction));
    block![ask(input), give(RESULT)]
}

/// Gives the code of the model, and then the question that reports its decision.
fn modelled(draft: &mut Draft<'_>, action: &Name, model: &ActionModel) -> (Block, Input) {
    let Context { world, labels, routines, .. } = draft.context;
    let clauses = model.returns.iter().map(|(label, test)| (labels.status(label), test));
    let decide = if clauses.clone().any(|(_, when)| draft.compares(when)) {
        let decided = |status| block![routines.borrow_mut().decision(status), Break];
        let tests = clauses.clone().flat_map(|(status, when)| {
            draft.formula(when, Clause::Model).branch(decided(status), Block::new())
        });
        repeat(Some(1), tests.chain(decided(RUNNING)).collect())
    } else {
        routines.borrow_mut().model(world, action, clauses.clone())
    };
    let mut values: Vec<u32> = clauses.map(|(status, _)| status.0).chain([RUNNING.0]).collect();
    values.sort_unstable();
    values.dedup();
    (block![decide], Input { source: Source::Modelled, values: values.into() })
}

/// A control node or decorator that ticks and resets its children at will. When it is halted, it
/// resets them all, as the engine's base classes do.
pub(super) fn unknown(draft: &mut Draft<'_>) -> Block {
    draft.keeps = draft.count;
    draft.node.is_unknown = true;
    draft.on_halt(reset_all());
    draft.node.clear.push(Stmt::Note(Note::Reset));
    let (step, child) = (draft.local("step", 2), draft.local("child", draft.last()));
    let round = block![
        ask(Input::up_to(Source::Unknown(Choice::Move), 2)),
        when(equal(RESULT, 0), Break),
        set(step, RESULT),
        ask(Input::up_to(Source::Unknown(Choice::Child), draft.last())),
        set(child, RESULT),
        either(equal(step, 1), tick_child(child), reset(child)),
    ];
    let mut values = draft.context.labels.expected(draft.instance).to_vec();
    // Running, `s` and `f` come before it, and other labels after.
    if draft.release() > Release::V3_8 {
        values.insert(3, SKIPPED.0);
    }
    let input = Input { source: Source::Unknown(Choice::Status), values: values.into() };
    block![repeat(None, round), ask(input), give(RESULT)]
}
