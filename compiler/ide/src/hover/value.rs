//! The type of a constant, a variable, a key or a port, and who gives it its value.

use dstruct_db::words::list;
use dstruct_db::{Db, SymbolKind, ValueKind, ValueSymbol};

use super::excerpt::cut;
use crate::Markup;
use crate::values::{documentation, headline};

pub(super) fn describe<'db>(db: &'db dyn Db, symbol: ValueSymbol<'db>, out: &mut Markup) {
    let member = symbol.member;
    out.source(&cut(&headline(db, symbol)));
    documentation(db, symbol).map(|comment| out.documentation(&comment));
    let has_first_value = || {
        member
            .typed(db)
            .variables
            .iter()
            .all(|(name, it)| name != symbol.name(db) || it.initial.is_some())
    };
    match symbol.kind {
        ValueKind::Constant => return,
        ValueKind::Key => out.paragraph().text("The host program sets it."),
        ValueKind::Port(_) => out.paragraph().text("A port of ").code(member.name(db)).text("."),
        ValueKind::Variable => out.paragraph().text("It keeps its value until the tree writes it."),
        ValueKind::PrivateVariable => {
            out.paragraph().text("Each use of ").code(member.name(db)).text(" has its own.")
        }
    };
    if !has_first_value() {
        out.text(" A run starts it at its lowest value, and a proof covers every start.");
    }
    let ty = symbol.ty.and_then(|ty| member.root(db).scope(db).get(&member.ast(db)[ty.name()?]));
    if let Some(ast) = ty.filter(|it| it.kind == SymbolKind::Enum).map(|it| it.member.ast(db)) {
        let values = ast.declared_names().into_iter().skip(1).map(|name| ast[name].to_string());
        out.text(&format!(" Its values are {}.", list(values)));
    }
}
