//! Writes a source graph as nodes and arcs.

use dstruct_graph::{Edge, NodeId};
use dstruct_model::Namespace;
use dstruct_syntax::quote_name;

use super::source_graph::{SourceGraph, Term};
use crate::source::{start_line, write_comments};
use crate::statements::{Paths, label_rank};

pub(super) fn write(source: &SourceGraph<'_>) -> String {
    let (names, graph) = (node_names(&source.terms), source.graph());
    let is_declared = |node: NodeId| own_name(&source.terms[node]) != Some(&names[node]);
    let mut text = String::new();
    // The comments of a term go with the first statement that starts with it.
    let mut needs_statement: Vec<bool> =
        source.terms.iter().map(|term| !term.before.is_empty() || !term.after.is_empty()).collect();
    needs_statement[0] |= graph.node_count() == 1;
    let mut statement = |node: NodeId, is_first: bool, statement: &str| {
        let term = &source.terms[node];
        let (before, after) =
            if is_first { (&*term.before, &*term.after) } else { Default::default() };
        write_comments(&mut text, source.file, before);
        start_line(&mut text);
        text += statement;
        write_comments(&mut text, source.file, after);
    };

    for node in graph.nodes().filter(|&node| is_declared(node)) {
        let declaration =
            format!("node {} = {}", quote_name(&names[node]), source.terms[node].signed());
        statement(node, std::mem::take(&mut needs_statement[node]), &declaration);
    }
    let mut unwritten: Vec<Vec<Edge>> =
        graph.nodes().map(|node| arcs_last_first(source, node)).collect();
    for first in graph.nodes() {
        while !unwritten[first].is_empty() || needs_statement[first] {
            let (mut path, mut node) = (Paths::default(), first);
            while let Some(edge) = unwritten[node].pop() {
                path.arc(&names[node], graph.label(edge.label()).as_str(), &names[edge.target()]);
                if unwritten[node].last().is_some_and(|next| next.target() == edge.target()) {
                    continue;
                }
                // Going on only to the next node keeps the statements in the order of the nodes.
                if edge.target() != node + 1 || needs_statement[node + 1] {
                    break;
                }
                node += 1;
            }
            let path = path.finish();
            let path = if path.is_empty() { quote_name(&names[first]) } else { path.into() };
            statement(first, std::mem::take(&mut needs_statement[first]), &path);
        }
    }
    text
}

fn arcs_last_first(source: &SourceGraph<'_>, node: NodeId) -> Vec<Edge> {
    let mut arcs = source.graph().out(node).to_vec();
    arcs.sort_by_key(|edge| (edge.target(), label_rank(source.graph().label(edge.label()))));
    arcs.reverse();
    arcs
}

/// The name that stands for the term without a declaration.
fn own_name(term: &Term) -> Option<&str> {
    // Empty parentheses could hold a comment.
    term.name.as_deref().filter(|_| term.is_bare && !term.negated && !term.text.ends_with(')'))
}

fn node_names(terms: &[Term]) -> Vec<String> {
    let mut names = Namespace::default();
    let own: Vec<_> =
        terms.iter().map(|term| own_name(term).filter(|name| names.take(name))).collect();
    let stem = |term: &Term| match term.name.as_deref() {
        None => match term.formula.as_ref().map(|formula| formula.root().term()) {
            Some(dstruct_model::Term::Atom(name)) if !term.negated => name.to_string(),
            _ => term.target.as_ref().map_or("test".into(), |target| format!("set_{target}")),
        },
        Some(name) if term.negated => format!("not_{name}"),
        Some(name) => name.to_owned(),
    };
    let name = |(term, own): (&Term, Option<&str>)| {
        own.map_or_else(|| names.fresh(&stem(term)).into(), Into::into)
    };
    terms.iter().zip(own).map(name).collect()
}
