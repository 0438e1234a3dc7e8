//! The names that are not the user's to choose.

use dstruct_db::{Db, File};
use dstruct_model::is_attribute;
use dstruct_syntax::TokenKind;

use crate::attributes::attribute_meaning;
use crate::cursor::line_in_file;
use crate::refusal::Refusal;
use crate::target::{Spelled, Target};

/// What gives a name its meaning, if the user does not.
pub(super) fn fixed_by(db: &dyn Db, file: File, target: Target<'_>) -> Option<String> {
    if let Target::Shared(name) | Target::Port { owner: name, .. } = target
        && file.scope(db).get(name).is_some_and(|symbol| symbol.member.is_from_cpp(db))
    {
        return Some("the project's C++".into());
    }
    let types = file.node_types(db);
    let is_builtin = match target {
        Target::Port { name, .. } if attribute_meaning(name).is_some() && file.has_engine(db) => {
            return Some("BehaviorTree.CPP".into());
        }
        Target::Port { owner, name } => {
            let behavior = types.get(owner).and_then(|ty| ty.behavior.as_ref());
            behavior.and_then(|it| types.builtin.get(&it.node)?.port(name)).is_some()
        }
        Target::Shared(name) => types.builtin.contains_key(name),
        _ => false,
    };
    let library =
        file.library(db).map_or("a library".into(), |it| format!("the library `{}`", it.name()));
    (is_builtin || file.is_library(db)).then_some(library)
}

/// XML has no backticks for the name of an element or an attribute.
pub(super) fn check_spelling(
    db: &dyn Db,
    target: Target<'_>,
    occurrences: &[Spelled],
    new: &str,
) -> Result<(), Refusal> {
    let is_bare = |one: &&Spelled| {
        let (item, ident) = one.written;
        let item = one.location.file.syntax(db).item(item);
        item.ast().is_xml() && item.tokens()[ident.token as usize].kind == TokenKind::Identifier
    };
    let is_reserved = match target {
        Target::Port { .. } => new == "ID" || is_attribute(new),
        _ => matches!(
            new,
            "Action"
                | "Condition"
                | "Control"
                | "Decorator"
                | dstruct_model::exported::SUBTREE
                | dstruct_xml::version3::SUBTREE_PLUS
        ),
    };
    let is_word = new.starts_with(char::is_alphabetic)
        && new.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'));
    match occurrences.iter().find(is_bare).filter(|_| is_reserved || !is_word) {
        Some(one) => {
            let place = line_in_file(db, one.location);
            Err(Refusal(format!("XML cannot have `{new}` as a name, on {place}")))
        }
        None => Ok(()),
    }
}
