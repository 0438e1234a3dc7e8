//! A declaration with its documentation.

use dstruct_core::describe::{abridge, summary, tree_text};
use dstruct_core::{Db, Symbol, SymbolKind};
use dstruct_syntax::ast::{ItemKind, Span};
use dstruct_syntax::{Item, quote_name};

use crate::Markup;
use crate::cursor::{Mention, node_declarations};

const MOST_CHARACTERS: usize = 1000;
const MOST_NODES_IN_A_TREE: usize = 200;

/// A declaration without its body: `action MoveTo(goal)` or `tree Patrol`.
pub(crate) fn headline<'db>(db: &'db dyn Db, symbol: Symbol<'db>) -> String {
    let item = symbol.member.item(db);
    let ast = item.ast();
    let keyword = ast.definition().map_or(0, |definition| definition.keyword);
    let keyword = item.text(Span { start: keyword, end: keyword + 1 });
    let name = match symbol.kind {
        SymbolKind::EnumValue => symbol.member.name(db),
        _ => symbol.name(db),
    };
    let ports = symbol.ports(db).map(|ports| {
        let ports: Vec<_> = ports.iter().map(|&port| quote_name(&ast[port])).collect();
        format!("({})", ports.join(", "))
    });
    format!("{keyword} {}{}", quote_name(name), ports.unwrap_or_default())
}

pub(super) fn symbol<'db>(db: &'db dyn Db, symbol: Symbol<'db>, out: &mut Markup) {
    let item = symbol.member.item(db);
    match item.ast().kind {
        ItemKind::Actions(_) | ItemKind::Conditions(_) | ItemKind::Definition(_) => {
            out.source(&headline(db, symbol));
        }
        _ => source(item, Span { start: 0, end: item.tokens().len() as u32 }, out),
    }
    document(item, [symbol.ident.token, 0], out);
    let Some(structure) = symbol.member.lowered(db).map(|lowered| lowered.structure()) else {
        return;
    };
    out.paragraph().text(&summary(structure));
    let analysis = structure.analysis();
    if structure.nodes().len() <= MOST_NODES_IN_A_TREE
        && let Some(tree) = tree_text(structure, analysis.decomposition.root())
    {
        out.paragraph().text(if analysis.classes.kbt { "As a tree:" } else { "As an expression:" });
        out.source(&abridge(tree, MOST_CHARACTERS));
    }
}

pub(super) fn port<'db>(db: &'db dyn Db, owner: Symbol<'db>, name: &str, out: &mut Markup) {
    let item = owner.member.item(db);
    out.source(&headline(db, owner));
    let port = owner.ports(db).into_iter().flatten().find(|&&port| item.ast()[port] == name);
    document(item, port.map(|port| port.token), out);
}

pub(super) fn node<'db>(db: &'db dyn Db, mention: Mention<'db>, out: &mut Markup) {
    let item = mention.member.item(db);
    let mut declarations = node_declarations(item.ast());
    if let Some((.., span)) = declarations.find(|node| node.0.symbol() == mention.ident.symbol()) {
        source(item, span, out);
        document(item, [span.start], out);
    }
}

fn source(item: Item<'_>, span: Span, out: &mut Markup) {
    let text: String = item.text(span).chars().take(MOST_CHARACTERS + 1).collect();
    out.source(&abridge(text.replace("\r\n", "\n").replace('\r', "\n"), MOST_CHARACTERS));
}

/// The comment on the first of `tokens` that has one.
fn document(item: Item<'_>, tokens: impl IntoIterator<Item = u32>, out: &mut Markup) {
    if let Some(comment) = tokens.into_iter().find_map(|token| item.doc(token)) {
        out.documentation(&comment);
    }
}
