//! Verdicts against the definitions, read directly off runs. tests/peers/spot has the full oracle.

use std::collections::BTreeMap;

use dstruct_logic::{Claim, Limits, Origin, Problem, Steps, Verdict, Violation};
use dstruct_model::{BinaryOp, Formula, State, Structure, Term, UnaryOp, Valuation, World};
use fastrand::Rng;

use crate::random;

struct Run<'a> {
    world: &'a World,
    states: Vec<Valuation<'a>>,
    loop_start: usize,
}

impl<'a> Run<'a> {
    fn new(
        world: &'a World,
        states: impl Iterator<Item = &'a State>,
        loop_start: usize,
    ) -> Run<'a> {
        Run {
            world,
            states: states.map(|state| Valuation::new(world, state)).collect(),
            loop_start,
        }
    }

    /// `step`, and enough steps after it to have seen them all.
    fn from(&self, step: usize) -> impl Iterator<Item = usize> {
        let after = |&step: &usize| {
            Some(if step + 1 < self.states.len() { step + 1 } else { self.loop_start })
        };
        std::iter::successors(Some(step), after).take(self.states.len() + 1)
    }

    /// The formula's value at each step.
    fn values(&self, formula: &Formula) -> Vec<bool> {
        let each = |value: &dyn Fn(usize) -> bool| (0..self.states.len()).map(value).collect();
        formula.fold(|term: Term<'_, Vec<bool>>| match term {
            Term::Constant(value) => each(&|_| value),
            Term::Atom(name) => each(&|step| self.states[step].is_true(name)),
            Term::Event(..) | Term::Test(_) => unreachable!("these problems are about states"),
            Term::Unary(op, p) => each(&|step| match op {
                UnaryOp::Within(steps) => self.from(step).take(steps as usize + 1).any(|it| p[it]),
                UnaryOp::Throughout(steps) => {
                    self.from(step).take(steps as usize + 1).all(|it| p[it])
                }
                UnaryOp::Not => !p[step],
                UnaryOp::Next => p[self.from(step).nth(1).unwrap()],
                UnaryOp::Eventually => self.from(step).any(|step| p[step]),
                UnaryOp::Always => self.from(step).all(|step| p[step]),
            }),
            Term::Chain(op, operands) => each(&|step| {
                let [p, q] = &operands[..] else { panic!("random chains have two operands") };
                let first = |stop: &dyn Fn(usize) -> bool| self.from(step).find(|&step| stop(step));
                match op {
                    BinaryOp::And => p[step] && q[step],
                    BinaryOp::Or => p[step] || q[step],
                    BinaryOp::Implies => !p[step] || q[step],
                    BinaryOp::Iff => p[step] == q[step],
                    BinaryOp::Until => first(&|at| q[at] || !p[at]).is_some_and(|at| q[at]),
                    BinaryOp::WeakUntil => first(&|at| q[at] || !p[at]).is_none_or(|at| q[at]),
                    BinaryOp::Release => first(&|at| p[at] || !q[at]).is_none_or(|at| q[at]),
                }
            }),
        })
    }

    fn obeys_world(&self) -> bool {
        self.world.always.iter().all(|formula| !self.values(formula).contains(&false))
    }

    /// The paper's Ψ.
    fn keeps_guarantees(&self, structure: &Structure, step: usize) -> bool {
        let node = structure.node(self.states[step].select(structure).selected);
        let runs = node.guard.as_ref().is_none_or(|guard| self.states[step].holds(guard));
        let model = self.world.model(&node.call.action).filter(|_| runs);
        model.is_none_or(|model| model.ensures.iter().all(|formula| self.values(formula)[step]))
    }

    /// Whether the run meets what the problem assumes, and whether it breaks the claim, or for
    /// `reaches` shows it.
    fn judge(&self, problem: &Problem) -> (bool, bool) {
        let subject = &problem.subject().structure;
        match problem.claim() {
            claim @ (Claim::Satisfies(formula) | Claim::Reaches(formula)) => {
                let allowed = self.obeys_world()
                    && self.world.initially.iter().all(|formula| self.values(formula)[0])
                    && (0..self.states.len()).all(|step| self.keeps_guarantees(subject, step));
                let values = self.values(formula);
                let is_found =
                    if let Claim::Reaches(_) = claim { values.contains(&true) } else { !values[0] };
                (allowed, allowed && is_found)
            }
            Claim::Refines { original, .. } => {
                let allowed = self.obeys_world() && self.keeps_guarantees(subject, 0);
                let returned = |structure| self.states[0].select(structure).returned;
                let differ =
                    self.obeys_world() && returned(subject) != returned(&original.structure);
                (allowed, differ || allowed && !self.keeps_guarantees(&original.structure, 0))
            }
        }
    }
}

