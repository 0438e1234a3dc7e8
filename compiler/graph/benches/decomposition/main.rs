//! The decomposition against the paper's FindModules, on behavior trees of 10,000 nodes.

mod find_modules;

use std::hint::black_box;
use std::time::{Duration, Instant};

use dstruct_graph::{Bounds, Decomposition, Expansion, Graph, Label, NodeId};
use fastrand::Rng;

use self::find_modules::find_modules;

const NODES: usize = 10_000;

/// Chooses how many of a subtree's leaves go to its left operand.
type Shape<'a> = &'a mut dyn FnMut(usize) -> usize;

fn main() {
    let mut rng = Rng::with_seed(1);
    let shapes: [(&str, Shape<'_>); 4] = [
        ("random", &mut |leaves| rng.usize(1..leaves)),
        ("balanced", &mut |leaves| leaves / 2),
        ("deep to the left", &mut |leaves| leaves - 1),
        ("deep to the right", &mut |_| 1),
    ];
    println!("{NODES} nodes        FindModules  decomposition   ratio");
    for (name, shape) in shapes {
        let graph = tree(shape);
        assert_agreement(&graph);
        // Rounds alternate, so that a busy machine slows both alike.
        let (mut baseline, mut ours) = (Duration::MAX, Duration::MAX);
        for _ in 0..10 {
            baseline = baseline.min(fastest(1, || find_modules(black_box(&graph))));
            ours = ours.min(fastest(50, || Decomposition::new(black_box(&graph))));
        }
        let ratio = baseline.div_duration_f64(ours);
        println!("{name:<17} {baseline:>12.1?} {ours:>14.1?} {ratio:>6.0}x");
    }
}

/// A tree whose levels alternate between sequence and fallback.
fn tree(shape: Shape<'_>) -> Graph {
    fn add(expansion: &mut Expansion, leaves: usize, sequence: bool, shape: Shape<'_>) -> NodeId {
        if leaves == 1 {
            return expansion.add_node().expect("there is no limit");
        }
        let left = shape(leaves);
        let right = add(expansion, leaves - left, !sequence, shape);
        expansion.push_exit(&Label::from(sequence), right);
        let source = add(expansion, left, !sequence, shape);
        expansion.pop_exits(1);
        source
    }
    let mut expansion = Expansion::new(usize::MAX);
    add(&mut expansion, NODES, true, shape);
    expansion.finish().graph
}

/// With binary operators that alternate, the decomposition lists every module.
fn assert_agreement(graph: &Graph) {
    let decomposition = Decomposition::new(graph);
    let mut ours: Vec<_> = decomposition.modules().iter().map(|module| module.nodes()).collect();
    ours.sort_by_key(|nodes| (*nodes.start(), *nodes.end()));
    assert_eq!(find_modules(graph), ours);
    let bounds = Bounds::new(graph);
    assert!(ours.into_iter().all(|nodes| bounds.is_module(nodes)));
}

fn fastest<T>(runs: usize, run: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(run());
        start.elapsed()
    };
    (0..runs).map(time).min().unwrap_or_default()
}
