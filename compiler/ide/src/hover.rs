//! What a name is, and what part it plays where it stands.

mod declaration;
mod node;

use dstruct_core::{Code, Db, File};
use dstruct_syntax::ast::Role;
use dstruct_syntax::{TextRange, TokenKind, quote_name};

pub(crate) use self::declaration::headline;
use crate::cursor::{Mention, member_at, tokens_at};
use crate::nodes::Marked;
use crate::{Kind, Markup};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub contents: Markup,
}

pub fn hover(db: &dyn Db, file: File, offset: usize) -> Option<Hover> {
    let member = member_at(db, file, offset)?;
    let mut contents = Markup::default();
    let (range, is_node) = match Mention::at(db, file, offset) {
        Some(mention) => (mention.range(db), describe(db, mention, &mut contents)),
        None => (operator_at(member.item(db), offset)?, true),
    };
    if is_node && let Some(marked) = Marked::new(db, member, &[range]) {
        node::describe(db, member, &marked, &mut contents);
    }
    (!contents.plain.is_empty()).then_some(Hover { range, contents })
}

/// Says whether the mention stands for nodes.
fn describe<'db>(db: &'db dyn Db, mention: Mention<'db>, out: &mut Markup) -> bool {
    let (name, ast) = (mention.name(db), mention.member.ast(db));
    let scope = mention.member.root(db).scope(db);
    match mention.role {
        Role::Label => return false,
        Role::Code => {
            Code::from_name(name).map(|code| out.documentation(code.summary()));
            return false;
        }
        Role::Port { owner } | Role::Argument { owner } => {
            scope.get(&ast[owner]).inspect(|&owner| declaration::port(db, owner, name, out));
            return false;
        }
        Role::NodeDeclaration | Role::DeclaredNode => declaration::node(db, mention, out),
        role => match mention.symbol(db) {
            Some(symbol) => declaration::symbol(db, symbol, out),
            None => {
                let meaning = match Kind::of_mention(scope, name, role) {
                    Kind::Host => "A host node: the runtime implements it.",
                    Kind::Condition => "Not declared. A formula uses it, so it is a condition.",
                    Kind::Action => "Not declared, so it is an action that may return anything.",
                    _ => "Not defined.",
                };
                out.source(&quote_name(name)).paragraph().text(meaning);
            }
        },
    }
    !matches!(mention.role, Role::Declaration | Role::Verified)
}

fn operator_at(item: dstruct_syntax::Item<'_>, offset: usize) -> Option<TextRange> {
    use TokenKind::*;
    let touched = tokens_at(item, TextRange::empty(offset));
    let tokens = &item.tokens()[touched.start as usize..touched.end as usize];
    let token = tokens.iter().find(|token| {
        matches!(token.kind, Arrow | Question | Star | If | Then | Else | OpenBracket)
    })?;
    // The arrow of an arc is no operator.
    let is_in_arc =
        item.ast().arcs.iter().any(|arc| item.range(arc.span()).contains(token.range()));
    (!is_in_arc).then(|| token.range())
}
