use dstruct_graph::{Builder, Graph, Label, NodeId, ShapeError};
use fastrand::Rng;

use crate::random::{self, Arcs, build};

#[test]
fn the_numbering_ignores_how_the_graph_was_written() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..1000 {
        let graph = random::graph(&mut rng, 20, false);
        let mut names: Vec<NodeId> = graph.nodes().collect();
        rng.shuffle(&mut names);
        let mut arcs: Arcs =
            graph.arcs().map(|(a, r, b)| (names[a], r.clone(), names[b])).collect();
        rng.shuffle(&mut arcs);
        let again = build(graph.node_count(), &arcs);
        assert_eq!((&again.graph, again.order), (&graph, names));
        assert!(graph.arcs().all(|(tail, _, head)| tail < head));
    }
}

fn errors(nodes: usize, arcs: &[(NodeId, &str, NodeId)]) -> Vec<ShapeError> {
    let mut builder = Builder::with_nodes(nodes);
    for &(tail, label, head) in arcs {
        builder.add_arc(tail, &Label::new(label), head);
    }
    builder.finish().unwrap_err()
}

#[test]
fn other_graphs_are_refused_with_the_reason() {
    use ShapeError::{Cycle, DuplicateLabel, Empty, MultipleSources};
    assert_eq!(errors(0, &[]), [Empty]);
    assert_eq!(errors(3, &[(0, "s", 1), (2, "s", 1)]), [MultipleSources(vec![0, 2])]);
    assert_eq!(errors(3, &[(0, "s", 1), (0, "S", 2)]), [DuplicateLabel { first: 0, second: 1 }]);
    assert_eq!(errors(1, &[(0, "s", 0)]), [Cycle(vec![0])]);
    assert_eq!(errors(3, &[(2, "f", 1), (1, "s", 2)]), [Cycle(vec![1, 0])]);
}

fn follow(graph: &Graph, route: &[Label]) -> Option<NodeId> {
    route.iter().try_fold(0, |node, label| graph.successor(node, label))
}

#[test]
fn a_difference_is_found_exactly_when_graphs_differ_and_is_real() {
    let mut rng = Rng::with_seed(2);
    let mut counts = [0; 3];
    for _ in 0..20_000 {
        let nodes = rng.usize(3..6);
        let graphs = [0, 1].map(|_| random::dag(&mut rng, nodes, 2, 8, false));
        let Some(difference) = graphs[0].first_difference(&graphs[1]) else {
            assert_eq!(graphs[0], graphs[1]);
            counts[0] += 1;
            continue;
        };
        assert_ne!(graphs[0], graphs[1]);
        for (side, graph) in graphs.iter().enumerate() {
            assert_eq!(follow(graph, &difference.route), Some(difference.nodes[side]));
            let head = graph.successor(difference.nodes[side], &difference.label);
            assert_eq!(head, difference.heads[side]);
        }
        let odd = |side: usize| match difference.matched {
            Some(matched) => difference.heads[side].unwrap() == matched[side],
            None => difference.heads[side].is_none(),
        };
        assert_ne!(odd(0), odd(1));
        counts[1 + usize::from(difference.matched.is_some())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
