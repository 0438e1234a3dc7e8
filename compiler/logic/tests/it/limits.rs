//! Problems that are too hard, too wide or too deep.

use std::cell::Cell;
use std::time::Duration;

use dstruct_logic::{Claim, Limits, Problem, Stop, Verdict, selected_when, smv};
use dstruct_model::{BinaryOp, Call, Definition, Formula, NodeKind, StructureNode, UnaryOp, World};

use crate::random::assemble;
use crate::reach::unreachable;

fn atom(prefix: &str, index: usize) -> Formula {
    Formula::atom(format!("{prefix}{index}"))
}

fn test(name: &str) -> StructureNode {
    StructureNode::new(Call::new(name, NodeKind::Condition))
}

fn satisfies(world: &World, formula: Formula) -> Problem {
    Problem::new(world, assemble(vec![test("idle")], &[]), Claim::Satisfies(formula))
}

fn decide(problem: &Problem, limits: Limits) -> Verdict {
    problem.decide(limits, &|| false, &|_| {}).verdict
}

/// Random clauses over many variables have no small diagram in any order.
fn hard_formula() -> Formula {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut clause = |_| {
        let literals = [(); 3].map(|()| atom("x", rng.usize(..300)));
        Formula::chain(BinaryOp::Or, &literals)
    };
    Formula::chain(BinaryOp::And, &(0..900).map(&mut clause).collect::<Vec<_>>())
}

fn hard() -> Problem {
    satisfies(&World { always: vec![hard_formula()], ..World::default() }, atom("x", 0))
}

#[test]
fn each_limit_ends_a_hard_check() {
    let time = Limits { time: Some(Duration::from_millis(50)), ..Limits::default() };
    assert_eq!(decide(&hard(), time), Verdict::from(Stop::Time));
    assert_eq!(
        decide(&hard(), Limits { time: None, memory: 1 << 20 }),
        Verdict::from(Stop::Memory)
    );

    let reports = Cell::new(0);
    let outcome =
        hard().decide(Limits::default(), &|| reports.get() == 2, &|_| reports.update(|n| n + 1));
    assert_eq!(outcome.verdict, Verdict::from(Stop::Cancelled));
}

#[test]
fn memory_is_limited_before_there_is_any_diagram() {
    let labels: Vec<String> = (0..2_000).map(|index| format!("l{index}")).collect();
    let arcs: Vec<_> = labels.iter().zip(0..).map(|(label, n)| (n, &**label, n + 1)).collect();
    let nodes = (0..=labels.len())
        .map(|n| StructureNode::new(Call::new(format!("A{n}"), NodeKind::Action)));
    let subject = assemble(nodes.collect(), &arcs);
    let claim = Claim::Refines { original: subject.clone(), context: None };
    let problem = Problem::new(&World::default(), subject, claim);
    let limits = Limits { time: None, memory: 1 << 20 };
    assert_eq!(decide(&problem, limits), Verdict::from(Stop::Memory));
}

#[test]
fn a_hard_condition_silences_the_questions_about_states() {
    let mut world = World::default();
    world.defined.insert("hard".into(), hard_formula());
    let nodes = vec![test("hard"), test("hard"), test("end")];
    let structure = assemble(nodes, &[(0, "s", 1), (1, "f", 2)]).structure;
    assert_eq!(unreachable(&world, &structure), [0; 0]);
    assert_eq!(selected_when(&world, &structure, 1..=1), None);
}

#[test]
fn many_variables_fit_a_small_stack_and_too_many_are_unknown() {
    let verdict = |count| {
        let atoms: Vec<Formula> = (0..count).map(|index| atom("x", index)).collect();
        let world =
            World { always: vec![Formula::chain(BinaryOp::Or, &atoms)], ..World::default() };
        decide(&satisfies(&world, atom("x", 0)), Limits::default())
    };
    assert_eq!(verdict(10_000).name(), "fails");
    assert_eq!(verdict(40_000), Verdict::from(Stop::Variables));
}

/// `c{n}` and `p{n}` each use the one before twice, and mean what `c0` and `p0` do.
fn doubling(levels: usize) -> (World, Definition) {
    let mut world = World::default();
    world.specs.insert("p0".into(), Formula::unary(UnaryOp::Always, &atom("c", levels)));
    for level in 0..levels {
        for (prefix, table) in [("c", &mut world.defined), ("p", &mut world.specs)] {
            let weaker = Formula::chain(BinaryOp::Or, [&atom(prefix, level), &Formula::atom("x")]);
            let same = Formula::chain(BinaryOp::And, [&atom(prefix, level), &weaker]);
            table.insert(format!("{prefix}{}", level + 1).into(), same);
        }
    }
    let nodes = vec![test(&format!("c{levels}")), test("c0"), test("end")];
    (world, assemble(nodes, &[(0, "s", 1), (1, "f", 2)]))
}

#[test]
fn definitions_that_double_are_decided_and_printed_in_linear_size() {
    for levels in [80, 5_000] {
        let (mut world, definition) = doubling(levels);
        // A chain this long is past the budget of so small a structure.
        let found = unreachable(&world, &definition.structure);
        assert_eq!(found, if levels == 80 { vec![2] } else { vec![] });
        assert_eq!(selected_when(&world, &definition.structure, 1..=1), Some(atom("c", 0)));
        world.always.push(atom("c", 0));
        let problem = Problem::new(&world, definition, Claim::Satisfies(atom("p", levels.min(80))));
        assert_eq!(decide(&problem, Limits::default()), Verdict::Holds);
        assert!(problem.to_spot().unwrap().len() < 2_000 * levels);
        assert!(smv([("doubling", &problem)]).unwrap().len() < 2_000 * levels);
    }
}

#[test]
fn a_problem_ignores_what_it_does_not_use() {
    let (mut world, _) = doubling(3);
    let before = satisfies(&world, atom("c", 1));
    world.defined[2] = Formula::constant(true);
    assert_eq!(satisfies(&world, atom("c", 1)), before);
    world.defined[0] = Formula::constant(true);
    assert_ne!(satisfies(&world, atom("c", 1)), before);
}
