use std::cell::Cell;

use dstruct_graph::{
    AddedArc, Analysis, Budget, Decomposition, Graph, LabelId, NoRepair, NodeId, Repair,
};
use fastrand::Rng;

use crate::random::{self, Arcs, Tree, build, expand, parse};
use crate::smallest_tree::{by_adding_arcs, by_listing_trees};

/// Finds a repair, and checks that it is one.
fn repair_with(
    graph: &Graph,
    steps: usize,
    never_taken: &dyn Fn(NodeId, LabelId) -> bool,
) -> Result<Repair, NoRepair> {
    let repair =
        Repair::find(graph, &Decomposition::new(graph), &Budget::steps(steps as u64), never_taken)?;
    assert!(Analysis::new(&repair.apply(graph).graph).classes.kbt, "{graph:?} {repair:?}");
    Ok(repair)
}

fn fewest(graph: &Graph, steps: usize) -> Option<usize> {
    match repair_with(graph, steps, &|_, _| false) {
        Ok(repair) if repair.is_fewest() => Some(repair.arcs.len()),
        Err(NoRepair::MixedEntry { .. } | NoRepair::NoSplit { .. }) => None,
        unproven => panic!("{unproven:?} for {graph:?}"),
    }
}

#[test]
fn small_repairs_match_trying_every_set_of_arcs() {
    let mut rng = Rng::with_seed(1);
    let mut seen = std::collections::HashSet::new();
    for round in 0..3000 {
        let graph = random::graph(&mut rng, 5, round % 8 != 0);
        let slots = graph.node_count() * graph.labels().len() - graph.edge_count();
        if graph.node_count().pow(slots as u32) <= 4096 && seen.insert(graph.clone()) {
            let expected = by_adding_arcs(&graph);
            assert_eq!(fewest(&graph, usize::MAX), expected, "{graph:?}");
            assert_eq!(by_listing_trees(&graph, &|_, _| true).map(|size| size.0), expected);
        }
    }
    assert!(seen.len() > 100, "{}", seen.len());
}

#[test]
fn repairs_match_trying_every_tree_and_prefer_arcs_never_taken() {
    let mut rng = Rng::with_seed(2);
    let (mut repaired, mut tangled) = (0, 0);
    for _ in 0..1200 {
        let graph = random::graph(&mut rng, 10, true);
        let bits = rng.u64(..);
        let never_taken = |node, label| bits >> ((4 * node + label) % 64) & 1 == 1;
        let found = repair_with(&graph, usize::MAX, &never_taken);
        let size = found.as_ref().ok().map(|repair| {
            assert!(repair.is_fewest());
            let taken = repair.arcs.iter().filter(|arc| !never_taken(arc.source, arc.label));
            (repair.arcs.len(), taken.count())
        });
        assert_eq!(size, by_listing_trees(&graph, &never_taken), "{graph:?}");
        repaired += usize::from(size > Some((0, 0)));
        tangled += usize::from(matches!(found, Err(NoRepair::NoSplit { .. })));
    }
    assert!(repaired > 300 && tangled > 20, "{repaired} {tangled}");
}

#[test]
fn the_best_repair_may_cut_a_module_in_two() {
    // Keeping both `m` paths whole takes four arcs.
    let graph = parse("0s1 0f2 1m3 3m4 4m5 2m6 6m7 7m8").graph;
    let repair = repair_with(&graph, usize::MAX, &|_, _| false).unwrap();
    assert_eq!(Some((repair.arcs.len(), 0)), by_listing_trees(&graph, &|_, _| true));
    assert_eq!(repair.arcs.len(), 3);
}

#[test]
fn the_papers_figure_needs_one_arc() {
    let graph = parse("0f1 1f2 2s3 3f4 0s3 2f4").graph;
    let label = graph.label_id(&random::label(0)).unwrap();
    let arcs = vec![AddedArc { source: 1, label, target: 3 }];
    assert_eq!(repair_with(&graph, 1000, &|_, _| false), Ok(Repair { arcs, at_least: 1 }));
}

#[test]
fn a_node_entered_by_two_labels_is_named_without_any_search() {
    let graph = parse("0s1 1s2 2s3 0f2").graph;
    let expected = NoRepair::MixedEntry { node: 2, arcs: [(0, 0), (1, 1)] };
    assert_eq!(repair_with(&graph, 0, &|_, _| false), Err(expected));
}

#[test]
fn primes_of_ten_large_children_are_proven() {
    let mut rng = Rng::with_seed(3);
    let mut proven = 0;
    while proven < 30 {
        let (labels, extra) = (rng.usize(2..=4), rng.usize(..4));
        let mut graph = random::dag(&mut rng, 10, labels, extra, true);
        if Decomposition::new(&graph).children(0).count() < 10 {
            continue;
        }
        for node in (0..10).rev() {
            graph = expand(&graph, node, &Tree::random(&mut rng, 20, labels).graph()).graph;
        }
        proven += usize::from(fewest(&graph, 10_000_000).is_some());
    }
}

#[test]
fn past_its_budget_the_search_claims_only_what_is_true() {
    let mut rng = Rng::with_seed(4);
    let (mut unproven, mut unknown) = (0, 0);
    for _ in 0..300 {
        let graph = random::graph(&mut rng, 16, true);
        let truth = fewest(&graph, usize::MAX);
        for steps in [0, 100, 300, 1000, 3000] {
            match repair_with(&graph, steps, &|_, _| false) {
                Ok(repair) => {
                    assert!((repair.at_least..=repair.arcs.len()).contains(&truth.unwrap()));
                    unproven += usize::from(!repair.is_fewest());
                }
                Err(NoRepair::OutOfBudget { at_least }) => {
                    assert!(truth.is_none_or(|fewest| fewest >= at_least));
                    unknown += 1;
                }
                Err(_) => assert_eq!(truth, None),
            }
        }
    }
    assert!(unproven > 50 && unknown > 50, "{unproven} {unknown}");
}

fn else_if_chain(branches: usize) -> Graph {
    let branch = |at| [0, 1].map(|side| (2 * at, random::label(side), 2 * at + 1 + side));
    build(2 * branches + 1, &Arcs::from_iter((0..branches).flat_map(branch))).graph
}

#[test]
fn primes_may_nest_deeply() {
    assert_eq!(fewest(&else_if_chain(20_000), 100_000_000), Some(20_000));
}

#[test]
fn cancelling_stops_the_search_at_the_first_poll() {
    let graph = else_if_chain(5000);
    let polls = Cell::new(0);
    let cancelled = || polls.replace(polls.get() + 1) == 0;
    let budget = Budget::unlimited().until(&cancelled);
    let found = Repair::find(&graph, &Decomposition::new(&graph), &budget, |_, _| false);
    assert_eq!((found, polls.get()), (Err(NoRepair::OutOfBudget { at_least: 5000 }), 1));
}
