//! Verdicts about ticks, against a search of all runs that knows only the simulator.

mod search;
mod trees;

use std::collections::{BTreeMap, BTreeSet};

use dstruct_core::Database;
use dstruct_core::verify::{Counterexample, Limits, Steps, Verdict};
use dstruct_tick::explore::{Budget, Explorer, Touch, Watch};
use dstruct_tick::{EventKind, Machine, Simulator};
use dstruct_tree::InstanceId;
use fastrand::Rng;

use self::search::{Literal, Moment, Runs, all_steps};

/// Over the literals `p` and `q`.
#[derive(Clone, Copy, Debug)]
enum Shape {
    Implies,
    Next,
    Response,
    /// A response, if the third literal holds again and again.
    FairResponse,
}

impl Shape {
    fn text(self, [p, q, fair]: &[Literal; 3]) -> String {
        match self {
            Shape::Implies => format!("verify T satisfies G ({p} => {q})"),
            Shape::Next => format!("verify T satisfies G ({p} => X {q})"),
            Shape::Response => format!("verify T satisfies G ({p} => F {q})"),
            Shape::FairResponse => format!("always F {fair}\nverify T satisfies G ({p} => F {q})"),
        }
    }

    fn verdict(self, runs: &Runs) -> &'static str {
        let is_fair = |it: &Moment| it[2] || !matches!(self, Shape::FairResponse);
        let waiting = runs.lasting(|it| !it[1], is_fair);
        let breaks = |(moment, to): &(Moment, usize)| {
            let goes_wrong = match self {
                Shape::Implies => !moment[1],
                Shape::Next => runs.edges[*to].iter().any(|(next, _)| !next[1]),
                Shape::Response | Shape::FairResponse => !moment[1] && waiting[*to],
            };
            moment[0] && goes_wrong
        };
        match (runs.lasting(|_| true, is_fair)[0], runs.edges.iter().flatten().any(breaks)) {
            (false, _) => "vacuous",
            (true, true) => "fails",
            (true, false) => "holds",
        }
    }
}

fn machine(db: &Database, file: dstruct_core::File) -> Machine {
    let whole = file.definition(db, "T").unwrap().valid(db).unwrap().whole(db).unwrap();
    Machine::new(whole, &file.declarations(db).world)
}

/// The counterexample as a graph with one run.
fn replay(machine: &Machine, run: &Counterexample, literals: &[Literal; 3]) -> Runs {
    let Steps::Ticks(ticks) = &run.steps else { panic!("it is about states") };
    let (mut simulator, mut states, mut edges) = (Simulator::new(machine), Vec::new(), Vec::new());
    for tick in &ticks.steps {
        states.push(simulator.values().to_vec());
        assert_eq!(simulator.check(&tick.input), Ok(()));
        let report = simulator.step(&tick.input).unwrap();
        assert_eq!(Some(&report), tick.report.as_ref());
        let moment = literals.each_ref().map(|it| it.holds(&simulator, &tick.input, &report));
        edges.push(vec![(moment, edges.len() + 1)]);
    }
    match states.get(run.loop_start) {
        Some(start) => {
            assert_eq!(start, simulator.values(), "the loop does not close");
            for tick in &ticks.steps[run.loop_start..] {
                assert_eq!(simulator.step(&tick.input).ok(), tick.report, "the second lap differs");
            }
            edges.last_mut().unwrap()[0].1 = run.loop_start;
        }
        None => edges.push(search::after_throw(literals, edges.len())),
    }
    Runs { edges }
}

pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("DSTRUCT_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn verdicts_agree_with_a_search_of_all_runs() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let (source, nodes) = trees::random(rng);
        let literals = [(); 3].map(|()| Literal::random(rng, &nodes));
        let (db, file) = Database::with_text(&source);
        let machine = machine(&db, file);
        let Some(runs) = Runs::search(&machine, &literals) else { continue };
        for shape in [Shape::Implies, Shape::Next, Shape::Response, Shape::FairResponse] {
            let text = format!("{source}{}\n", shape.text(&literals));
            let (db, file) = Database::with_text(&text);
            let problem = file.checks(&db).remove(0).problem.expect(&text);
            let verdict = problem.decide(Limits::default(), &|| false, &|_| {}).verdict;
            assert_eq!(verdict.name(), shape.verdict(&runs), "seed {seed}:\n{text}");
            if let Verdict::Fails(run) = &verdict {
                let only = replay(&machine, run, &literals);
                assert_eq!(shape.verdict(&only), "fails", "seed {seed}:\n{text}");
            }
            *counts.entry(verdict.name()).or_default() += 1;
        }
    }
    assert!(counts["holds"] > 50 && counts["fails"] > 50 && counts["vacuous"] > 2, "{counts:?}");
}

#[test]
fn the_explorer_lists_the_simulators_events() {
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let (source, _) = trees::random(rng);
        let (db, file) = Database::with_text(&source);
        let machine = machine(&db, file);
        let named = vec!["a".into(), "b".into()];
        let watch = Watch { contacts: true, named, halts: true, ..Watch::default() };
        let mut explorer =
            Explorer::new(&machine, InstanceId::ROOT, &watch, Budget::steps(u64::MAX)).unwrap();
        let (mut walk, mut simulator) = (explorer.walk(), Simulator::new(&machine));
        for _ in 0..4 {
            let Some(steps) = all_steps(&simulator, true) else { break };
            let events = |report: &dstruct_tick::Report| {
                report.events.iter().map(|it| (it.node, it.kind.word())).collect::<Vec<_>>()
            };
            let expected: BTreeSet<_> = steps.iter().map(|(_, report, _)| events(report)).collect();
            let transitions = explorer.successors(walk.state()).unwrap();
            let seen = transitions.iter().map(|transition| {
                let contacts = explorer.view(transition.view).contacts.iter();
                let calls = contacts.filter_map(|contact| match contact.touch {
                    Touch::Leaf(kind) => Some((contact.node, kind.word())),
                    Touch::Atom(_) => Some((contact.node, EventKind::Check.word())),
                    Touch::Input(_) => None,
                });
                calls.collect::<Vec<_>>()
            });
            let seen: Vec<_> = seen.collect();
            assert_eq!(
                seen.iter().cloned().collect::<BTreeSet<_>>(),
                expected,
                "seed {seed}:\n{source}"
            );

            let chosen = rng.usize(..transitions.len());
            let choices =
                explorer.advance(&mut walk, simulator.names(), BTreeSet::new(), |_, it| {
                    *it == transitions[chosen]
                });
            let report = simulator.step(&choices.unwrap().unwrap().step).unwrap();
            assert_eq!(events(&report), seen[chosen], "seed {seed}:\n{source}");
            if !report.outcome.goes_on() {
                break;
            }
        }
    }
}
