use dstruct_graph::{
    Analysis, Bounds, Child, Classes, Decomposition, Expansion, Graph, ModuleKind, Step,
};
use fastrand::Rng;

use crate::definitions::{self, Set, has, is_subset, members, set};
use crate::find_modules::{Arrays, Maps, find_modules};
use crate::random::{self, Tree};

fn small_graphs(seed: u64, count: usize) -> impl Iterator<Item = Graph> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(move |_| random::graph(&mut rng, 9, false))
}

fn intervals(graph: &Graph) -> impl Iterator<Item = (usize, usize)> {
    graph.nodes().flat_map(|first| (first..graph.node_count()).map(move |last| (first, last)))
}

#[test]
fn the_modules_are_the_intervals_that_the_bounds_accept() {
    let mut with_parallel_arcs = 0;
    for graph in small_graphs(1, 1000) {
        let bounds = Bounds::new(&graph);
        let accepted = intervals(&graph).filter(|&(first, last)| bounds.is_module(first..=last));
        let mut found: Vec<Set> = accepted.map(|(first, last)| set(first..=last)).collect();
        found.sort_unstable();
        assert_eq!(found, definitions::modules(&graph), "{graph:?}");
        let is_parallel = |(a, r, b)| graph.arcs().any(|(c, q, d)| (a, b) == (c, d) && r != q);
        with_parallel_arcs += usize::from(graph.arcs().any(is_parallel));
    }
    assert!(with_parallel_arcs > 100);
}

#[test]
fn the_benchmarks_baseline_finds_the_same_modules() {
    for graph in small_graphs(2, 500).chain([random::parse("0s1 1s2 0f2").graph]) {
        assert_eq!(find_modules::<Maps>(&graph), find_modules::<Arrays>(&graph));
        let mut found: Vec<Set> = find_modules::<Maps>(&graph).into_iter().map(set).collect();
        found.extend(graph.nodes().map(|node| 1 << node));
        found.sort_unstable();
        assert_eq!(found, definitions::modules(&graph), "{graph:?}");
    }
}

#[test]
fn the_smallest_module_is_the_least_that_holds_the_nodes() {
    for graph in small_graphs(3, 400) {
        let (bounds, all) = (Bounds::new(&graph), definitions::modules(&graph));
        assert_eq!(bounds.smallest_module([]), None);
        for nodes in 1..1 << graph.node_count() {
            let holding = all.iter().copied().filter(|&module| is_subset(nodes, module));
            let least = holding.reduce(|a, b| a & b);
            assert_eq!(bounds.smallest_module(members(nodes)).map(set), least, "{graph:?}");
        }
    }
}

#[test]
fn the_decomposition_and_its_measures_follow_the_definitions() {
    for graph in small_graphs(4, 1500) {
        let all = definitions::modules(&graph);
        let analysis = Analysis::new(&graph);
        let tree = &analysis.decomposition;
        assert_eq!(tree.nodes(tree.root()), 0..=graph.node_count() - 1);
        let mut essential = 1;
        for (index, module) in tree.modules().iter().enumerate() {
            let (children, path) = definitions::children(&graph, &all, set(module.nodes()));
            let found: Vec<Set> =
                tree.children(index).map(|child| set(tree.nodes(child))).collect();
            assert_eq!(found, children, "{graph:?}");
            let kind = path
                .map_or(ModuleKind::Prime, |labels| ModuleKind::Path(labels.into_iter().collect()));
            assert_eq!(module.kind, kind, "{graph:?}");
            let quotient = definitions::quotient(&graph, &children);
            assert_eq!(tree.quotient_arcs(&graph, index), Vec::from_iter(quotient.clone()));
            assert_eq!(module.cyclomatic, definitions::cyclomatic(&quotient, children.len()));
            essential = essential.max(module.cyclomatic);
        }
        let singletons: Vec<Set> = graph.nodes().map(|node| 1 << node).collect();
        let whole = definitions::quotient(&graph, &singletons);
        assert_eq!(analysis.cyclomatic, definitions::cyclomatic(&whole, graph.node_count()));
        assert_eq!(analysis.essential, essential, "{graph:?}");
    }
}

