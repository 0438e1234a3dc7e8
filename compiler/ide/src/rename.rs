//! Renames a name wherever it means the same thing.

use std::fmt;

use dstruct_core::{Db, File, Location};
use dstruct_model::Name;
use dstruct_syntax::ast::Role;
use dstruct_syntax::{Edit, Item, TextRange, is_nameable, quote_atom, quote_name, unquote};

use crate::cursor::{Mention, line_in_file};
use crate::target::{Occurrence, Reach, Target};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileEdits {
    pub file: File,
    pub edits: Vec<Edit>,
}

/// Why a rename cannot be done, for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(String);

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The name at `offset` and its place, if it can be renamed.
pub fn prepare_rename(
    db: &dyn Db,
    file: File,
    offset: usize,
) -> Result<(TextRange, Name), Refusal> {
    let (mention, _) = renamable(db, file, offset)?;
    Ok((mention.range(db), mention.name(db).clone()))
}

/// `typed` may be in backticks. Each mention gets them where it needs them.
pub fn rename(
    db: &dyn Db,
    workspace: &[File],
    file: File,
    offset: usize,
    typed: &str,
) -> Result<Vec<FileEdits>, Refusal> {
    let (mention, target) = renamable(db, file, offset)?;
    let new = read_name(typed)?;
    if new == *mention.name(db) {
        return Ok(Vec::new());
    }
    let reach = target.reach(db, workspace, file);
    let occurrences: Vec<Occurrence> =
        reach.files.iter().flat_map(|&file| target.occurrences_in(db, file)).collect();
    if let Some(location) = clash(db, target, &reach, &occurrences, &new) {
        let place = line_in_file(db, location);
        return Err(Refusal(format!("`{new}` is already in use, on {place}")));
    }
    let old = mention.name(db);
    if let Some(location) = unread(db, target, &reach, old) {
        let place = line_in_file(db, location);
        return Err(Refusal(format!("a syntax error hides `{old}` on {place}; correct it first")));
    }
    let edit = |occurrence: &Occurrence| {
        let quote = if occurrence.role == Role::Atom { quote_atom } else { quote_name };
        Edit::replace(occurrence.location.range, quote(&new))
    };
    let by_file = occurrences.chunk_by(|left, right| left.location.file == right.location.file);
    Ok(by_file
        .map(|all| FileEdits { file: all[0].location.file, edits: all.iter().map(edit).collect() })
        .collect())
}

fn renamable(db: &dyn Db, file: File, offset: usize) -> Result<(Mention<'_>, Target<'_>), Refusal> {
    let found =
        Mention::at(db, file, offset).and_then(|mention| Some((mention, Target::of(db, mention)?)));
    match found {
        None => Err(Refusal("there is no name to rename here".into())),
        Some((_, Target::Label(_))) => {
            Err(Refusal("a label is a value that actions return, so it cannot be renamed".into()))
        }
        Some(found) => Ok(found),
    }
}

fn read_name(typed: &str) -> Result<Name, Refusal> {
    let name = unquote(typed.trim());
    if !is_nameable(&name) {
        return Err(Refusal("a name cannot be empty or have several lines".into()));
    }
    Ok(name.into())
}

/// A mention of `new` that the renamed ones would be confused with.
fn clash(
    db: &dyn Db,
    target: Target<'_>,
    reach: &Reach,
    occurrences: &[Occurrence],
    new: &Name,
) -> Option<Location> {
    let first_in = |files: &[File], rival: Target<'_>| {
        let found = files.iter().flat_map(|&file| rival.occurrences_in(db, file));
        let order = |one: &Occurrence| (!one.is_declaration(), one.location.file.path(db));
        found.min_by_key(order).map(|occurrence| occurrence.location)
    };
    // A structure's nodes, declared or not, all need different names.
    let mut structures: Vec<(File, Item<'_>)> = (occurrences.iter())
        .filter(|occurrence| is_node(occurrence.role))
        .filter_map(|&Occurrence { location: Location { file, range }, .. }| {
            Some((file, file.syntax(db).item_at(range.start)?))
        })
        .collect();
    structures.dedup_by_key(|&mut (file, item)| (file, item.index()));
    let among_nodes = structures.into_iter().find_map(|(file, item)| {
        let mut found = None;
        item.ast().for_each_mention(|ident, role| {
            if is_node(role) && item.ast()[ident] == *new {
                found.get_or_insert(Location { file, range: item.range(ident.span()) });
            }
        });
        found
    });
    among_nodes.or_else(|| match target {
        Target::Shared(_) | Target::Duplicate(..) => {
            first_in(&reach.neighbours, Target::Shared(new))
        }
        Target::Port { owner, .. } => first_in(&reach.files, Target::Port { owner, name: new }),
        Target::Node(..) | Target::Label(_) => None,
    })
}

/// A place where `name` is spelled but the parser skipped it, so that a rename would miss it.
fn unread(db: &dyn Db, target: Target<'_>, reach: &Reach, name: &Name) -> Option<Location> {
    let (files, only) = match target {
        Target::Shared(_) | Target::Port { .. } => (&reach.neighbours, None),
        Target::Node(home, _) => (&reach.files, Some(home.index())),
        Target::Duplicate(..) | Target::Label(_) => return None,
    };
    let in_item = |item: Item<'_>| {
        let mut is_read = vec![false; item.tokens().len()];
        item.ast().for_each_mention(|ident, _| {
            if let Some(is_read) = is_read.get_mut(ident.token as usize) {
                *is_read = true;
            }
        });
        let skipped = item
            .tokens()
            .iter()
            .zip(is_read)
            .filter(|(token, is_read)| token.kind.is_name() && !is_read);
        skipped
            .map(|(token, _)| token.range())
            .find(|&range| *name == *unquote(&item.file().text()[range]))
    };
    let found = files.iter().filter_map(|&file| {
        let broken = file.syntax(db).items().filter(|item| item.ast().broken);
        let range =
            broken.filter(|item| only.is_none_or(|home| home == item.index())).find_map(in_item)?;
        Some(Location { file, range })
    });
    found.min_by_key(|location| location.file.path(db))
}

fn is_node(role: Role) -> bool {
    matches!(role, Role::ImplicitNode | Role::NodeDeclaration | Role::DeclaredNode)
}
