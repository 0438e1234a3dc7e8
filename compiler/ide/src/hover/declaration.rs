//! A declaration with its documentation.

use dstruct_db::print::Equivalent;
use dstruct_db::{Db, Symbol, SymbolKind, print};
use dstruct_model::{Arity, NodeType, Port, Timing};
use dstruct_syntax::ast::{ItemKind, Span};
use dstruct_syntax::quote_name;

use super::excerpt::{cut, laid_out};
use crate::Markup;
use crate::cursor::{Mention, node_declarations};
use crate::ports::{declarations, is_required, model_of, ports_of};

const MOST_NODES_IN_A_TREE: usize = 200;

/// A declaration on one line, without its body: `action MoveTo(in goal: Pose)` or `tree Patrol`.
pub(crate) fn headline<'db>(db: &'db dyn Db, symbol: Symbol<'db>) -> String {
    let item = symbol.member.item(db);
    let keyword = match (symbol.kind, item.ast().definition()) {
        (_, Some(_)) if item.ast().is_xml() => "tree",
        (_, Some(it)) => item.text(Span { start: it.keyword, end: it.keyword + 1 }),
        (SymbolKind::Action, _) => "action",
        (SymbolKind::Control, _) => "control",
        (SymbolKind::Decorator, _) => "decorator",
        (SymbolKind::Enum | SymbolKind::EnumValue, _) => "enum",
        (SymbolKind::Spec, _) => "spec",
        _ => "condition",
    };
    let name = match symbol.kind {
        SymbolKind::EnumValue => symbol.member.name(db),
        _ => symbol.name(db),
    };
    let mut text = format!("{keyword} {}", quote_name(name));
    if let Some(ports) = ports_of(db, symbol) {
        print::ports(&ports, &mut |_, _| {}, &mut text);
    }
    text
}

/// Such as `in speed: double = 0.5`.
pub(crate) fn port_text(port: &Port) -> String {
    let mut text = String::new();
    print::ports(std::slice::from_ref(port), &mut |_, _| {}, &mut text);
    text[1..text.len() - 1].into()
}

pub(crate) fn documentation<'db>(db: &'db dyn Db, symbol: Symbol<'db>) -> Option<String> {
    let item = symbol.member.item(db);
    item.doc(symbol.ident.token).or_else(|| item.doc(0))
}

pub(crate) fn port_documentation<'db>(
    db: &'db dyn Db,
    owner: Symbol<'db>,
    name: &str,
) -> Option<String> {
    declarations(db, owner, name)
        .find_map(|(owner, port)| owner.member.item(db).doc(port.span.start))
}

pub(super) fn symbol<'db>(db: &'db dyn Db, symbol: Symbol<'db>, out: &mut Markup) {
    let item = symbol.member.item(db);
    let has_body = matches!(item.ast().kind, ItemKind::ModelledAction { .. });
    if symbol.kind == SymbolKind::Definition || (symbol.kind.is_node_type() && !has_body) {
        out.source(&cut(&broken_into_lines(headline(db, symbol))));
    } else {
        out.source(&cut(&item.file().text()[item.full_range()]));
    }
    documentation(db, symbol).map(|comment| out.documentation(&comment));
    if let Some(ty) = symbol.member.root(db).node_types(db).get(symbol.name(db)) {
        node_type(db, symbol, ty, out);
    }
    let Some(definition) = symbol.member.valid(db) else { return };
    out.paragraph().text(&dstruct_report::describe::definition_summary(db, definition));
    let structure = definition.structure(db);
    let analysis = structure.analysis();
    let tree = (structure.nodes().len() <= MOST_NODES_IN_A_TREE)
        .then(|| Equivalent::new(definition.name(db), structure));
    if let Some(tree) = tree.flatten().and_then(|tree| laid_out(tree.expression()?)) {
        out.paragraph().text(if analysis.classes.kbt { "As a tree:" } else { "As an expression:" });
        out.source(&cut(&tree));
    } else {
        out.paragraph().text("As written:");
        out.source(&cut(&item.file().text()[item.full_range()]));
    }
}

/// A long list of ports gets a line for each.
fn broken_into_lines(headline: String) -> String {
    const MOST_COLUMNS: usize = 72;
    match headline.len() > MOST_COLUMNS && !headline.contains('\n') {
        true => print::laid_out(headline).trim_end().into(),
        false => headline,
    }
}

/// Writes how a node type ticks, beyond what its own comment says.
fn node_type<'db>(db: &'db dyn Db, symbol: Symbol<'db>, ty: &NodeType, out: &mut Markup) {
    if let Some(model) = model_of(db, symbol) {
        out.paragraph().text("It ticks as ").code(model.name(db)).text(" does.");
        documentation(db, model).map(|comment| out.documentation(&comment));
    }
    let mut facts = Vec::from_iter(ty.timing.map(|timing| match timing {
        Timing::Instant => "It never returns running.".into(),
        Timing::Lasting => "It takes time.".into(),
    }));
    facts.extend(ty.is_volatile.then(|| "It may answer anew at every call.".into()));
    facts.extend((ty.arity != ty.category.arity()).then(|| match ty.arity {
        Arity { min, max: None } => format!("It has {min} or more children."),
        Arity { min, max: Some(max) } if min < max => format!("It has {min} to {max} children."),
        Arity { min, .. } => format!("Its number of children is {min}."),
    }));
    let library = ty.behavior.as_ref().filter(|_| ty.is_builtin).map(|it| it.library.name());
    facts.extend(library.map(|library| format!("From `{library}`.")));
    if !facts.is_empty() {
        out.documentation(&facts.join(" "));
    }
}

pub(super) fn port<'db>(db: &'db dyn Db, owner: Symbol<'db>, name: &str, out: &mut Markup) {
    let ports = ports_of(db, owner).unwrap_or_default();
    let port = ports.iter().find(|port| port.name == name);
    let Some(port) = port.filter(|port| port_text(port) != quote_name(name)) else {
        out.source(&cut(&broken_into_lines(headline(db, owner))));
        port_documentation(db, owner, name).map(|comment| out.documentation(&comment));
        return;
    };
    out.source(&cut(&port_text(port)));
    port_documentation(db, owner, name).map(|comment| out.documentation(&comment));
    out.paragraph().text(if is_required(owner, port) {
        "A required port of "
    } else {
        "A port of "
    });
    out.code(owner.name(db)).text(".");
}

pub(super) fn node<'db>(db: &'db dyn Db, mention: Mention<'db>, out: &mut Markup) {
    let item = mention.member.item(db);
    let mut declarations = node_declarations(item.ast());
    if let Some((.., span)) = declarations.find(|node| node.0.symbol() == mention.ident.symbol()) {
        out.source(&cut(item.text(span)));
        item.doc(span.start).map(|comment| out.documentation(&comment));
    }
}
