//! The names that stand for values, and how they are told from the others in a formula.

use dstruct_db::{
    Db, Location, Member, Scope, SymbolKind, ValueKind, ValueNames, ValueSymbol, print,
};
use dstruct_syntax::ast::{Ast, Ident, Role};
use dstruct_syntax::{quote_atom, quote_name};

/// Resolves the names of one item.
pub(crate) struct ItemNames<'db> {
    db: &'db dyn Db,
    ast: &'db Ast,
    pub(crate) scope: &'db Scope<'db>,
    pub(crate) locals: ValueNames<'db>,
}

impl<'db> ItemNames<'db> {
    pub(crate) fn of(db: &'db dyn Db, member: Member<'db>) -> ItemNames<'db> {
        let (ast, scope) = (member.ast(db), member.root(db).scope(db));
        ItemNames { db, ast, scope, locals: ValueNames::local_to(db, member) }
    }

    /// [`Scope::role`], and also [`Role::Atom`] for an enum as a type. So a name that is looked up
    /// among conditions and enums has that role, and one looked up among values has another.
    pub(crate) fn role(&self, name: Ident, written: Role) -> Role {
        let is_enum =
            || self.scope.get(&self.ast[name]).is_some_and(|it| it.kind == SymbolKind::Enum);
        match self.scope.role(self.db, self.ast, &self.locals, name, written) {
            Role::Type if is_enum() => Role::Atom,
            Role::Value if is_enum() && self.value(name, Role::Value).is_none() => Role::Atom,
            role => role,
        }
    }

    /// The declaration of a name that has this [`ItemNames::role`].
    pub(crate) fn value(&self, name: Ident, role: Role) -> Option<ValueSymbol<'db>> {
        self.scope.value(self.ast, &self.locals, name).filter(|_| names_value(role))
    }

    /// Where something is declared that an expression of this item could mean by `name`.
    pub(crate) fn rival(&self, name: &str) -> Option<Location> {
        let value = self.locals.get(name).or_else(|| self.scope.values.get(name));
        let symbol =
            self.scope.get(name).filter(|it| it.kind.is_condition() || it.kind == SymbolKind::Spec);
        value.map(|it| it.location(self.db)).or(symbol.map(|it| it.location(self.db)))
    }
}

pub(crate) fn names_value(role: Role) -> bool {
    use Role::*;
    matches!(role, Value | Target | ValueDeclaration | PrivateVariable | Key)
}

/// Its type, or a constant's value, such as `: 0..6` or ` = 30`.
pub(crate) fn annotation<'db>(db: &'db dyn Db, symbol: ValueSymbol<'db>) -> String {
    let member = symbol.member;
    let value = member.root(db).constants(db).values.get(symbol.name(db));
    let value = value.filter(|_| symbol.kind == ValueKind::Constant);
    match symbol.ty.and_then(|ty| member.typed(db).type_name(member.ast(db), ty)) {
        Some(ty) => format!(": {}", print::type_name(&ty)),
        None => value.map(|it| format!(" = {}", it.to_text(quote_atom))).unwrap_or_default(),
    }
}

/// Such as `var ammo: 0..6 = 6`, with constants worked out.
pub(crate) fn headline<'db>(db: &'db dyn Db, symbol: ValueSymbol<'db>) -> String {
    use ValueKind::*;
    let name = symbol.name(db);
    let keyword = match symbol.kind {
        Variable | PrivateVariable
            if let Some((_, it)) =
                symbol.member.typed(db).variables.iter().find(|it| it.0 == *name) =>
        {
            return print::variable(name, it);
        }
        Variable | PrivateVariable => "var",
        Constant => "const",
        Key => "key",
        Port(direction) => direction.map_or("", |it| it.keyword()),
    };
    format!("{keyword} {}{}", quote_name(name), annotation(db, symbol)).trim_start().into()
}

pub(crate) fn documentation<'db>(db: &'db dyn Db, symbol: ValueSymbol<'db>) -> Option<String> {
    let (item, token) = (symbol.member.item(db), symbol.ident.token);
    // A direction or `var` comes between the comment and the name.
    let start = if symbol.kind.is_local() { token - 1 } else { 0 };
    item.doc(token).or_else(|| item.doc(start))
}
