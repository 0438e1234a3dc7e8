//! Moves a module into a definition of its own. Naming it expands to the same graph.

mod expression;
mod module;

use dstruct_core::{Db, Member};
use dstruct_model::Namespace;
use dstruct_syntax::ast::AttributeKind;
use dstruct_syntax::{Edit, Item, TextRange, line_ending};

use crate::{ActionKind, CodeAction, source};

struct Extraction {
    title: String,
    /// Puts the new name in the module's place.
    edit: Edit,
    /// The new definition, not yet formatted.
    definition: String,
}

pub(crate) fn action(db: &dyn Db, member: Member<'_>, range: TextRange) -> Option<CodeAction> {
    if range.is_empty() {
        return None;
    }
    let (item, name) = (member.item(db), new_name(db, member));
    let Extraction { title, edit, definition } = expression::extract(item, range, &name)
        .or_else(|| module::extract(item, member.shape(db)?, range, &name))?;
    let file = item.file();
    let end = TextRange::empty(source::trailing_end(file, item.full_range().end));
    let mut added = source::replace(file, end, &(allowances(item) + &definition))?;
    added.text.insert_str(0, &line_ending(file.text()).repeat(2));
    Some(CodeAction { title, kind: ActionKind::Extract, edits: vec![edit, added] })
}

/// A name that nothing mentions, since an undeclared one would come to mean the new definition.
fn new_name(db: &dyn Db, member: Member<'_>) -> String {
    let (stem, mut names) = (format!("{}Part", member.name(db)), Namespace::default());
    let symbols = member.root(db).members(db).iter().flat_map(|other| &other.ast(db).symbols);
    symbols.filter(|name| name.starts_with(&stem)).for_each(|name| _ = names.take(name));
    names.fresh(&stem).into()
}

/// What was allowed in the module stays allowed.
fn allowances(item: Item<'_>) -> String {
    let attributes = item.ast().definition().into_iter().flat_map(|it| &it.attributes);
    let allowed = attributes.filter_map(|attribute| match &attribute.kind {
        AttributeKind::Allow(codes) => {
            let codes: Vec<&str> = codes.iter().map(|&code| item.ast()[code].as_str()).collect();
            Some(format!("@allow({})\n", codes.join(", ")))
        }
        _ => None,
    });
    allowed.collect()
}
