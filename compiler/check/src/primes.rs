//! Which nodes keep a definition from being a tree, and why.

use dstruct_db::words::{list, node_list, node_name};
use dstruct_db::{Db, ValidDefinition};
use dstruct_graph::{Child, Module, ModuleKind, NodeId};
use dstruct_model::Structure;
use dstruct_syntax::ast::Span;
use rustc_hash::FxHashSet;

use crate::Diagnostic;

/// The message names this many modules, and counts the rest.
const NAMED_MODULES: usize = 3;

/// Looking for a reason takes time quadratic in a module's children.
const MAX_CHILDREN_EXPLAINED: usize = 200;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Primes {
    /// "a, b and c form a module that…".
    pub(super) summary: String,
    /// The nodes of those modules, and where each leads.
    pub(super) places: Vec<(Span, String)>,
    /// One thing about the first module that no tree does.
    pub(super) reason: Option<String>,
}

/// Describes the modules of a definition whose quotient's complexity is above `bound`.
#[salsa::tracked(returns(as_ref))]
pub(super) fn primes<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    bound: usize,
) -> Option<Primes> {
    let (member, body) = (definition.member(db), &definition.lowered(db).body);
    let structure = &*body.structure;
    let modules = structure.analysis().decomposition.modules().iter().enumerate();
    let complex: Vec<(usize, &Module)> =
        modules.filter(|(_, module)| module.cyclomatic > bound).collect();
    let &(first, _) = complex.first()?;

    let (mut places, mut marked, mut next) = (Vec::new(), FxHashSet::default(), 0);
    for (_, module) in &complex {
        // A module comes before those inside it, whose nodes it has covered already.
        for node in next.max(module.first)..=module.last {
            let span = member.written(db, body.origins[node].expr).name_span();
            if places.len() < Diagnostic::MAX_RELATED && marked.insert(span) {
                places.push((span, describe_node(structure, node, module)));
            }
        }
        next = next.max(module.last + 1);
    }
    Some(Primes { summary: summary(structure, &complex), places, reason: reason(structure, first) })
}

fn summary(structure: &Structure, complex: &[(usize, &Module)]) -> String {
    let nodes = |(_, module): &(usize, &Module)| node_list(structure, module.nodes());
    let mut text =
        format!("{} form a module that no sequence or fallback can split", nodes(&complex[0]));
    for other in complex.iter().take(NAMED_MODULES).skip(1) {
        text += &format!("; so do {}", nodes(other));
    }
    match complex.len().saturating_sub(NAMED_MODULES) {
        0 => text,
        1 => text + "; there is 1 more such module",
        more => text + &format!("; there are {more} more such modules"),
    }
}

fn describe_node(structure: &Structure, node: NodeId, module: &Module) -> String {
    let graph = structure.graph();
    let name = |node| node_name(structure.node(node));
    let inner = graph.out(node).iter().filter(|edge| edge.target() <= module.last);
    let arcs: Vec<String> = inner
        .map(|edge| format!("on {} to {}", graph.label(edge.label()), name(edge.target())))
        .collect();
    if arcs.is_empty() {
        format!("{} ends the module", name(node))
    } else {
        format!("{} leads {}", name(node), list(arcs.into_iter()))
    }
}

/// In a tree, an arc that goes past a child is one that the child has too. Finds one that is not.
fn reason(structure: &Structure, index: usize) -> Option<String> {
    let (graph, decomposition) = (structure.graph(), &structure.analysis().decomposition);
    let children: Vec<Child> =
        decomposition.children(index).take(MAX_CHILDREN_EXPLAINED + 1).collect();
    let name = |child: usize| match decomposition.nodes(children[child]).into_inner() {
        (first, last) if first == last => node_name(structure.node(first)),
        (first, last) => format!("the module of {}", node_list(structure, first..=last)),
    };
    if let ModuleKind::Path(labels) = &decomposition.modules()[index].kind {
        let labels = list(labels.iter().map(|&label| graph.label(label).to_string()));
        return Some(format!(
            "{} leads to {} on {labels} alike; an operator goes on for one label only",
            name(0),
            name(1)
        ));
    } else if children.len() > MAX_CHILDREN_EXPLAINED {
        return None;
    }
    let arcs = decomposition.quotient_arcs(graph, index);
    let target = |tail, label| {
        let found = arcs.binary_search_by_key(&(tail, label), |&(tail, label, _)| (tail, label));
        found.ok().map(|index| arcs[index].2)
    };
    arcs.iter().find_map(|&(tail, label, head)| {
        let passed = (tail + 1..head).find(|&child| target(child, label).is_none_or(|own| own > head))?;
        let (label, own) = (graph.label(label), target(passed, label));
        let (tail, head, passed) = (name(tail), name(head), name(passed));
        let fault = own.map_or("does not".into(), |own| format!("goes to {}", name(own)));
        Some(format!("on {label}, {tail} goes past {passed} to {head}. In a tree, {passed} would go there on {label} too, but it {fault}"))
    })
}
