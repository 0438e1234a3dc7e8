use dstruct_graph::{Bounds, Expansion, Graph, Label, NodeId, Overflow};
use fastrand::Rng;

use crate::random::{self, Arcs, Tree, build, expand};

/// A graph, perhaps negated, with another in place of each node.
struct Nest {
    graph: Graph,
    negated: bool,
    inner: Vec<Option<Nest>>,
}

impl Nest {
    fn random(rng: &mut Rng, depth: usize) -> Nest {
        let graph = random::graph(rng, 4, false);
        let inner = |_| (depth > 0 && rng.bool()).then(|| Nest::random(rng, depth - 1));
        Nest { inner: graph.nodes().map(inner).collect(), graph, negated: rng.bool() }
    }

    fn add_to(&self, expansion: &mut Expansion) -> Result<NodeId, Overflow> {
        Expansion::expand_each(expansion, &self.graph, self.negated, |expansion, node| match &self
            .inner[node]
        {
            Some(inner) => inner.add_to(expansion),
            None => expansion.add_node(),
        })
    }

    fn by_definition(&self) -> Graph {
        let swap =
            |(tail, label, head): (_, &Label, _)| (tail, label.negated_if(self.negated), head);
        let mut current =
            build(self.graph.node_count(), &Arcs::from_iter(self.graph.arcs().map(swap)));
        for (original, inner) in self.inner.iter().enumerate() {
            let Some(inner) = inner else { continue };
            let node = current.order.iter().position(|&node| node == original).unwrap();
            let mut next = expand(&current.graph, node, &inner.by_definition());
            for node in &mut next.order {
                *node = current.order.get(*node).copied().unwrap_or(usize::MAX);
            }
            current = next;
        }
        current.graph
    }
}

#[test]
fn expansion_follows_the_definition_up_to_its_limit() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let nest = Nest::random(&mut rng, 3);
        let expected = nest.by_definition();
        let mut expansion = Expansion::new(expected.edge_count());
        let source = nest.add_to(&mut expansion).unwrap();
        let found = expansion.finish();
        if let Some(too_few) = expected.edge_count().checked_sub(1) {
            assert_eq!(nest.add_to(&mut Expansion::new(too_few)), Err(Overflow));
        }
        assert_eq!((found.graph, found.order[0]), (expected, source));
    }
}

/// The node at which a run stops, when `act` gives a node's selected action and its value.
fn select(graph: &Graph, act: impl Fn(NodeId) -> (NodeId, Label)) -> (NodeId, Label) {
    let mut node = 0;
    while let Some(next) = graph.successor(node, &act(node).1) {
        node = next;
    }
    act(node)
}

/// Ticks `tree`, whose leaves are numbered from the left starting at `next`.
fn tick(tree: &Tree, next: &mut NodeId, returns: &[Label]) -> (NodeId, Label) {
    let Tree::Operator(label, children) = tree else {
        *next += 1;
        return (*next - 1, returns[*next - 1].clone());
    };
    let results: Vec<_> = children.iter().map(|child| tick(child, next, returns)).collect();
    let stop = results.iter().find(|(_, returned)| returned != label);
    stop.unwrap_or(&results[results.len() - 1]).clone()
}

#[test]
fn a_lowered_tree_selects_what_a_tick_selects() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let (leaves, labels) = (rng.usize(1..=20), rng.usize(1..=4));
        let tree = Tree::random(&mut rng, leaves, labels).compressed();
        let graph = tree.graph();
        for _ in 0..20 {
            let returns: Vec<Label> =
                graph.nodes().map(|_| random::label(rng.usize(..=labels))).collect();
            let selected = select(&graph, |node| (node, returns[node].clone()));
            assert_eq!(selected, tick(&tree, &mut 0, &returns), "{tree:?}");
        }
    }
}

#[test]
fn contracting_a_module_changes_no_selection_and_expanding_undoes_it() {
    let mut rng = Rng::with_seed(2);
    let mut proper = 0;
    for _ in 0..5000 {
        let graph = random::graph(&mut rng, 12, false);
        let first = rng.usize(graph.nodes());
        let nodes = first..=rng.usize(first..graph.node_count());
        let contraction = graph.contract(nodes.clone());
        assert_eq!(contraction.is_some(), Bounds::new(&graph).is_module(nodes));
        let Some(parts) = contraction else { continue };
        let (outer, inner) = (&parts.outer, &parts.inner);
        assert_eq!(expand(&outer.graph, parts.node, &inner.graph).graph, graph);
        proper += usize::from(outer.order.len() > 1 && inner.order.len() > 1);
        for _ in 0..20 {
            let returns: Vec<Label> =
                graph.nodes().map(|_| random::label(rng.usize(..4))).collect();
            let act = |node: NodeId| (node, returns[node].clone());
            let module = select(&inner.graph, |node| act(inner.order[node]));
            let outer_act =
                |node| if node == parts.node { module.clone() } else { act(outer.order[node]) };
            assert_eq!(select(&outer.graph, outer_act), select(&graph, act));
        }
    }
    assert!(proper > 300, "{proper}");
}
