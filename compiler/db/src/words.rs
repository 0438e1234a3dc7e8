//! Numbers, lists, nodes and classes, as messages spell them.

mod answers;
mod engines;
mod printable;

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use dstruct_graph::NodeId;
use dstruct_model::{Label, Name, Structure, StructureNode, Value};
use dstruct_syntax::quote_name;
use dstruct_tree::{Expr, Instance};
use rustc_hash::FxHashSet;

pub use self::answers::Answers;
pub use self::engines::{library_list, load_doubt_advice, load_doubt_reason};
pub use self::printable::{is_disturbing, printable};
use crate::print::operator;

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
pub fn node_name(node: &StructureNode) -> String {
    abridge(node.title(), 60)
}

/// Its type or operator, and its instance name.
pub fn instance_title(instance: Instance<'_>) -> String {
    expr_title(instance.expr(), instance.instance_name())
}

pub fn expr_title(expr: &Expr, name: Option<&str>) -> String {
    let kind = match expr {
        Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => call.action.to_string(),
        Expr::Chain(label) => format!("`{}`", operator(label)),
        Expr::Not => "`!`".into(),
        Expr::If => "`if`".into(),
        Expr::Guard(_) => "`when`".into(),
        Expr::Rules => "`rules`".into(),
        Expr::Graph(_) | Expr::Named(_) => "`structure`".into(),
    };
    name.map_or_else(|| kind.clone(), |name| format!("{kind} {}", quoted(name)))
}

pub fn quoted(text: &str) -> String {
    Value::String(abridge(text.into(), 60).into()).to_string()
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

/// "sequence (->)", "fallback (?)" or "path (*m)".
pub fn path_title(label: &Label) -> String {
    let name = match label.as_str() {
        "s" => "sequence",
        "f" => "fallback",
        _ => "path",
    };
    format!("{name} ({})", operator(label))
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

pub fn name_list(names: &[Name]) -> String {
    list(names.iter().map(|name| quote_name(name).into_owned()))
}

/// The node type or operator of an expression, as outlines and JSON name it.
pub fn expr_kind(expr: &Expr) -> Name {
    match expr {
        Expr::Call(call) | Expr::Use(call) | Expr::Subtree(call) => call.action.clone(),
        Expr::Chain(label) => path_title(label).into(),
        Expr::Not => "not (!)".into(),
        Expr::If => "if".into(),
        Expr::Rules | Expr::Guard(_) => "rules".into(),
        Expr::Graph(_) | Expr::Named(_) => "structure".into(),
    }
}
