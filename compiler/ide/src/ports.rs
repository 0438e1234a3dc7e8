//! The ports of a node type or a definition, wherever they are declared.

use dstruct_db::{Db, Symbol, SymbolKind};
use dstruct_model::Port;
use dstruct_syntax::ast::{self, Ident, Span};
use dstruct_syntax::{Edit, Item, TextRange, TokenKind};

/// `None` if it lists none, so that any argument is allowed.
pub(crate) fn ports_of<'db>(db: &'db dyn Db, owner: Symbol<'db>) -> Option<Vec<Port>> {
    if owner.kind.is_node_type() {
        let ty = owner.member.root(db).node_types(db).get(owner.name(db))?;
        return ty.ports.as_deref().map(Vec::from);
    }
    Some(owner.member.ports(db, owner.ports(db)?).into())
}

/// The declaration of the library's node that `symbol` repeats or is `like`.
pub(crate) fn model_of<'db>(db: &'db dyn Db, symbol: Symbol<'db>) -> Option<Symbol<'db>> {
    let root = symbol.member.root(db);
    let node = &root.node_types(db).get(symbol.name(db))?.behavior.as_ref()?.node;
    let mut library = root.members(db).iter().filter(|member| member.is_builtin(db));
    let model = library.find_map(|&member| {
        let ast = member.ast(db);
        let ident = ast.signatures().iter().find(|it| ast[it.name] == *node)?.name;
        Some(Symbol { member, ident, is_builtin: true, ..symbol })
    });
    model.filter(|model| *model != symbol)
}

/// Each declaration of a port: that of `owner`, and then that of its model.
pub(crate) fn declarations<'db>(
    db: &'db dyn Db,
    owner: Symbol<'db>,
    name: &str,
) -> impl Iterator<Item = (Symbol<'db>, &'db ast::Port)> {
    let model = std::iter::once_with(move || model_of(db, owner)).flatten();
    [owner].into_iter().chain(model).filter_map(move |symbol| {
        let ast = symbol.member.ast(db);
        Some((symbol, symbol.ports(db)?.iter().find(|port| ast[port.name] == name)?))
    })
}

/// Whether a use must give it. The engine wants each port of a subtree that has no default.
pub(crate) fn is_required(owner: Symbol<'_>, port: &Port) -> bool {
    let has_default = port.default.as_ref().is_some_and(|value| !value.text().is_empty());
    port.is_required || (owner.kind == SymbolKind::Definition && !has_default)
}

/// If the argument with this name has the value `{=}`, or the port that default, the edit that
/// spells its key out, so that the key stays when the port is renamed.
pub(crate) fn pinned_key(item: Item<'_>, port: Ident) -> Option<Edit> {
    let (ast, tokens, text) = (item.ast(), item.tokens(), item.file().text());
    let signatures = ast.signatures().iter().map(|signature| &signature.ports);
    let mut declared = signatures.chain(ast.definition().map(|it| &it.ports)).flatten().flatten();
    let span = match declared.find(|it| it.name == port) {
        Some(ast::Port { default, span, .. }) => {
            default.as_ref().filter(|value| value.text() == "{=}").map(|_| *span)?
        }
        None => Span { start: port.token + 1, end: port.token + 3 },
    };
    let value = tokens.get(span.start as usize..span.end as usize)?.windows(2).find(|pair| {
        (pair[0].kind, pair[1].kind) == (TokenKind::Equals, TokenKind::String)
            && text[pair[1].range()].trim_matches(['"', '\'']) == "{=}"
    })?[1];
    let equals = TextRange::new(value.range().start + 2, value.range().start + 3);
    Some(Edit::replace(equals, ast[port].as_str()))
}
