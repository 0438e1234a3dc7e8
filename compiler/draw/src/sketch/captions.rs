//! Where control goes among the children of an item, in words, for the tree view.

use std::collections::{BTreeMap, BTreeSet};

use dstruct_graph::{Decomposition, Edge, Graph, ModuleKind, NodeId};

use crate::face::label_list;

/// For each bundle of arcs out of a child: its labels, and the index of the child that it leads to.
type Routes = Vec<(String, usize)>;

const LONGEST_NAME: usize = 16;

/// The arcs out of the module whose last node is `last`, grouped by the module that they enter.
/// `lasts` has the last node of each module. A module's last node has every arc that leaves it.
pub(super) fn exits(graph: &Graph, last: NodeId, lasts: &[NodeId]) -> BTreeMap<usize, Vec<Edge>> {
    let mut exits: BTreeMap<usize, Vec<Edge>> = BTreeMap::new();
    for &edge in graph.out(last) {
        let head = lasts.partition_point(|&last| last < edge.target());
        if head < lasts.len() {
            exits.entry(head).or_default().push(edge);
        }
    }
    exits
}

pub(super) fn labels(edges: &[Edge], graph: &Graph) -> String {
    label_list(edges.iter().map(|edge| graph.label(edge.label())))
}

/// Captions that describe the quotient of a prime module, one for each child that is shown. The
/// last child shown may stand for several.
pub(super) fn of_module(
    graph: &Graph,
    decomposition: &Decomposition,
    index: usize,
    names: &[Option<&str>],
) -> Vec<String> {
    let module = &decomposition.modules()[index];
    if module.kind != ModuleKind::Prime {
        return Vec::new();
    }
    let earlier = decomposition.children(index).take(names.len() - 1);
    let earlier = earlier.map(|child| *decomposition.nodes(child).end());
    let lasts: Vec<NodeId> = earlier.chain([module.last]).collect();
    let routes = |&last: &NodeId| {
        let exits = exits(graph, last, &lasts).into_iter();
        exits.map(|(head, edges)| (labels(&edges, graph), head)).collect()
    };
    captions(&lasts.iter().map(routes).collect::<Vec<_>>(), names.iter().copied().collect())
}

/// The captions of the `count` children of an `if`.
pub(super) fn of_conditional(count: usize) -> impl Iterator<Item = String> {
    let role = move |child: usize| match child {
        0 => "if",
        _ if child + 1 == count => "else",
        _ if child % 2 == 1 => "then",
        _ => "else if",
    };
    (0..count).map(role).map(String::from)
}

/// A caption for each child. Children go by their `names` if those tell them apart, and else by
/// number.
fn captions(routes: &[Routes], names: Option<Vec<&str>>) -> Vec<String> {
    if routes[1..].iter().all(Vec::is_empty) {
        let answers = || routes[0].iter().map(|(labels, _)| labels.as_str());
        return if answers().eq(["s", "f"]) {
            of_conditional(3).collect()
        } else {
            ["ask".into()]
                .into_iter()
                .chain(answers().map(|labels| format!("on {labels}")))
                .collect()
        };
    }
    let names = names.filter(|names| {
        names.iter().all(|name| name.len() <= LONGEST_NAME)
            && BTreeSet::from_iter(names).len() == names.len()
    });
    let call = |child: usize| match &names {
        Some(names) => names[child].to_string(),
        None => format!("#{}", child + 1),
    };
    let caption = |(child, routes): (usize, &Routes)| {
        let routes = routes.iter().map(|(labels, head)| format!("{labels}→{}", call(*head)));
        let number = names.is_none().then(|| call(child));
        number.into_iter().chain(routes).collect::<Vec<_>>().join("  ")
    };
    routes.iter().enumerate().map(caption).collect()
}
