//! Extracts the smallest module that holds the selected nodes of a `structure`.

use std::ops::RangeInclusive;

use dstruct_db::{Db, Member, WrittenGraph};
use dstruct_graph::{Bounds, NodeId};
use dstruct_syntax::ast::Ident;
use dstruct_syntax::{Item, TextRange, quote_name};
use rustc_hash::FxHashSet;

use super::Extraction;
use crate::locals::Named;
use crate::source;
use crate::statements::{Commented, Numbering, Paths, Statements};
use crate::ticks::Ticks;

pub(super) fn extract<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
    name: &str,
) -> Option<Extraction> {
    let (item, own) = (member.item(db), member.written_graph(db)?);
    let (ast, statements) = (item.ast(), Statements::of(item)?);
    let numbering = Numbering::new(ast, own);
    let module = selected_module(item, own, &statements, range)?;
    let is_inside = |node: Ident| module.contains(&numbering.of(node));
    // The new structure would not see the ports, private variables and children of this one.
    let spans = own.nodes[module.clone()].iter().map(|node| match node.value {
        Some(value) => ast[value].span,
        None => node.name.span(),
    });
    let moved = FxHashSet::from_iter(spans.flat_map(|span| span.start..span.end));
    if Named::at(db, member, |name| moved.contains(&name.token)).has_locals() {
        return None;
    }
    let outer_name = |node: Ident| if is_inside(node) { name } else { &ast[node] };

    let (mut outer, mut inner) = (String::new(), String::new());
    // All arcs that leave a module with one label have the same target, so only the first is
    // needed.
    let mut exits = FxHashSet::default();
    for written in &statements.list {
        if !written.mentions().any(is_inside) {
            written.copy_to(&mut outer);
        } else if written.mentions().all(is_inside) {
            written.copy_to(&mut inner);
        } else {
            let (mut outer_arcs, mut inner_arcs) = (Paths::default(), Paths::default());
            for arc in written.arcs() {
                let label = ast[arc.label].as_str();
                if is_inside(arc.source) && is_inside(arc.target) {
                    inner_arcs.arc(&ast[arc.source], label, &ast[arc.target]);
                } else if !is_inside(arc.source) || exits.insert(label) {
                    outer_arcs.arc(outer_name(arc.source), label, outer_name(arc.target));
                }
            }
            let (outer_arcs, inner_arcs) = (outer_arcs.finish(), inner_arcs.finish());
            let (mut first, mut second) = ((&mut outer, outer_arcs), (&mut inner, inner_arcs));
            if is_inside(written.first()) && !second.1.is_empty() {
                std::mem::swap(&mut first, &mut second);
            }
            written.replace_in(first.0, &first.1);
            if !second.1.is_empty() {
                second.0.extend(["\n", &second.1]);
            }
        }
    }
    let nodes = own.nodes[module.clone()].iter().map(|node| format!("`{}`", ast[node.name]));
    let title =
        format!("Extract the module of {} into a new structure", dstruct_db::words::list(nodes));
    let (ticks, tree) = (Ticks::of(db, member)?, member.tree(db)?);
    Some(Extraction {
        title: ticks.qualify_nesting(
            title,
            &tree.children(tree.root())[module],
            !exits.is_empty(),
        )?,
        edit: source::replace(item.file(), item.full_range(), &statements.around(&outer))?,
        definition: format!("structure {} {{{inner}\n}}", quote_name(name)),
    })
}

/// The smallest module that holds the nodes in `range`. `None` if that is a single node, or the
/// entire structure.
fn selected_module(
    item: Item<'_>,
    own: &WrittenGraph,
    statements: &Statements<'_>,
    range: TextRange,
) -> Option<RangeInclusive<NodeId>> {
    let (bounds, numbering) = (Bounds::new(&own.graph), Numbering::new(item.ast(), own));
    let module_of = |mentions: Vec<Ident>| {
        let selected = mentions.into_iter().filter(|name| range.contains(item.range(name.span())));
        let module = bounds.smallest_module(selected.map(|name| numbering.of(name)))?;
        (2..own.nodes.len()).contains(&module.clone().count()).then_some(module)
    };
    // The lines of a module also name its exits, at the ends of their paths.
    let tails = |written: &Commented<'_>| {
        let sources = written.arcs().iter().map(|arc| arc.source);
        sources.chain([written.first()]).collect::<Vec<_>>()
    };
    module_of(statements.list.iter().flat_map(Commented::mentions).collect())
        .or_else(|| module_of(statements.list.iter().flat_map(tails).collect()))
}
