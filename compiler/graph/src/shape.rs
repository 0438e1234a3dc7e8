//! Decides whether a set of arcs is a decision structure.

use rustc_hash::FxHashMap;

use crate::{Edge, Graph, NodeId};

/// Why a set of arcs is not a decision structure. Nodes have the builder's numbers, and arcs are
/// counted in the order in which they were added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ShapeError {
    Empty,
    /// Two arcs leave one node with one label.
    DuplicateLabel {
        first: usize,
        second: usize,
    },
    MultipleSources(Vec<NodeId>),
    /// The arcs of one cycle, in order.
    Cycle(Vec<usize>),
}

/// The nodes of `draft` in reverse postorder. `arcs` are its arcs as they were added.
pub(crate) fn canonical_order(
    draft: &Graph,
    arcs: &[(u32, Edge)],
) -> Result<Vec<NodeId>, Vec<ShapeError>> {
    if draft.node_count() == 0 {
        return Err(vec![ShapeError::Empty]);
    }
    let mut errors = duplicate_labels(draft, arcs);
    let mut entered = vec![false; draft.node_count()];
    for edge in &draft.edges {
        entered[edge.target()] = true;
    }
    let sources: Vec<NodeId> = draft.nodes().filter(|&node| !entered[node]).collect();
    let mut order = postorder(draft, &sources).unwrap_or_else(|cycle| {
        errors.push(ShapeError::Cycle(arcs_along(&cycle, arcs)));
        Vec::new()
    });
    if sources.len() > 1 {
        errors.push(ShapeError::MultipleSources(sources));
    }
    order.reverse();
    if errors.is_empty() { Ok(order) } else { Err(errors) }
}

fn duplicate_labels(draft: &Graph, arcs: &[(u32, Edge)]) -> Vec<ShapeError> {
    let repeats = |node| draft.out(node).windows(2).any(|pair| pair[0].label() == pair[1].label());
    if !draft.nodes().any(repeats) {
        return Vec::new();
    }
    let mut first_use = FxHashMap::default();
    let repeat = |(second, &(source, edge)): (usize, &(u32, Edge))| {
        let first = *first_use.entry((source, edge.label())).or_insert(second);
        (first != second).then_some(ShapeError::DuplicateLabel { first, second })
    };
    arcs.iter().enumerate().filter_map(repeat).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Finished,
}

/// Lists the nodes in postorder. If there is a cycle, the error holds its nodes.
fn postorder(draft: &Graph, sources: &[NodeId]) -> Result<Vec<NodeId>, Vec<NodeId>> {
    let mut visits = vec![Visit::New; draft.node_count()];
    let mut order = Vec::with_capacity(draft.node_count());
    let mut path: Vec<(NodeId, usize)> = Vec::new();
    // A cycle need not be reachable from any source.
    for root in sources.iter().copied().chain(draft.nodes()) {
        if visits[root] == Visit::New {
            visits[root] = Visit::Open;
            path.push((root, 0));
        }
        while let Some((node, next)) = path.last_mut() {
            let Some(edge) = draft.out(*node).get(*next) else {
                visits[*node] = Visit::Finished;
                order.push(*node);
                path.pop();
                continue;
            };
            *next += 1;
            let target = edge.target();
            match visits[target] {
                Visit::New => {
                    visits[target] = Visit::Open;
                    path.push((target, 0));
                }
                Visit::Open => {
                    let nodes = path.iter().map(|&(node, _)| node);
                    return Err(nodes.skip_while(|&node| node != target).collect());
                }
                Visit::Finished => {}
            }
        }
    }
    Ok(order)
}

fn arcs_along(cycle: &[NodeId], arcs: &[(u32, Edge)]) -> Vec<usize> {
    let heads = cycle.iter().cycle().skip(1);
    let steps: FxHashMap<_, _> = cycle.iter().copied().zip(heads.copied()).zip(0..).collect();
    let mut found = vec![0; cycle.len()];
    for (index, &(source, edge)) in arcs.iter().enumerate().rev() {
        if let Some(&step) = steps.get(&(source as NodeId, edge.target())) {
            found[step] = index;
        }
    }
    found
}
