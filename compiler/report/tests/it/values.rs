//! Verdicts about values, against a search of all runs that knows only the simulator.

mod programs;
mod search;

use std::collections::{BTreeMap, BTreeSet};

use dstruct_db::Database;
use dstruct_machine::Machine;
use dstruct_report::verify::{Counterexample, Limits, Steps};
use dstruct_sim::Simulator;
use fastrand::Rng;

use self::programs::Comparison;
use self::search::{Assumptions, Points, state, values};
use crate::runs::{machine, seeds};

enum Claim {
    /// The comparison has a `next`.
    Step(Comparison, Comparison),
    Within(Comparison, usize, Comparison),
    Throughout(Comparison, usize, Comparison),
    Recurs(Comparison),
    Reaches(Comparison, Comparison),
}

impl Claim {
    fn all(rng: &mut Rng) -> [Claim; 5] {
        let p = |rng: &mut Rng| Comparison::random(rng, &[0, 1, 1, 2, 2]);
        let key = rng.usize(..3);
        [
            Claim::Step(p(rng), Comparison::with_next(rng, key)),
            Claim::Within(p(rng), rng.usize(..5), p(rng)),
            Claim::Throughout(p(rng), rng.usize(..3), p(rng)),
            Claim::Recurs(p(rng)),
            Claim::Reaches(p(rng), p(rng)),
        ]
    }

    fn text(&self) -> String {
        match self {
            Claim::Step(p, q) => format!("satisfies G ({p} => {q})"),
            Claim::Within(p, steps, q) => format!("satisfies G ({p} => F[<={steps}] {q})"),
            Claim::Throughout(p, steps, q) => format!("satisfies G ({p} => G[<={steps}] {q})"),
            Claim::Recurs(p) => format!("satisfies G F {p}"),
            Claim::Reaches(p, q) => format!("reaches {p} & {q}"),
        }
    }

    /// The verdict, and the length of a shortest witness.
    fn verdict(&self, points: &Points) -> (&'static str, Option<usize>) {
        let depths = points.depths();
        let all = || depths.keys().copied();
        let holds = |p: &Comparison, at: usize| p.holds(points.values[at], points.values[at]);
        let next = |at: usize| points.next[at].iter().copied().filter(|it| depths.contains_key(it));
        let onward = |from: BTreeSet<usize>| from.into_iter().flat_map(next);
        let is_broken = match self {
            _ if depths.is_empty() => return ("vacuous", None),
            Claim::Reaches(p, q) => {
                let reached =
                    all().filter(|&it| !points.has_thrown[it] && holds(p, it) && holds(q, it));
                let length = reached.map(|it| depths[&it]).min();
                return (if length.is_some() { "holds" } else { "fails" }, length);
            }
            _ if all().any(|it| points.has_thrown[it]) => true,
            Claim::Step(p, q) => all()
                .filter(|&it| holds(p, it))
                .any(|from| next(from).any(|to| !q.holds(points.values[from], points.values[to]))),
            Claim::Within(p, steps, q) => {
                let waiting = all().filter(|&it| holds(p, it) && !holds(q, it)).collect();
                let wait = |from, _| onward(from).filter(|&it| !holds(q, it)).collect();
                !(0..*steps).fold(waiting, wait).is_empty()
            }
            Claim::Throughout(p, steps, q) => {
                let covered = all().filter(|&it| holds(p, it)).collect();
                let cover = |from: BTreeSet<usize>, _| &from | &onward(from.clone()).collect();
                (0..*steps).fold(covered, cover).into_iter().any(|it| !holds(q, it))
            }
            Claim::Recurs(p) => !points.lasting(|it| !holds(p, it)).is_empty(),
        };
        (if is_broken { "fails" } else { "holds" }, None)
    }
}

/// A run as a graph. The assumptions must allow each of its steps, and its loop must close. The end
/// of a witness counts as a loop.
fn replay(machine: &Machine, assumptions: &Assumptions, run: &Counterexample) -> Points {
    let Steps::Ticks(ticks) = &run.steps else { panic!("it is about states") };
    let (mut simulator, mut points, mut last) = (Simulator::new(machine), Points::default(), None);
    let (lap, mut states) = (&ticks.steps[run.loop_start..], Vec::new());
    for tick in ticks.steps.iter().chain(lap).chain(lap) {
        assert_eq!(simulator.check(&tick.input), Ok(()));
        assert!(tick.input.assume.is_empty());
        assert!(assumptions.allow(last.map(|it: usize| points.values[it]), &tick.input));
        let has_thrown = !simulator.step(&tick.input).unwrap().outcome.goes_on();
        let point = points.add(values(&simulator), has_thrown);
        points.link(last.replace(point), point);
        states.push(state(&simulator));
    }
    let end = states.len() - 1;
    assert_eq!(states[end], states[end - lap.len()], "the loop does not close");
    points.link(last, (end + 1 - lap.len()).min(end));
    points
}

#[test]
fn verdicts_about_values_agree_with_a_search_of_all_runs() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in seeds(16) {
        let rng = &mut Rng::with_seed(seed);
        let mut source = programs::random(rng);
        let assumptions = Assumptions {
            initially: rng.bool().then(|| Comparison::random(rng, &[0, 2, 2])),
            always: rng.bool().then(|| Comparison::with_next(rng, 0)),
        };
        source.extend(assumptions.initially.iter().map(|it| format!("initially {it}\n")));
        source.extend(assumptions.always.iter().map(|it| format!("always {it}\n")));
        let claims = Claim::all(rng);
        source.extend(claims.iter().map(|claim| format!("verify T {}\n", claim.text())));
        let (db, file) = Database::with_text(&source);
        let checks = dstruct_report::verify::checks(&db, file);
        assert!(
            checks.iter().filter(|it| it.problem.is_some()).count() == claims.len(),
            "{source}"
        );
        let machine = machine(&db, file);
        let points = Points::search(&machine, &assumptions);
        for (claim, check) in claims.iter().zip(checks) {
            let outcome =
                check.problem.as_ref().unwrap().decide(Limits::default(), &|| false, &|_| {});
            let shown = format!("seed {seed}:\n{source}{}", check.report(&outcome));
            let length = outcome.witness.as_ref().map(|it| it.loop_start);
            let verdict = (outcome.verdict.name(), length);
            assert_eq!(verdict, claim.verdict(&points), "{shown}");
            if let Some(run) = outcome.run() {
                let only = std::panic::catch_unwind(|| replay(&machine, &assumptions, run));
                assert_eq!(only.map(|it| claim.verdict(&it)).ok(), Some(verdict), "{shown}");
            }
            let throws =
                verdict.0 == "fails" && points.depths().keys().any(|&it| points.has_thrown[it]);
            *counts.entry(if throws { "throws" } else { verdict.0 }).or_default() += 1;
        }
    }
    assert!(counts.len() == 4 && counts["holds"].min(counts["fails"]) > 20, "{counts:?}");
}
