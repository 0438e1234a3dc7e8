//! Random programs with keys, variables and effects, against a direct interpreter of their syntax.

mod search;

use std::collections::{BTreeMap, BTreeSet};

use dstruct_db::Database;
use dstruct_explore::lints::{Fault, lint};
use dstruct_machine::Machine;
use dstruct_model::Label;
use dstruct_programs::{Action, Interpreter, Name, Program, Question, Status, Tick};
use dstruct_report::diff::{Difference, Verdict, Version};
use dstruct_report::verify::Limits;
use dstruct_sim::{Outcome, Report, Simulator, Step};
use dstruct_tree::Scalar;
use fastrand::Rng;

use self::search::fewest_steps;
use crate::runs::seeds;

fn read(program: &Program) -> (Version, Machine) {
    let (db, file) = Database::with_text(&program.to_string());
    let Some(valid) = file.definition(&db, "T").and_then(|it| it.valid(&db)) else {
        panic!("{program}{:?}", dstruct_check::diagnostics(&db, file, &Default::default()));
    };
    (Version::new(&db, valid).unwrap(), valid.machine(&db).unwrap().force().clone())
}

/// The line of `dstruct tick` that gives these answers.
fn step_of(answers: &BTreeMap<Question, i64>, halts: bool) -> Step {
    let (mut keys, mut step) = (Vec::new(), Step::default());
    for (&question, &answer) in answers {
        match question {
            Question::Value(name) => {
                keys.push(format!("\"{}\": {}", name.word(), name.json(answer)))
            }
            Question::Near => step.truths.extend((answer == 1).then(|| "near".into())),
            Question::Result(action, _) => {
                let label =
                    [Some(Label::SUCCESS), Some(Label::FAILURE), None][answer as usize].clone();
                step.returns.entry(action.word().into()).or_default().push(label);
            }
        }
    }
    let keys = Step::from_json(&format!("{{\"keys\": {{{}}}}}", keys.join(", "))).unwrap().keys;
    Step { keys, halt: halts, ..step }
}

