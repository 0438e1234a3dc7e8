//! The decomposition against the paper's FindModules, on behavior trees of 10,000 nodes.

mod find_modules;

use std::hint::black_box;
use std::time::{Duration, Instant};

use dstruct_graph::{Decomposition, Expansion, Graph, Label, NodeId};
use fastrand::Rng;

use self::find_modules::{Arrays, Maps, find_modules};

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
    println!("| BT of {NODES} nodes | decomposition | FindModules | FindModules on arrays |");
    println!("| --- | ---: | ---: | ---: |");
    for (name, shape) in shapes {
        let graph = &tree(shape);
        assert_agreement(graph);
        // Rounds alternate, so that a busy machine slows all alike.
        let [mut ours, mut maps, mut arrays] = [Duration::MAX; 3];
        for _ in 0..5 {
            ours = ours.min(fastest(50, || Decomposition::new(black_box(graph))));
            maps = maps.min(fastest(1, || find_modules::<Maps>(black_box(graph))));
            arrays = arrays.min(fastest(1, || find_modules::<Arrays>(black_box(graph))));
        }
        let beside = |time: Duration| format!("{time:.0?} ({:.0}×)", time.div_duration_f64(ours));
        println!("| {name} | {ours:.0?} | {} | {} |", beside(maps), beside(arrays));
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
    assert_eq!(find_modules::<Maps>(graph), ours);
    assert_eq!(find_modules::<Arrays>(graph), ours);
}

fn fastest<T>(runs: usize, run: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(run());
        start.elapsed()
    };
    (0..runs).map(time).min().unwrap_or_default()
}