/// Whether the nodes `x` are one node, or two trees joined by one label.
fn is_tree(graph: &Graph, all: &[Set], x: Set) -> bool {
    let splits = |&left: &Set| {
        let halves = [left, x & !left];
        all.contains(&halves[1])
            && definitions::quotient(graph, &halves).len() == 1
            && halves.iter().all(|&half| is_tree(graph, all, half))
    };
    x.count_ones() == 1 || all.iter().filter(|&&left| is_subset(left, x)).any(splits)
}

#[test]
fn the_classes_follow_the_definitions() {
    let mut seen = std::collections::HashSet::new();
    for graph in small_graphs(5, 1500) {
        let everything = set(0..=graph.node_count() - 1);
        let kbt = is_tree(&graph, &definitions::modules(&graph), everything);
        let labels = graph.labels().len();
        let branches = |node| {
            graph.arcs().filter(|arc| arc.2 == node).count() <= 1
                && [0, 2].contains(&graph.out(node).len())
        };
        let dt = labels <= 2 && graph.nodes().all(branches);
        let classes = Classes { bt: kbt && labels <= 2, kbt, dt, tr: kbt && labels <= 1 };
        assert_eq!(Analysis::new(&graph).classes, classes, "{graph:?}");
        seen.insert(classes);
    }
    assert_eq!(seen.len(), 6, "{seen:?}");
}

fn steps(tree: &Decomposition, child: Child) -> Vec<Step> {
    match child {
        Child::Node(node) => vec![Step::Node(node)],
        Child::Module(index) => {
            let inner = tree.children(index).flat_map(|child| steps(tree, child));
            [Step::Enter(index)].into_iter().chain(inner).chain([Step::Leave(index)]).collect()
        }
    }
}

#[test]
fn walks_parents_and_ancestors_agree_with_the_children() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..300 {
        let graph = random::graph(&mut rng, 30, false);
        let tree = Decomposition::new(&graph);
        let indices = 0..tree.modules().len();
        for root in indices.clone().map(Child::Module).chain(graph.nodes().map(Child::Node)) {
            assert_eq!(Vec::from_iter(tree.walk(root)), steps(&tree, root));
        }
        for node in graph.nodes() {
            let holds = |&index: &usize| has(set(tree.modules()[index].nodes()), node);
            let holding: Vec<usize> = indices.clone().rev().filter(holds).collect();
            assert_eq!(Vec::from_iter(tree.ancestors(node)), holding);
        }
    }
}

fn read_back(graph: &Graph, tree: &Decomposition, child: Child) -> Tree {
    let Child::Module(index) = child else { return Tree::Leaf };
    let label = graph.label(tree.modules()[index].operator().unwrap()).clone();
    Tree::Operator(label, tree.children(index).map(|child| read_back(graph, tree, child)).collect())
}

#[test]
fn trees_come_back_compressed() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..1000 {
        let (leaves, labels) = (rng.usize(1..60), rng.usize(1..=5));
        let written = Tree::random(&mut rng, leaves, labels);
        let graph = written.graph();
        let tree = Decomposition::new(&graph);
        assert_eq!(read_back(&graph, &tree, tree.root()), written.compressed());
    }
}

#[test]
fn a_tree_may_be_half_a_million_deep() {
    const DEPTH: usize = 500_000;
    for leans_left in [false, true] {
        let mut expansion = Expansion::new(usize::MAX);
        let mut next = expansion.add_node().unwrap();
        for level in 0..DEPTH {
            expansion.push_exit(&random::label(level % 2), next);
            next = expansion.add_node().unwrap();
            expansion.pop_exits(usize::from(!leans_left));
        }
        let Analysis { classes, decomposition: tree, .. } =
            Analysis::new(&expansion.finish().graph);
        assert!(classes.bt);
        assert_eq!(tree.walk(tree.root()).count(), 3 * DEPTH + 1);
        assert_eq!(tree.ancestors(if leans_left { 0 } else { DEPTH }).count(), DEPTH);
    }
}