/// Its status, and its events with the values that ports get.
type Seen = (Option<Status>, Vec<(&'static str, String, Option<i64>)>);

fn seen(machine: &Machine, report: &Report) -> Seen {
    let status = match &report.outcome {
        Outcome::Finished(label) => Some(Status::ALL[usize::from(*label != Label::SUCCESS)]),
        outcome => outcome.goes_on().then_some(Status::Running),
    };
    let events = report.events.iter().map(|event| {
        let call = machine.instance_tree().get(event.node).call().filter(|_| event.name == "Fire");
        let literal = call.and_then(|call| call.argument("n")?.text().parse().ok());
        let from_key = call.and(event.inputs.first()).and_then(|it| it.1.as_ref()?.to_integer());
        (event.kind.word(), event.name.to_string(), literal.or(from_key))
    });
    (status, events.collect())
}

fn foreseen(tick: &Tick) -> Seen {
    (tick.status, tick.events.iter().map(|&(word, name, n)| (word, name.into(), n)).collect())
}

#[test]
fn the_simulator_ticks_as_the_direct_interpreter_does() {
    let (mut ticks, mut writes, mut throws) = (0, 0, 0);
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let program = Program::random(rng, seed % 2 == 0);
        let machine = read(&program).1;
        let (mut simulator, mut interpreter) =
            (Simulator::recording_inputs(&machine), Interpreter::default());
        for number in 1..=30 {
            let (mut answers, halts) = (BTreeMap::new(), rng.u8(..12) == 0);
            let tick = interpreter.step(&program, halts, &mut |question| {
                *answers.entry(question).or_insert_with(|| rng.i64(question.answers(&program)))
            });
            let step = step_of(&answers, halts);
            let case = format!("seed {seed}, step {number}: {step:?}\n{program}");
            let report = simulator.check(&step).and_then(|()| simulator.step(&step)).expect(&case);
            assert_eq!(seen(&machine, &report), foreseen(&tick), "{case}");
            let show = |(key, value): (&dstruct_machine::Key, &Scalar)| {
                (key.name().to_string(), key.ty.show(value))
            };
            let spell = |(name, &value): (&Name, &i64)| (name.word().to_owned(), name.spell(value));
            let written = BTreeSet::from_iter(simulator.written().map(show));
            assert_eq!(written, tick.written.iter().map(spell).collect(), "{case}");
            (ticks, writes) = (ticks + 1, writes + written.len());
            if tick.status.is_none() {
                throws += 1;
                break;
            }
        }
    }
    assert!(ticks > 3000 && writes > 1000 && throws > 30, "{ticks}, {writes}, {throws}");
}

#[test]
fn diff_agrees_with_a_search_of_the_interpreters_runs() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let old = Program::random(rng, seed % 2 == 0);
        let new = old.edited(rng);
        let differ = |ticks: &[Tick]| foreseen(&ticks[0]) != foreseen(&ticks[1]);
        let Ok(fewest) = fewest_steps(&[&old, &new], differ) else { continue };
        let case = format!("seed {seed}:\n{old}\n{new}");
        let [(before, old), (after, new)] = [&old, &new].map(read);
        let difference = Difference::new([Some(before), Some(after)], Limits::default(), &|| false);
        let kind = match difference.verdict.as_ref().unwrap() {
            Verdict::Alike => {
                assert_eq!(fewest, None, "{case}");
                "alike"
            }
            Verdict::Differs(witness) => {
                assert!(fewest.is_some_and(|it| it <= witness.steps.len()), "{fewest:?}, {case}");
                assert!(!difference.diff.changes().is_empty(), "{case}");
                let mut simulators = [&old, &new].map(Simulator::recording_inputs);
                let (last, earlier) = witness.steps.split_last().unwrap();
                let mut agree = |step: &Step| {
                    let [was, is] = simulators.each_mut().map(|simulator| {
                        let report = simulator.check(step).and_then(|()| simulator.step(step));
                        seen(simulator.machine(), &report.expect(&case))
                    });
                    was == is
                };
                assert!(earlier.iter().all(&mut agree), "{case}");
                // Ports that name different keys count as different, whatever those hold just then.
                assert!(!agree(last) || !witness.ports[0].is_empty(), "{case}");
                "differs"
            }
            Verdict::Unknown(_) => "unknown",
        };
        *counts.entry(kind).or_default() += 1;
    }
    let unknown = counts.get("unknown").copied().unwrap_or(0);
    assert!(counts["alike"].min(counts["differs"]) > unknown, "{counts:?}");
}

/// The lint must find just the actions that no run calls, unless a throw makes it hold back.
#[test]
fn an_action_is_unreachable_just_if_no_run_of_the_interpreter_calls_it() {
    let mut found = 0;
    for seed in seeds(100) {
        let program = Program::random(&mut Rng::with_seed(seed), seed % 2 == 0);
        let (mut called, mut may_throw) = (BTreeSet::new(), false);
        let search = fewest_steps(&[&program], |ticks| {
            called.extend(ticks[0].events.iter().map(|event| event.1));
            may_throw |= ticks[0].status.is_none();
            false
        });
        let machine = read(&program).1;
        let lints = lint(&machine, true, 1_000_000, &|| {});
        if search.is_err() || !lints.is_complete {
            continue;
        }
        let tree = machine.instance_tree();
        let mut is_dead = vec![false; machine.nodes().len()];
        for fault in &lints.faults {
            match fault {
                Fault::Unreachable(nodes) => {
                    nodes.iter().for_each(|&it| is_dead[tree.get(it).extent()].fill(true))
                }
                Fault::OutOfRange(..) => assert!(may_throw, "seed {seed}:\n{program}"),
                _ => {}
            }
        }
        for action in Action::ALL.map(Action::word) {
            let calls =
                tree.instances().filter(|it| it.call().is_some_and(|call| call.action == action));
            let calls = Vec::from_iter(calls.map(|it| is_dead[it.id().index()]));
            let is_claimed = calls.iter().all(|&is_dead| is_dead);
            found += usize::from(is_claimed && !calls.is_empty());
            if is_claimed || !may_throw {
                assert_eq!(
                    is_claimed,
                    !called.contains(action),
                    "{action}, seed {seed}:\n{program}"
                );
            }
        }
    }
    assert!(found > 5, "{found}");
}
