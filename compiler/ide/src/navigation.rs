//! From a name to its declaration and its other mentions.

use dstruct_db::{Contents, Db, File, Import, Location};
use dstruct_syntax::TextRange;
use dstruct_syntax::ast::Role;

use crate::Occurrence;
use crate::cursor::{Mention, node_declarations};
use crate::keys::Key;
use crate::ports::declarations;
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Jump {
    pub from: TextRange,
    pub to: Location,
}

/// Where the name or import at `offset` is declared. An undeclared name leads to its first mention.
pub fn definition(db: &dyn Db, file: File, offset: usize) -> Option<Jump> {
    if let Some(import) = links(db, file).into_iter().find(|import| import.range.touches(offset)) {
        let to = Location { file: import.target, range: TextRange::default() };
        return Some(Jump { from: import.range, to });
    }
    let mention = Mention::at(db, file, offset);
    if let Some((mention, value)) = mention.and_then(|it| Some((it, it.value(db)?))) {
        return Some(Jump { from: mention.range(db), to: value.location(db) });
    }
    let Some(mention) = mention.filter(|it| !matches!(it.role, Role::Value | Role::SubtreeKey))
    else {
        let key = Key::at(db, file, offset)?;
        return Some(Jump { from: key.location.range, to: key.definition()? });
    };
    let (member, name) = (mention.member, mention.name(db));
    let ast = member.ast(db);
    let to = match (Target::of(db, mention)?, mention.role) {
        (Target::Label(_), _) => return None,
        (child @ Target::Child(..), _) => child.occurrences_in(db, file).first()?.location,
        (Target::Node(home, _), _) => {
            let ast = home.ast(db);
            let (declared, ..) = node_declarations(ast).find(|node| ast[node.0] == *name)?;
            home.location(db, declared.span())
        }
        (_, Role::Port { owner } | Role::Argument { owner }) => {
            let (owner, port) = declarations(db, file.scope(db).get(&ast[owner])?, name).next()?;
            owner.member.location(db, port.name.span())
        }
        _ => match mention.symbol(db) {
            Some(symbol) => symbol.location(db),
            None => Target::Shared(name).occurrences_in(db, file).first()?.location,
        },
    };
    Some(Jump { from: mention.range(db), to })
}

/// Every mention of the thing at `offset`, its declaration included.
pub fn references(db: &dyn Db, workspace: &[File], file: File, offset: usize) -> Vec<Occurrence> {
    if let Some(key) = Key::across(db, workspace, file, offset) {
        return key.occurrences(db);
    }
    let Some(target) = target_at(db, file, offset) else { return Vec::new() };
    let files = target.reach(db, workspace, file).files;
    files
        .into_iter()
        .flat_map(|file| target.occurrences_in(db, file))
        .map(Occurrence::from)
        .collect()
}

/// The mentions in `file` of the thing at `offset`.
pub fn highlights(db: &dyn Db, file: File, offset: usize) -> Vec<Occurrence> {
    if let Some(key) = Key::at(db, file, offset) {
        return key.occurrences(db).into_iter().filter(|one| one.location.file == file).collect();
    }
    let found = target_at(db, file, offset).map(|target| target.occurrences_in(db, file));
    found.into_iter().flatten().map(Occurrence::from).collect()
}

/// The imports whose files exist.
pub fn links(db: &dyn Db, file: File) -> Vec<Import> {
    let exists = |import: &Import| !matches!(import.target.contents(db), Contents::Unreadable(_));
    file.imports(db).iter().copied().filter(exists).collect()
}

fn target_at(db: &dyn Db, file: File, offset: usize) -> Option<Target<'_>> {
    Target::of(db, Mention::at(db, file, offset)?)
}
