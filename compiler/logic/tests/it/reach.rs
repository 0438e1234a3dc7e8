//! Answers about single states, against a run in every state.

use dstruct_logic::{EnumIndex, Returns, selected_when};
use dstruct_model::{Call, Label, NodeKind, Structure, StructureNode, Valuation, World};
use fastrand::Rng;

use crate::random::{self, LABELS, assemble};

pub(crate) fn unreachable(world: &World, structure: &Structure) -> Vec<usize> {
    dstruct_logic::unreachable(world, &EnumIndex::new(world), structure, 20_000).nodes
}

#[test]
fn answers_match_a_run_in_every_state() {
    let (states, mut findings) = (random::states(), 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (world, structure) = (random::world(rng), random::definition(rng, 7).structure);
        let valuations: Vec<_> = states.iter().map(|state| Valuation::new(&world, state)).collect();
        let runs: Vec<_> =
            valuations.iter().map(|valuation| valuation.select(&structure)).collect();

        let nodes = structure.graph().nodes();
        let missed = nodes.clone().filter(|node| runs.iter().all(|run| !run.path.contains(node)));
        let missed: Vec<_> = missed.collect();
        assert_eq!(unreachable(&world, &structure), missed, "seed {seed}");
        findings += missed.len();

        let enums = EnumIndex::new(&world);
        let mut returns = Returns::new(&world, &enums, &structure);
        for node in nodes {
            for label in LABELS.map(Label::new) {
                let possible = runs.iter().zip(&valuations).any(|(run, valuation)| {
                    run.path.contains(&node)
                        && valuation.returned(structure.node(node)) == Some(label.clone())
                });
                assert_eq!(returns.can_return(node, &label), Some(possible), "seed {seed}");
            }
            let formula = selected_when(&world, &structure, node..=node).unwrap();
            for (state, run) in states.iter().zip(&runs) {
                let mut state = state.clone();
                let atoms =
                    state.returns.values().map(|label| format!("Free returns {label}").into());
                state.truths.extend(atoms);
                let holds = Valuation::new(&world, &state).holds(&formula);
                assert_eq!(holds, run.selected == node, "seed {seed}: {formula:?} in {state:?}");
            }
        }
    }
    assert!(findings > 100, "{findings}");
}

fn condition(name: &str) -> StructureNode {
    StructureNode::new(Call::new(name, NodeKind::Condition))
}

#[test]
fn the_formula_for_a_tree_is_factored() {
    let nodes = ["a", "b", "c", "d", "e"].map(condition).to_vec();
    let arcs = [(0, "f", 1), (0, "s", 2), (1, "s", 2), (2, "f", 3), (2, "s", 4), (3, "s", 4)];
    let tree = assemble(nodes, &arcs).structure;
    let text =
        |node| format!("{:?}", selected_when(&World::default(), &tree, node..=node).unwrap());
    assert_eq!(text(0), "false");
    assert_eq!(text(1), "!a & !b");
    assert_eq!(text(4), "(a | b) & (c | d)");
}

#[test]
fn a_repeated_condition_is_found_across_a_long_sequence() {
    let count = 50_000;
    let mut nodes: Vec<StructureNode> =
        (0..count).map(|index| condition(&format!("c{index}"))).collect();
    nodes.extend([condition("c0"), condition("end")]);
    let mut arcs: Vec<_> = (0..count).map(|index| (index, "s", index + 1)).collect();
    arcs.push((count, "f", count + 1));
    let conditions = nodes.iter().map(|node| node.call.action.clone()).collect();
    let world = World { conditions, ..World::default() };
    assert_eq!(unreachable(&world, &assemble(nodes, &arcs).structure), [count + 1]);
}

#[test]
fn hosts_are_one_action_only_if_their_children_are_equal() {
    let host = |child: &str| {
        let children = Box::new([assemble(vec![condition(child)], &[]).structure]);
        StructureNode::new(Call { children, ..Call::new("Retry", NodeKind::Host) })
    };
    let after = |second: &str| {
        let nodes = vec![host("x"), host(second), condition("end")];
        unreachable(&World::default(), &assemble(nodes, &[(0, "s", 1), (1, "f", 2)]).structure)
    };
    assert_eq!(after("x"), [2]);
    assert_eq!(after("y"), [0; 0]);
}
