//! Moves a module into a definition of its own. Naming it expands to the same graph.

mod expression;
mod module;
mod subtree;
mod xml;

use dstruct_db::{Db, Member};
use dstruct_model::Namespace;
use dstruct_syntax::ast::AttributeKind;
use dstruct_syntax::{Edit, Item, TextRange, line_ending, quote_name};

use self::expression::Selection;
use self::subtree::Subtree;
use crate::locals::Named;
use crate::{ActionKind, CodeAction, observed, reset, source};

const SUBTREE_TITLE: &str = "Extract into a subtree with ports";

struct Extraction {
    title: String,
    /// Puts the new name in the module's place.
    edit: Edit,
    /// The new definition, not yet formatted.
    definition: String,
}

pub(crate) fn actions<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
) -> Vec<CodeAction> {
    if range.is_empty() {
        return Vec::new();
    }
    let (item, name) = (member.item(db), new_name(db, member));
    let (quoted, selection) = (quote_name(&name), Selection::new(item, range));
    let extractions = match selection {
        Some(selection) if !reset::can_extract(db, member, selection.moved) => Vec::new(),
        Some(selection) => {
            let named = Named::within(db, member, selection.moved);
            // The new definition takes the children that it mentions, under the same names.
            let children = Vec::from_iter(named.children.iter().map(|name| quote_name(name)));
            let children = match children.is_empty() {
                true => String::new(),
                false => format!(" {{ {} }}", children.join(", ")),
            };
            let extract = |title, heading: &str, call: &str| {
                selection.extract(
                    title,
                    &[heading, &children].concat(),
                    &[call, &children].concat(),
                )
            };
            // Only a port can carry a port or a private variable.
            let plain = extract("Extract into a new tree", &quoted, &quoted)
                .filter(|_| named.local_values.is_empty());
            let subtree =
                Subtree::of(db, member, selection.moved).filter(|it| !it.ports.is_empty());
            let subtree = subtree.and_then(|subtree| {
                let (heading, call) = subtree.in_source(item, &named, &quoted);
                extract(SUBTREE_TITLE, &heading, &call)
            });
            vec![plain, subtree]
        }
        None if !observed::numbered(db, member).is_empty() => Vec::new(),
        None => vec![module::extract(db, member, range, &name)],
    };
    let file = item.file();
    let end = TextRange::empty(source::trailing_end(file, item.full_range().end));
    let actions =
        extractions.into_iter().flatten().filter_map(|Extraction { title, edit, definition }| {
            let mut added = source::replace(file, end, &(allowances(item) + &definition))?;
            added.text.insert_str(0, &line_ending(file.text()).repeat(2));
            Some(CodeAction::new(title, ActionKind::Extract, vec![edit, added]))
        });
    actions.collect()
}

/// In XML, the element that is selected or whose name the cursor is on.
pub(crate) fn element<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    range: TextRange,
) -> Option<CodeAction> {
    let edits = xml::extract(db, member, range, &new_name(db, member))?;
    Some(CodeAction::new(SUBTREE_TITLE.into(), ActionKind::Extract, edits))
}

/// A name for the new definition that nothing mentions yet, since an undeclared mention would come
/// to mean it. The project's XML counts too, because one program may load all of it.
fn new_name(db: &dyn Db, member: Member<'_>) -> String {
    let (stem, mut names) = (format!("{}Part", member.name(db)), Namespace::default());
    let neighbours =
        member.root(db).project_documents(db).iter().filter(|it| it.text(db).contains(&stem));
    let files = member.root(db).closure(db).iter().chain(neighbours);
    let symbols = files.flat_map(|file| file.syntax(db).items()).flat_map(|it| &it.ast().symbols);
    symbols.filter(|name| name.starts_with(&stem)).for_each(|name| _ = names.take(name));
    names.fresh(&stem).into()
}

/// The item's `@allow` attributes, to be repeated on the new definition so that what was allowed
/// stays allowed.
fn allowances(item: Item<'_>) -> String {
    let attributes = item.ast().attributes.iter();
    let allowed = attributes.filter_map(|attribute| match &attribute.kind {
        AttributeKind::Allow(codes) => {
            let codes: Vec<&str> = codes.iter().map(|&code| item.ast()[code].as_str()).collect();
            Some(format!("@allow({})\n", codes.join(", ")))
        }
        _ => None,
    });
    allowed.collect()
}
