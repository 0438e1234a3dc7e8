//! Structures in words, for the terminal and the editor.

mod expression;
mod outline;

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use dstruct_graph::NodeId;
use dstruct_model::{Node, Structure};
pub use expression::{expression, is_conditional, operator, tree_text, write_call};
pub use outline::{module_title, outline, report};
use rustc_hash::FxHashSet;

/// Lists name this many things, and count the rest.
const LISTED: usize = 12;

/// "a", "a and b", "a, b and c", or "a, b, … and 7 more".
pub fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let count = items.len();
    let mut items: Vec<String> =
        items.take(if count > LISTED { LISTED - 1 } else { count }).collect();
    if count > LISTED {
        items.push(format!("{} more", thousands(count - items.len())));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// 1,000,000.
pub fn thousands(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

/// "1 node" or "2 nodes".
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(number), if number == 1 { "" } else { "s" })
}

/// Cuts `text` to at most `width` characters and an ellipsis.
pub fn abridge(mut text: String, width: usize) -> String {
    if let Some((end, _)) = text.char_indices().nth(width) {
        text.replace_range(end.., "…");
    }
    text
}

/// A node as messages name it.
pub fn node_name(node: &Node) -> String {
    abridge(node.title(), 60)
}

/// Names nodes as [`node_name`] does, followed by `#` and the id where several have one name.
pub fn distinct_names(structure: &Structure) -> impl Fn(NodeId) -> String {
    let repeated = LazyCell::new(|| {
        let mut seen = FxHashSet::default();
        let names = structure.nodes().iter().map(node_name);
        names.filter_map(|name| seen.replace(name)).collect::<FxHashSet<_>>()
    });
    move |node| match node_name(structure.node(node)) {
        name if repeated.contains(&name) => format!("{name}#{node}"),
        name => name,
    }
}

pub fn node_list(structure: &Structure, nodes: RangeInclusive<NodeId>) -> String {
    list(structure.nodes()[nodes].iter().map(node_name))
}

/// The narrowest class that fits: "BT", "3-BT", "TR", "DT", or "not a BT". A BT whose labels are
/// not `s` and `f` says so.
pub fn class(structure: &Structure) -> String {
    let (classes, labels) = (structure.analysis().classes, structure.graph().labels());
    if classes.bt && labels.iter().all(|label| label.is_boolean()) {
        "BT".into()
    } else if classes.bt {
        let labels = list(labels.iter().map(|label| label.to_string()));
        format!("{} over {labels}", if classes.tr { "TR and BT" } else { "BT" })
    } else if classes.kbt {
        format!("{}-BT", labels.len())
    } else if classes.dt {
        "DT, not a BT".into()
    } else {
        "not a BT".into()
    }
}

/// "BT · cyclomatic 6 · essential 1".
pub fn summary(structure: &Structure) -> String {
    let analysis = structure.analysis();
    format!(
        "{} · cyclomatic {} · essential {}",
        class(structure),
        analysis.cyclomatic,
        analysis.essential
    )
}
