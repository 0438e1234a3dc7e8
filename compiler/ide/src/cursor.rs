//! What is at a place in a file.

use dstruct_db::{Db, File, Location, Member, Symbol, ValueSymbol};
use dstruct_model::Name;
use dstruct_syntax::ast::{Ast, Body, ExprId, Ident, Role, Span, Statement};
use dstruct_syntax::{Item, TextRange, Token};

use crate::values::ItemNames;

/// A name or label where it is written.
#[derive(Clone, Copy)]
pub(crate) struct Mention<'db> {
    pub(crate) member: Member<'db>,
    pub(crate) ident: Ident,
    pub(crate) role: Role,
}

impl<'db> Mention<'db> {
    /// The mention that a cursor at `offset` touches.
    pub(crate) fn at(db: &'db dyn Db, file: File, offset: usize) -> Option<Mention<'db>> {
        let member = member_at(db, file, offset)?;
        let touched = tokens_at(member.item(db), TextRange::empty(offset));
        let mut found = None;
        member.ast(db).for_each_mention(|ident, role| {
            // An argument that XML only implies has the token of its node, which comes first.
            if holds(touched, ident.span()) && found.is_none() {
                found = Some(Mention { member, ident, role });
            }
        });
        found.map(|it| Mention { role: ItemNames::of(db, member).role(it.ident, it.role), ..it })
    }

    /// The declaration of a constant, a variable, a key, or a port that an expression names.
    pub(crate) fn value(self, db: &'db dyn Db) -> Option<ValueSymbol<'db>> {
        ItemNames::of(db, self.member).value(self.ident, self.role)
    }

    pub(crate) fn name(self, db: &'db dyn Db) -> &'db Name {
        &self.member.ast(db)[self.ident]
    }

    pub(crate) fn range(self, db: &'db dyn Db) -> TextRange {
        self.member.item(db).range(self.ident.span())
    }

    /// The declaration of a shared name.
    pub(crate) fn symbol(self, db: &'db dyn Db) -> Option<Symbol<'db>> {
        self.member.root(db).scope(db).get(self.name(db)).filter(|_| names_symbol(self.role))
    }
}

/// Whether a name in this role is looked up in the file's namespace.
pub(crate) fn names_symbol(role: Role) -> bool {
    role.is_shared() || matches!(role, Role::Like | Role::Observed)
}

pub fn member_at(db: &dyn Db, file: File, offset: usize) -> Option<Member<'_>> {
    let syntax = file.syntax(db);
    let has_model_there = |item: &Item<'_>| match model_tokens(*item) {
        [first, .., last] => first.range().cover(last.range()).touches(offset),
        _ => false,
    };
    let item = syntax.item_at(offset).or_else(|| syntax.items().find(has_model_there))?;
    Some(file.own_members(db)[item.index()])
}

/// The tokens of a tree's `<SubTree>` model. They follow the tree's own tokens, wherever the model
/// is written.
fn model_tokens(item: Item<'_>) -> &[Token] {
    let (tokens, own) = (item.tokens(), item.full_range());
    &tokens[tokens.partition_point(|token| own.contains(token.range()))..]
}

/// Such as "line 3 of world.dstruct".
pub fn line_in_file(db: &dyn Db, Location { file, range }: Location) -> String {
    let name = file.path(db).file_name().unwrap_or_default().display();
    format!("line {} of {name}", file.lines(db).line_of(range.start) + 1)
}

/// The tokens that a selection overlaps, or that a cursor touches.
pub(crate) fn tokens_at(item: Item<'_>, range: TextRange) -> Span {
    let (all, reach) = (item.tokens(), usize::from(range.is_empty()));
    let (own, model) = all.split_at(all.len() - model_tokens(item).len());
    let is_in_model = model
        .first()
        .zip(model.last())
        .is_some_and(|(first, last)| first.range().cover(last.range()).contains(range));
    let (skipped, tokens) = if is_in_model { (own.len(), model) } else { (0, own) };
    let start = skipped + tokens.partition_point(|token| token.range().end + reach <= range.start);
    let end = skipped + tokens.partition_point(|token| token.range().start < range.end + reach);
    Span { start: start as u32, end: end as u32 }
}

pub(crate) fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Empty unless the item is a `structure`.
pub(crate) fn statements(ast: &Ast) -> &[Statement] {
    match ast.definition().map(|definition| &definition.body) {
        Some(Body::Structure(statements)) => statements,
        _ => &[],
    }
}

/// The name, the value and the span of each `node` declaration.
pub(crate) fn node_declarations(ast: &Ast) -> impl Iterator<Item = (Ident, ExprId, Span)> {
    statements(ast).iter().filter_map(|statement| match *statement {
        Statement::Node { name, value, span } => Some((name, value, span)),
        Statement::Path { .. } => None,
    })
}

pub(crate) fn token_text(item: Item<'_>, token: usize) -> &str {
    item.text(Span { start: token as u32, end: token as u32 + 1 })
}
