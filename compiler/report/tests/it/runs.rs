//! Verdicts about ticks, against a search of all runs that knows only the simulator.

mod search;
mod steps;
mod trees;

use std::collections::{BTreeMap, BTreeSet};

use dstruct_db::Database;
use dstruct_explore::{Explorer, InteractionKind, Precision, Trust, Watch};
use dstruct_graph::Budget;
use dstruct_machine::Machine;
use dstruct_report::verify::{Counterexample, Limits, Steps, TickRecord, Verdict};
use dstruct_sim::{EventKind, Simulator};
use dstruct_tree::InstanceId;
use fastrand::Rng;

use self::search::{Host, Literal, Moment, Runs, joined, state};
use self::steps::{all_steps, is_allowed};
use self::trees::Sample;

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
    fn text(self, [p, q, fair]: &[Literal; 3], host: Host) -> String {
        let verify = if host.cancels { "@cancel verify T satisfies" } else { "verify T satisfies" };
        match self {
            Shape::Implies => format!("{verify} G ({p} => {q})"),
            Shape::Next => format!("{verify} G ({p} => X {q})"),
            Shape::Response => format!("{verify} G ({p} => F {q})"),
            Shape::FairResponse => format!("always F {fair}\n{verify} G ({p} => F {q})"),
        }
    }

    fn verdict(self, runs: &Runs) -> &'static str {
        if runs.can_throw {
            return "fails";
        }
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

pub(crate) fn machine(db: &Database, file: dstruct_db::File) -> Machine {
    let instance_tree =
        file.definition(db, "T").unwrap().valid(db).unwrap().instance_tree(db).unwrap();
    dstruct_engine::lower(instance_tree, &file.declarations(db).world)
}

/// The counterexample as a graph with one run. Each of its steps must be one that the rules allow.
fn replay(machine: &Machine, host: Host, run: &Counterexample, literals: &[Literal; 3]) -> Runs {
    let Steps::Ticks(ticks) = &run.steps else { panic!("it is about states") };
    let (mut simulator, mut edges, mut loop_start) = (Simulator::new(machine), Vec::new(), 0);
    let take = |simulator: &mut Simulator, tick: &TickRecord| {
        assert_eq!(simulator.check(&tick.input), Ok(()));
        let report = simulator.step(&tick.input).unwrap();
        assert_eq!(Some(&report), tick.report.as_ref());
        assert!(is_allowed(simulator, &tick.input, &report), "{:?}", tick.input);
        report
    };
    let mut records = ticks.steps.iter().enumerate();
    while let Some((index, tick)) = records.next() {
        loop_start = if index == run.loop_start { edges.len() } else { loop_start };
        assert!(host.cancels || !tick.input.halt);
        let mut report = take(&mut simulator, tick);
        if host.halts_after(&report) {
            let (_, halt) = records.next().expect("a halt follows");
            assert!(halt.input.halt);
            report = joined(&report, take(&mut simulator, halt));
        }
        if !report.outcome.goes_on() {
            return Runs { edges: Vec::new(), can_throw: true };
        }
        let moment = literals.each_ref().map(|it| it.holds(&simulator, &tick.input, &report));
        edges.push(vec![(moment, edges.len() + 1)]);
    }
    let mut laps = Vec::new();
    for _ in 0..4 {
        ticks.steps[run.loop_start..].iter().for_each(|tick| drop(take(&mut simulator, tick)));
        laps.push(state(&simulator));
    }
    assert_eq!(laps[2], laps[3], "the loop does not close");
    edges.last_mut().unwrap()[0].1 = loop_start;
    Runs { edges, can_throw: false }
}

pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("DSTRUCT_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn verdicts_agree_with_a_search_of_all_runs() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let Sample { source, nodes, has_inputs } = trees::random(rng);
        let literals = [(); 3].map(|()| Literal::random(rng, &nodes));
        let host = Host { halts_after_goal: source.contains("nav2"), cancels: rng.u8(..4) == 0 };
        let (db, file) = Database::with_text(&source);
        let machine = machine(&db, file);
        let Some(runs) = Runs::search(&machine, host, &literals) else { continue };
        let shapes = [Shape::FairResponse, Shape::Implies, Shape::Next, Shape::Response];
        for shape in shapes.into_iter().take(if runs.can_throw { 1 } else { 4 }) {
            let text = format!("{source}{}\n", shape.text(&literals, host));
            let (db, file) = Database::with_text(&text);
            let problem = dstruct_report::verify::checks(&db, file).remove(0).problem.expect(&text);
            let verdict = problem.decide(Limits::default(), &|| false, &|_| {}).verdict;
            let (name, expected) = (verdict.name(), shape.verdict(&runs));
            if let Verdict::Fails(run) = &verdict {
                let only = std::panic::catch_unwind(|| replay(&machine, host, run, &literals));
                let replayed = only.map(|only| shape.verdict(&only)).ok();
                assert_eq!(replayed, Some("fails"), "seed {seed}:\n{text}");
            }
            // The search gives inputs only a few values, so a real run may be one that it lacks.
            let is_right = match name {
                // What the tree computes by itself is exact.
                "unknown" => has_inputs,
                "fails" => has_inputs || expected == name,
                _ => expected == name,
            };
            assert!(is_right, "seed {seed}: {name}, but the search says {expected}:\n{text}");
            let kind = if runs.can_throw && name == "fails" { "throws" } else { name };
            *counts.entry(kind).or_default() += 1;
        }
    }
    let (total, count) =
        (counts.values().sum::<usize>(), |name| counts.get(name).copied().unwrap_or(0));
    assert!(count("holds") > 50 && count("fails") > 50, "{counts:?}");
    assert!(count("throws") > 10 && count("vacuous") > 2, "{counts:?}");
    assert!(count("unknown") * 20 < total, "{counts:?}");
}

#[test]
fn the_explorer_lists_the_simulators_events() {
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let Sample { source, has_inputs: false, .. } = trees::random(rng) else { continue };
        let (db, file) = Database::with_text(&source);
        let machine = machine(&db, file);
        let named = vec!["a".into(), "b".into()];
        let watch = Watch {
            interactions: true,
            named,
            halts: true,
            keys: Precision::for_all_keys(),
            ..Watch::default()
        };
        let mut explorer =
            Explorer::new(&machine, InstanceId::ROOT, &watch, Budget::unlimited()).unwrap();
        let (mut walk, mut simulator) = (explorer.walk(), Simulator::new(&machine));
        for _ in 0..4 {
            let Some((ticks, halts)) =
                all_steps(&simulator, false).zip(all_steps(&simulator, true))
            else {
                break;
            };
            let events = |report: &dstruct_sim::Report| {
                report.events.iter().map(|it| (it.node, it.kind.word())).collect::<Vec<_>>()
            };
            let expected: BTreeSet<_> =
                ticks.iter().chain(&halts).map(|it| events(&it.1)).collect();
            let mut transitions = explorer.successors(walk.state()).unwrap();
            transitions.retain(|transition| transition.trust == Trust::Exact);
            let seen = transitions.iter().map(|transition| {
                let interactions = explorer.view(transition.view).interactions.iter();
                let calls = interactions.filter_map(|interaction| match interaction.kind {
                    InteractionKind::Leaf(kind) => Some((interaction.node, kind.word())),
                    InteractionKind::Atom(_) => Some((interaction.node, EventKind::Check.word())),
                    InteractionKind::Input(_) => None,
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
