//! Whether two definitions have the same graph, and how they differ.

use dstruct_check::repair::arc_text;
use dstruct_db::print::Equivalent;
use dstruct_db::words::{abridge, count, distinct_names, list};
use dstruct_graph::Difference;
use dstruct_model::{Comparison, Structure, StructureNode};

/// A route shows this many of its last labels.
const LABELS_SHOWN: usize = 20;

/// This many host nodes that differ are shown with their children.
const HOSTS_SHOWN: usize = 3;

/// Whether the graphs are the same whatever their actions, and lines that say so.
pub fn equivalence(names: [&str; 2], structures: [&Structure; 2]) -> (bool, Vec<String>) {
    match structures[0].graph().first_difference(structures[1].graph()) {
        None => (true, agreement(names, structures)),
        Some(difference) => (false, disagreement(names, structures, &difference)),
    }
}

fn agreement([a, b]: [&str; 2], structures: [&Structure; 2]) -> Vec<String> {
    let graph = structures[0].graph();
    let (nodes, arcs) = (count(graph.node_count(), "node"), count(graph.edge_count(), "arc"));
    let mut lines = vec![format!("{a} and {b} are structurally equivalent: {nodes}, {arcs}.")];
    // Equivalent graphs are numbered alike.
    let mut comparison = Comparison::default();
    let differs = |&node: &usize| {
        comparison.node(structures[0].node(node)) != comparison.node(structures[1].node(node))
    };
    let different: Vec<usize> = graph.nodes().filter(differs).collect();
    if !different.is_empty() {
        let [one, other] = structures.map(distinct_names);
        let pairs = different.iter().map(|&node| match [one(node), other(node)] {
            [one, other] if one == other => one,
            [one, other] => format!("{one} ({other} in {b})"),
        });
        lines.push(format!("Their actions differ at {}.", list(pairs)));
        let is_host =
            |&node: &usize| structures.iter().all(|it| !it.node(node).call.children.is_empty());
        for node in different.into_iter().filter(is_host).take(HOSTS_SHOWN) {
            for (name, structure) in [a, b].into_iter().zip(structures) {
                lines.push(format!("  in {name}, {}", host_text(structure.node(node))));
            }
        }
    }
    lines
}

fn host_text(host: &StructureNode) -> String {
    abridge(Equivalent::of_call(host).unwrap_or_else(|| host.title()), 80)
}

fn disagreement(
    [a, b]: [&str; 2],
    structures: [&Structure; 2],
    Difference { route, nodes, label, heads, matched }: &Difference,
) -> Vec<String> {
    let skipped = route.len().saturating_sub(LABELS_SHOWN);
    let shown: Vec<&str> = route[skipped..].iter().map(|label| label.as_str()).collect();
    let place = match (route.len(), skipped) {
        (0, _) => "at their sources".into(),
        (_, 0) => format!("after {} from their sources", shown.join(", ")),
        (length, _) => format!("after {} that end in {}", count(length, "arc"), shown.join(", ")),
    };
    let mut lines =
        vec![format!("{a} and {b} are not structurally equivalent. They part {place}:")];
    let names = structures.map(distinct_names);
    for (side, definition) in [a, b].into_iter().enumerate() {
        let tail = names[side](nodes[side]);
        lines.push(match heads[side].map(&names[side]) {
            Some(head) => format!("  in {definition}, {}", arc_text(&tail, label.as_str(), &head)),
            None => format!("  in {definition}, {tail} has no {label} arc"),
        });
    }
    if let Some([one, other]) = *matched {
        let (one, other) = (names[0](one), names[1](other));
        lines.push(format!("  but another arc has matched {one} in {a} with {other} in {b}"));
    }
    lines
}
