//! What a name or an operator is, and what part it plays where it stands.

mod declaration;
mod excerpt;
mod key;
mod node;
mod operator;
mod value;
mod words;

use dstruct_check::Code;
use dstruct_db::{Db, File};
use dstruct_model::Library;
use dstruct_syntax::ast::Role;
use dstruct_syntax::{TextRange, quote_name};

pub(crate) use self::declaration::{documentation, headline, port_documentation, port_text};
pub(crate) use self::words::{library_summary, word_meaning};
use crate::attributes::attribute_meaning;
use crate::cursor::{Mention, member_at, tokens_at};
use crate::keys::Key;
use crate::nodes::Marked;
use crate::values::names_value;
use crate::{Kind, Markup};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    pub contents: Markup,
}

pub fn hover(db: &dyn Db, file: File, offset: usize) -> Option<Hover> {
    let member = member_at(db, file, offset)?;
    let (item, mut contents) = (member.item(db), Markup::default());
    let mention = Mention::at(db, file, offset).filter(|mention| mention.role != Role::Label);
    let declared = mention.and_then(|it| it.value(db));
    let may_be_key = |it: Mention<'_>| names_value(it.role) || it.role == Role::SubtreeKey;
    let key = mention.is_none_or(may_be_key).then(|| Key::at(db, file, offset)).flatten();
    if let Some(range) =
        key.as_ref().map(|it| it.location.range).or(declared.and(mention.map(|it| it.range(db))))
    {
        match (declared.or_else(|| key.as_ref()?.declaration(db)), &key) {
            (Some(symbol), _) => value::describe(db, symbol, &mut contents),
            (None, key) => key.iter().for_each(|key| key::headline(key, &mut contents)),
        }
        key.inspect(|key| key::describe(db, key, &mut contents));
        return Some(Hover { range, contents });
    }
    // Where the hover shows, and the text that stands for nodes, if any does.
    let (range, nodes) = match mention {
        Some(mention) => {
            let range = mention.range(db);
            (range, describe(db, mention, &mut contents).then_some(range))
        }
        None if item.ast().is_xml() => return None,
        None => {
            let touched = tokens_at(item, TextRange::empty(offset));
            // Between a label and its arrow, the cursor is on the label.
            let mut tokens: Vec<u32> = (touched.start..touched.end).rev().collect();
            tokens.sort_by_key(|&at| !item.tokens()[at as usize].kind.is_name());
            if let Some((at, meaning)) =
                tokens.iter().find_map(|&at| Some((at, words::meaning(item, at)?)))
            {
                contents.documentation(meaning);
                return Some(Hover { range: item.tokens()[at as usize].range(), contents });
            }
            let explained =
                tokens.into_iter().find_map(|at| operator::describe(item, at, &mut contents))?;
            (item.range(explained.token), explained.operands.map(|span| item.range(span)))
        }
    };
    if let Some(marked) = nodes.and_then(|nodes| Marked::new(db, member, &[nodes])) {
        node::describe(db, member, &marked, &mut contents);
    }
    (!contents.plain.is_empty()).then_some(Hover { range, contents })
}

/// Writes what `mention` is, and says whether it stands for nodes.
fn describe<'db>(db: &'db dyn Db, mention: Mention<'db>, out: &mut Markup) -> bool {
    let (name, ast) = (mention.name(db), mention.member.ast(db));
    let scope = mention.member.root(db).scope(db);
    match mention.role {
        Role::Code => {
            Code::from_name(name).map(|code| out.documentation(code.summary()));
            return false;
        }
        Role::Port { owner } | Role::Argument { owner } => {
            match attribute_meaning(name) {
                Some(meaning) => _ = out.documentation(meaning),
                None => _ = scope.get(&ast[owner]).map(|it| declaration::port(db, it, name, out)),
            }
            return false;
        }
        Role::Library => {
            Library::from_name(name).map(|library| out.documentation(library_summary(library)));
            return false;
        }
        Role::Type | Role::SubtreeKey => return false,
        role if names_value(role) => return false,
        Role::ChildDeclaration | Role::Child => {
            out.source(&quote_name(name)).paragraph().text("A child that each use of ");
            out.code(mention.member.name(db)).text(" passes. Each mention is a copy of it.");
            return false;
        }
        Role::Observed if mention.symbol(db).is_none() => return false,
        Role::NodeDeclaration | Role::DeclaredNode => declaration::node(db, mention, out),
        role => match mention.symbol(db) {
            Some(symbol) => declaration::symbol(db, symbol, out),
            None => {
                let meaning = match Kind::of_mention(scope, name, role) {
                    _ if ast.is_subtree_id(mention.ident) => "A subtree that is not defined here.",
                    _ if ast.is_xml() => "Not declared, so nothing is known of how it ticks.",
                    Kind::Host => "A host node: the runtime implements it.",
                    Kind::Condition => "Not declared. A formula uses it, so it is a condition.",
                    Kind::Action => "Not declared, so it is an action that may return anything.",
                    _ => "Not defined.",
                };
                out.source(&quote_name(name)).paragraph().text(meaning);
            }
        },
    }
    !matches!(mention.role, Role::Declaration | Role::Verified | Role::Like | Role::Observed)
}
