//! What each token is, for highlighting.

use dstruct_db::{Db, File};
use dstruct_syntax::ast::{FormulaKind, Role};
use dstruct_syntax::{Item, TextRange, TokenKind};

use crate::Kind;
use crate::values::ItemNames;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    /// A name, whose kind only the compiler can tell. An editor's grammar can colour all the other
    /// tokens.
    Name {
        kind: Kind,
        is_declaration: bool,
    },
    Keyword,
    Attribute,
    Operator,
    String,
    Number,
    Comment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colored {
    /// Within one line, and not empty.
    pub range: TextRange,
    pub color: Color,
}

/// The tokens and comments that meet `range`, in order.
pub fn colors(db: &dyn Db, file: File, range: TextRange) -> Vec<Colored> {
    let (syntax, lines) = (file.syntax(db), file.lines(db));
    let meets = |other: TextRange| other.start < range.end && range.start < other.end;
    let mut found = Vec::new();
    for item in syntax.items().filter(|item| meets(item.full_range())) {
        let colored = item
            .tokens()
            .iter()
            .zip(token_colors(&ItemNames::of(db, file.own_members(db)[item.index()]), item));
        found
            .extend(colored.filter_map(|(token, color)| {
                Some(Colored { range: token.range(), color: color? })
            }));
    }
    for comment in syntax.comments().iter().map(|comment| comment.range) {
        found.extend((lines.line_of(comment.start)..=lines.line_of(comment.end)).map(|line| {
            let line = lines.line(syntax.text(), line);
            let range = TextRange::new(line.start.max(comment.start), line.end.min(comment.end));
            Colored { range, color: Color::Comment }
        }));
    }
    found.retain(|colored| !colored.range.is_empty() && meets(colored.range));
    found.sort_by_key(|colored| colored.range);
    found
}

fn token_colors(names: &ItemNames<'_>, item: Item<'_>) -> Vec<Option<Color>> {
    use TokenKind::*;
    let ast = item.ast();
    let mut previous = None;
    let mut are_literals = vec![false; item.tokens().len()];
    for (_, formula) in ast.formulas().filter(|it| matches!(it.1.kind, FormulaKind::Literal(_))) {
        are_literals[formula.span.end as usize - 1] = true;
    }
    let tokens = item.tokens().iter().zip(are_literals);
    let by_kind =
        tokens.map(|(token, is_literal)| match (previous.replace(token.kind), token.kind) {
            (Some(Star), Identifier | QuotedName | Number) if !is_literal => {
                Some(Color::Name { kind: Kind::Label, is_declaration: false })
            }
            (_, String) => Some(Color::String),
            (_, Number | Ordinal) => Some(Color::Number),
            (_, Attribute) => Some(Color::Attribute),
            (_, QuotedName | Dot | Colon | Comma | Semicolon) => None,
            (_, kind) if kind.is_opener() || kind.is_closer() => None,
            // A word that names nothing is a temporal operator or a requirement.
            (_, Identifier) => (!ast.broken).then_some(Color::Keyword),
            (_, kind) if kind.is_keyword() || kind == Code => Some(Color::Keyword),
            _ => Some(Color::Operator),
        });
    let mut colors: Vec<Option<Color>> = by_kind.collect();
    ast.for_each_mention(|name, role| {
        if role != Role::Code {
            let role = names.role(name, role);
            let value = names.value(name, role).map(|it| it.kind.into());
            let kind = value.unwrap_or_else(|| Kind::of_mention(names.scope, &ast[name], role));
            let is_declaration = matches!(
                role,
                Role::Declaration
                    | Role::NodeDeclaration
                    | Role::Port { .. }
                    | Role::Key
                    | Role::ValueDeclaration
                    | Role::PrivateVariable
                    | Role::ChildDeclaration
            );
            colors[name.token as usize] = Some(Color::Name { kind, is_declaration });
        }
    });
    colors
}
