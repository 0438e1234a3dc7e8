//! Orders things after what they depend on. Imports, definitions and formulas can form chains of
//! any length, so they are visited in this order and never by recursion.

use std::hash::Hash;

use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order<T> {
    /// Each after its dependencies, except around a cycle.
    pub nodes: Vec<T>,
    /// Cycles that share no node, at least one wherever there are any. Each node depends on the
    /// next, and the last on the first.
    pub cycles: Vec<Vec<T>>,
}

struct Visit<T, I> {
    node: T,
    dependencies: I,
    /// The nodes on the path from this depth up to here are in no reported cycle.
    unreported_from: usize,
}

pub fn dependency_order<T: Copy + Eq + Hash, I: Iterator<Item = T>>(
    roots: impl IntoIterator<Item = T>,
    dependencies: impl Fn(T) -> I,
) -> Order<T> {
    let mut order = Order { nodes: Vec::new(), cycles: Vec::new() };
    // A node's depth while it is on the path, and `None` once it is finished.
    let mut depths: FxHashMap<T, Option<usize>> = FxHashMap::default();
    let mut path: Vec<Visit<T, I>> = Vec::new();
    let mut roots = roots.into_iter();
    loop {
        let next = match path.last_mut() {
            Some(frame) => frame.dependencies.next(),
            None => roots.next(),
        };
        let Some(node) = next else {
            let Some(finished) = path.pop() else { return order };
            depths.insert(finished.node, None);
            order.nodes.push(finished.node);
            continue;
        };
        let unreported_from = path.last().map_or(0, |frame| frame.unreported_from);
        match depths.get(&node) {
            None => {
                depths.insert(node, Some(path.len()));
                path.push(Visit { node, dependencies: dependencies(node), unreported_from });
            }
            Some(&Some(start)) if start >= unreported_from => {
                order.cycles.push(path[start..].iter().map(|frame| frame.node).collect());
                for (depth, frame) in path.iter_mut().enumerate().skip(start) {
                    frame.unreported_from = depth + 1;
                }
            }
            Some(_) => {}
        }
    }
}
