//! The part that some nodes play in their structure.

use std::ops::RangeInclusive;

use dstruct_core::describe::{count, module_title, node_name};
use dstruct_core::verify::selected_when;
use dstruct_core::{Db, Member, Site};
use dstruct_graph::{Label, NodeId};
use dstruct_model::{NodeKind, Structure};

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
    out.paragraph();
    match marked.host.and_then(|host| Site::Expr(host).name(ast)) {
        Some(host) => out.text("In this child of ").code(&ast[host]).text(":"),
        None => out.text("In ").code(member.name(db)).text(":"),
    };
    match selected_when(db, member, structure, nodes.clone()).as_deref() {
        None => {}
        Some("true") => _ = out.bullet().text("always selected"),
        Some("false") => _ = out.bullet().text("never selected"),
        Some(formula) => _ = out.bullet().text("selected when ").code(formula),
    }
    if let Some(guard) = shared_guard(structure, nodes.clone()) {
        out.bullet()
            .text("returns ")
            .code("d")
            .text(" while its guard ")
            .code(&guard)
            .text(" is false");
    }
    exits(structure, nodes.clone(), out);
    modules(structure, nodes, out);
}

/// Where each value leads.
fn exits(structure: &Structure, nodes: RangeInclusive<NodeId>, out: &mut Markup) {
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
        out.bullet().text(&format!("any {other}value becomes the result"));
        return;
    }
    for label in [Label::SUCCESS, Label::FAILURE] {
        if graph.successor(last, &label).is_none() {
            out.bullet().code(label.as_str()).text(" becomes the result");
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
