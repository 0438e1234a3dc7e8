//! The part that some nodes play in their structure.

use std::ops::RangeInclusive;

use dstruct_db::words::{count, node_name};
use dstruct_db::{Db, Member};
use dstruct_graph::{Label, NodeId};
use dstruct_model::{NodeKind, Structure};
use dstruct_report::describe::module_title;
use dstruct_report::verify::selected_when;

use crate::Markup;
use crate::nodes::{Marked, module_text, modules_over, shared_guard};

const MOST_LISTED: usize = 8;

/// `marked` is one name or one expression, so its nodes are a module.
pub(super) fn describe<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    marked: &Marked<'db>,
    out: &mut Markup,
) {
    let (ast, structure, nodes) = (member.ast(db), &*marked.body.structure, marked.interval());
    // A lone node among library nodes has no arcs, and its parent says what happens next.
    if structure.nodes().len() == 1 && member.root(db).has_engine(db) {
        return;
    }
    out.paragraph();
    let host = marked.host.and_then(|host| member.written(db, host).name()).map(|name| &*ast[name]);
    match host {
        Some(host) => out.text("In this child of ").code(host).text(":"),
        None => out.text("In ").code(member.name(db)).text(":"),
    };
    selection(selected_when(db, member, structure, nodes.clone()).as_deref(), host, out);
    if let Some(guard) = shared_guard(structure, nodes.clone()) {
        out.bullet()
            .text("returns ")
            .code("d")
            .text(" while its guard ")
            .code(&guard)
            .text(" is false");
    }
    exits(structure, nodes.clone(), host, out);
    modules(structure, nodes, out);
}

/// Writes when the nodes are selected. Under a `host`, `formula` only holds within one child, and
/// says nothing of when the host ticks that child.
fn selection(formula: Option<&str>, host: Option<&str>, out: &mut Markup) {
    match (formula, host) {
        (None, _) => out,
        (Some("false"), _) => out.bullet().text("never selected"),
        (Some("true"), None) => out.bullet().text("always selected"),
        (Some(formula), None) => out.bullet().text("selected when ").code(formula),
        (Some(formula), Some(host)) => {
            out.bullet().text("selected when ").code(host).text(" ticks this child");
            if formula == "true" { out } else { out.text(" while ").code(formula) }
        }
    };
}

/// Writes where each return value of the module `nodes` leads.
fn exits(
    structure: &Structure,
    nodes: RangeInclusive<NodeId>,
    host: Option<&str>,
    out: &mut Markup,
) {
    let leaves = |out: &mut Markup| match host {
        Some(host) => _ = out.text(" goes to ").code(host),
        None => _ = out.text(" becomes the result"),
    };
    // A module's last node has every arc that leaves it.
    let (graph, last) = (structure.graph(), *nodes.end());
    for edge in graph.out(last).iter().take(MOST_LISTED) {
        let target = node_name(structure.node(edge.target()));
        out.bullet().code(graph.label(edge.label()).as_str()).text(" leads to ").code(&target);
    }
    if let Some(more @ 1..) = graph.out(last).len().checked_sub(MOST_LISTED) {
        out.bullet().text(&format!("and {}", count(more, "more arc")));
    }
    let is_test = structure.nodes()[nodes].iter().all(|node| node.call.kind == NodeKind::Condition);
    if !is_test {
        let other = if graph.out(last).is_empty() { "" } else { "other " };
        leaves(out.bullet().text(&format!("any {other}value")));
        return;
    }
    for label in [Label::SUCCESS, Label::FAILURE] {
        if graph.successor(last, &label).is_none() {
            leaves(out.bullet().code(label.as_str()));
        }
    }
}

fn modules(structure: &Structure, nodes: RangeInclusive<NodeId>, out: &mut Markup) {
    let mut modules = modules_over(structure, nodes).peekable();
    if modules.peek().is_some() {
        out.paragraph().text("Modules that hold it, smallest first:");
    }
    for index in modules.by_ref().take(MOST_LISTED) {
        out.bullet().text(&module_title(structure, index)).text(": ");
        out.code(&module_text(structure, index));
    }
    if let more @ 1.. = modules.count() {
        out.bullet().text(&format!("and {}", count(more, "larger one")));
    }
}
