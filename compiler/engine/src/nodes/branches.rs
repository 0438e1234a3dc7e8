//! The engine's control nodes that choose one child.

use dstruct_model::exported::WHILE_DO_ELSE;
use dstruct_model::{Arity, Facts, Flow, Memory, PortRole, Release};

use super::{CONTROL, Drafted, Kind};
use crate::draft::{Draft, compute};
use crate::port::{Port, case_name};
use dstruct_machine::dsl::*;
use dstruct_machine::{Data, Matching, Op};
use dstruct_tree::Type;
use dstruct_tree::script::Kinds;

pub(super) const KINDS: &[Kind] = &[
    Kind("IfThenElse", conditional(Memory::RunningChild), if_then_else),
    Kind(WHILE_DO_ELSE, conditional(Memory::None), while_do_else),
    Kind("Switch2", with_cases(2), switch),
    Kind("Switch3", with_cases(3), switch),
    Kind("Switch4", with_cases(4), switch),
    Kind("Switch5", with_cases(5), switch),
    Kind("Switch6", with_cases(6), switch),
];

const fn conditional(memory: Memory) -> Facts {
    Facts { children: Arity::between(2, 3), flow: Flow::Conditional, memory, ..CONTROL }
}

const fn with_cases(cases: u32) -> Facts {
    Facts {
        children: Arity::exactly(cases + 1),
        flow: Flow::Switch,
        ports: &[("variable", PortRole::Selector)],
        unchanged_since: Release::V4_10,
        ..CONTROL
    }
}

const SKIPPED_TEST: &str = "has a first child that was skipped";

fn if_then_else(draft: &mut Draft<'_>) -> Drafted {
    let has_else = draft.count == 3;
    // Without an else, a test that fails is not reset.
    draft.keeps = (!has_else).into();
    let branch = draft.memory("branch", draft.last());
    draft.on_halt(block![reset(branch), set(branch, 0)]);
    let test = block![
        draft.tick(0),
        pass(RUNNING),
        when(SKIPPED, throw(SKIPPED_TEST)),
        (!has_else).then(|| pass(FAILURE)),
        reset(0),
        either(SUCCESS, set(branch, 1), set(branch, 2)),
    ];
    Ok(block![
        when(not(branch), test),
        draft.tick(branch),
        pass(RUNNING),
        reset(branch),
        set(branch, 0),
        draft.give_result(),
    ])
}

pub(super) fn while_do_else(draft: &mut Draft<'_>) -> Drafted {
    let has_else = draft.count == 3;
    draft.keeps = 1;
    draft.on_halt(reset_all());
    let otherwise = has_else.then(|| block![reset(1), draft.tick(2)]);
    Ok(block![
        draft.tick(0),
        pass(RUNNING),
        when(SKIPPED, block![reset_all(), throw(SKIPPED_TEST)]),
        either(SUCCESS, block![has_else.then(|| reset(2)), draft.tick(1)], otherwise),
        pass(RUNNING),
        reset_all(),
        draft.give_result(),
    ])
}

fn switch(draft: &mut Draft<'_>) -> Drafted {
    let last = draft.last();
    let (choice, active) = (draft.local("choice", last), draft.memory("active", last));
    let is_active = draft.memory("is_active", 1);
    let forget = || block![set(active, 0), set(is_active, 0)];
    draft.on_halt(block![draft.reset_rest(active), forget()]);
    let matching = matching(draft);
    let choose = match fixed_case(draft, matching) {
        Some(case) => block![set(choice, case)],
        None => {
            let text = |port: &str| draft.read_or(port, Type::String, Some(Data::new(Op::Nothing)));
            let cases = (0..last).map(|case| text(&case_name(case))).collect();
            let position = Data::new(Op::Case(Box::new(text("variable")), cases, matching));
            block![compute("variable", position, last), set(choice, RESULT)]
        }
    };
    Ok(block![
        choose,
        when(all([is_active.into(), not(equal(active, choice))]), reset(active)),
        draft.tick(choice),
        when(RUNNING, block![set(active, choice), set(is_active, 1), give(RUNNING)]),
        when(not(SKIPPED), draft.reset_rest(choice)),
        forget(),
        give(RESULT),
    ])
}

/// The release's way, or plain text where that picks the same cases. So a Switch on words, or of
/// an integer on integers, has the same code in all releases.
fn matching(draft: &Draft<'_>) -> Matching {
    let own = match draft.release() {
        Release::V3_8 => return Matching::Text,
        Release::V4_10 => Matching::Number,
        Release::V4_8 | Release::V4_9_0 | Release::V4_9_1 => Matching::LeadingNumber,
    };
    let is_integer = draft.key_type("variable").is_some_and(|key| key.kinds == Kinds::INTEGER);
    let is_plain = |case| match draft.port(&case_name(case)) {
        Port::Absent => true,
        Port::Literal(text) => {
            own.is_word(text) || is_integer && own.integers(text) == Matching::Text.integers(text)
        }
        Port::Key(_) => false,
    };
    if (0..draft.last()).all(is_plain) { Matching::Text } else { own }
}

/// The child that a Switch picks, if its literals alone decide that.
fn fixed_case(draft: &Draft<'_>, matching: Matching) -> Option<u32> {
    let variable = match draft.port("variable") {
        Port::Literal(text) => text,
        Port::Absent => return Some(draft.last()),
        Port::Key(_) => return None,
    };
    for case in 0..draft.last() {
        match draft.port(&case_name(case)) {
            Port::Literal(text) if matching.holds(variable, text) => return Some(case),
            Port::Key(_) => return None,
            _ => {}
        }
    }
    Some(draft.last())
}
