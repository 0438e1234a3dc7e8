//! Goes through all runs of the direct interpreter.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_programs::{Interpreter, Program, Question, Tick};

const MAX_STEPS: usize = 6000;

pub(super) struct TooLarge;

/// Calls `step` once for each way to answer its questions.
fn for_all_answers(programs: &[&Program], mut step: impl FnMut(&mut dyn FnMut(Question) -> i64)) {
    let mut pending = vec![BTreeMap::new()];
    while let Some(mut given) = pending.pop() {
        step(&mut |question| {
            if !given.contains_key(&question) {
                let shared = question.answers(programs[0]);
                let mut answers =
                    shared.filter(|it| programs.iter().all(|p| question.answers(p).contains(it)));
                let first = answers.next().unwrap();
                pending.extend(
                    answers.map(|it| given.clone().into_iter().chain([(question, it)]).collect()),
                );
                given.insert(question, first);
            }
            given[&question]
        });
    }
}

/// Runs the programs side by side, and gives the length of a shortest run whose last step is wanted.
pub(super) fn fewest_steps(
    programs: &[&Program],
    mut is_wanted: impl FnMut(&[Tick]) -> bool,
) -> Result<Option<usize>, TooLarge> {
    let mut level = vec![vec![Interpreter::default(); programs.len()]];
    let (mut known, mut spent) = (BTreeSet::new(), 0);
    for length in 1.. {
        let (mut next, mut is_found) = (Vec::new(), false);
        for (states, halts) in level.iter().flat_map(|it| [(it, false), (it, true)]) {
            for_all_answers(programs, |ask| {
                let mut after = states.clone();
                let sides = after.iter_mut().zip(programs);
                let ticks =
                    Vec::from_iter(sides.map(|(state, program)| state.step(program, halts, ask)));
                spent += 1;
                is_found |= is_wanted(&ticks);
                if ticks.iter().all(|tick| tick.status.is_some()) && known.insert(after.clone()) {
                    next.push(after);
                }
            });
            if is_found {
                return Ok(Some(length));
            } else if spent > MAX_STEPS {
                return Err(TooLarge);
            }
        }
        if next.is_empty() {
            break;
        }
        level = next;
    }
    Ok(None)
}