fn decide(problem: &Problem) -> Verdict {
    problem.decide(Limits::default(), &|| false, &|_| {}).verdict
}

#[test]
fn counterexamples_replay_and_random_runs_refute_no_other_verdict() {
    let states = random::states();
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let world = random::world(rng);
        let claim = match seed % 3 {
            0 => Claim::Refines { original: random::definition(rng, 2), context: None },
            _ => Claim::Satisfies(random::formula(rng, 3, true)),
        };
        let problem = Problem::new(&world, random::definition(rng, 4), claim);
        let verdict = decide(&problem);
        *counts.entry(verdict.name()).or_default() += 1;
        if let Verdict::Fails(found) = &verdict {
            let Steps::States(steps) = &found.steps else { panic!("seed {seed}: {found:?}") };
            let run = Run::new(&world, steps.iter().map(|step| &step.state), found.loop_start);
            assert!(run.judge(&problem).1, "seed {seed}: {found:?}");
            if let Violation::Specification(part) | Violation::Guarantee(_, part) = &found.violation
            {
                assert!(!run.values(&part.formula)[0], "seed {seed}: {found:?}");
            }
            continue;
        }
        for _ in 0..100 {
            let length = rng.usize(1..4);
            let loop_start = rng.usize(..length);
            let run = Run::new(
                &world,
                (0..length).map(|_| &states[rng.usize(..states.len())]),
                loop_start,
            );
            let (allowed, broken) = run.judge(&problem);
            assert!(
                !if verdict == Verdict::Holds { broken } else { allowed },
                "seed {seed}: {verdict:?}"
            );
        }
    }
    assert_eq!(counts.keys().collect::<Vec<_>>(), [&"fails", &"holds", &"vacuous"]);
    assert!(counts.values().all(|&count| count >= 30), "{counts:?}");
}

#[test]
fn no_random_run_gets_there_sooner_than_a_witness() {
    let (states, mut counts) = (random::states(), BTreeMap::new());
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (world, formula) = (random::world(rng), random::formula(rng, 3, false));
        let claim = Claim::Reaches(formula.clone());
        let problem = Problem::new(&world, random::definition(rng, 4), claim);
        let outcome = problem.decide(Limits::default(), &|| false, &|_| {});
        *counts.entry(outcome.verdict.name()).or_insert(0) += 1;
        assert_eq!(outcome.witness.is_some(), outcome.verdict == Verdict::Holds, "seed {seed}");
        let length = outcome.witness.map(|witness| {
            let Steps::States(steps) = witness.steps else { panic!("seed {seed}") };
            let last = Valuation::new(&world, &steps[steps.len() - 1].state);
            assert!(last.holds(&formula), "seed {seed}");
            steps.len()
        });
        for _ in 0..100 {
            let loop_start = rng.usize(..3);
            let run =
                Run::new(&world, (0..3).map(|_| &states[rng.usize(..states.len())]), loop_start);
            let first = run.values(&formula).iter().position(|&holds| holds);
            if let Some(first) = first.filter(|_| run.judge(&problem).1) {
                assert!(length.is_some_and(|length| length <= first + 1), "seed {seed}");
            }
        }
    }
    assert!(counts.len() == 3 && counts.values().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn a_conflict_is_vacuous_and_each_of_its_assumptions_is_needed() {
    let mut conflicts = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let mut world = random::world(rng);
        world.always.extend((0..2).map(|_| random::formula(rng, 2, true)));
        world
            .actions
            .values_mut()
            .for_each(|action| action.model.as_mut().unwrap().ensures.clear());
        let subject = random::definition(rng, 2);
        let verdict = |world: &World| {
            decide(&Problem::new(world, subject.clone(), Claim::Satisfies(Formula::constant(true))))
        };
        let Verdict::Vacuous(conflict) = verdict(&world) else { continue };
        conflicts += 1;
        for dropped in 0..=conflict.assumptions.len() {
            let mut world = World { initially: Vec::new(), always: Vec::new(), ..world.clone() };
            for (_, kept) in
                conflict.assumptions.iter().enumerate().filter(|(index, _)| *index != dropped)
            {
                match kept.origin {
                    Origin::Initially(_) => world.initially.push(kept.formula.clone()),
                    _ => world.always.push(kept.formula.clone()),
                }
            }
            let expected = if dropped == conflict.assumptions.len() { "vacuous" } else { "holds" };
            assert_eq!(verdict(&world).name(), expected, "seed {seed}");
        }
    }
    assert!(conflicts > 40, "{conflicts}");
}
