//! Renames a name wherever it means the same thing.

mod fixed;

use dstruct_db::{Db, File, Location};
use dstruct_model::Name;
use dstruct_syntax::ast::Role;
use dstruct_syntax::{Edit, Item, TextRange, is_nameable, quote_atom, quote_name, unquote};

use self::fixed::{check_spelling, fixed_by};
use crate::cursor::{Mention, line_in_file, member_at};
use crate::keys::{Key, may_be_key};
use crate::ports::pinned_key;
use crate::refusal::Refusal;
use crate::target::{Reach, Spelled, Target, structures_with};
use crate::values::ItemNames;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileEdits {
    pub file: File,
    pub edits: Vec<Edit>,
}

/// The name at `offset` and its place, if it can be renamed.
pub fn prepare_rename(
    db: &dyn Db,
    file: File,
    offset: usize,
) -> Result<(TextRange, Name), Refusal> {
    if let Some(key) = Key::at(db, file, offset) {
        return key.check_renamable(db).map(|()| (key.location.range, key.name));
    }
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
    let mut edits = match Key::across(db, workspace, file, offset) {
        Some(key) if key.name == read_name(typed)? => Vec::new(),
        Some(key) => key.rename(db, &read_name(typed)?)?,
        None => rename_name(db, workspace, file, offset, typed)?,
    };
    edits.sort_by_key(|(file, edit)| (file.path(db), edit.range));
    let by_file = edits.chunk_by(|left, right| left.0 == right.0);
    let edits_of = |all: &[(File, Edit)]| all.iter().map(|(_, edit)| edit.clone()).collect();
    Ok(by_file.map(|all| FileEdits { file: all[0].0, edits: edits_of(all) }).collect())
}

fn rename_name(
    db: &dyn Db,
    workspace: &[File],
    file: File,
    offset: usize,
    typed: &str,
) -> Result<Vec<(File, Edit)>, Refusal> {
    let (mention, target) = renamable(db, file, offset)?;
    let new = read_name(typed)?;
    if new == *mention.name(db) {
        return Ok(Vec::new());
    }
    let reach = target.reach(db, workspace, file);
    let occurrences: Vec<Spelled> =
        reach.files.iter().flat_map(|&file| target.occurrences_in(db, file)).collect();
    let beside = || match target {
        Target::Shared(old) => tree_beside(db, workspace, file, old, &new),
        _ => None,
    };
    if let Some(location) = clash(db, target, &reach, &occurrences, &new).or_else(beside) {
        let place = line_in_file(db, location);
        return Err(Refusal(format!("`{new}` is already in use, on {place}")));
    }
    let old = mention.name(db);
    if let Some(location) = unread(db, target, &reach, old) {
        let place = line_in_file(db, location);
        return Err(Refusal(format!("a syntax error hides `{old}` on {place}; correct it first")));
    }
    check_spelling(db, target, &occurrences, &new)?;
    check_observers(db, target, &occurrences)?;
    let mut edits = Vec::new();
    for &Spelled { location: Location { file, range }, role, written: (item, name) } in &occurrences
    {
        let item = file.syntax(db).item(item);
        let quote = if matches!(role, Role::Atom | Role::Value) { quote_atom } else { quote_name };
        let respelled = match file.is_xml(db) {
            true => dstruct_xml::rename(item, name, &new),
            false => vec![Edit::replace(range, quote(&new))],
        };
        let pinned = pinned_key(item, name).filter(|_| matches!(target, Target::Port { .. }));
        edits.extend(respelled.into_iter().chain(pinned).map(|edit| (file, edit)));
    }
    Ok(edits)
}

/// Refuses a rename that would change what a formula means. `ticked(N)` is about every node that is
/// called `N`, so all of those must be renamed together.
fn check_observers(
    db: &dyn Db,
    target: Target<'_>,
    occurrences: &[Spelled],
) -> Result<(), Refusal> {
    let (Target::Node(_, name) | Target::Shared(name)) = target else { return Ok(()) };
    let mut observers = occurrences.iter().filter(|one| one.role == Role::Observed);
    let is_about_more = |one: &&Spelled| {
        let root = one.location.file;
        match target {
            Target::Node(..) => {
                root.scope(db).get(name).is_some() || structures_with(db, root, name).count() > 1
            }
            _ => {
                occurrences.iter().all(|one| one.role == Role::Observed)
                    || structures_with(db, root, name).next().is_some()
            }
        }
    };
    observers.find(is_about_more).map_or(Ok(()), |one| {
        let place = line_in_file(db, one.location);
        Err(Refusal(format!("`{name}` on {place} names a node that this would not rename")))
    })
}

fn renamable(db: &dyn Db, file: File, offset: usize) -> Result<(Mention<'_>, Target<'_>), Refusal> {
    let found =
        Mention::at(db, file, offset).and_then(|mention| Some((mention, Target::of(db, mention)?)));
    match found {
        None => Err(Refusal(match member_at(db, file, offset) {
            Some(it)
                if may_be_key(db, file, offset)
                    && it.is_definition(db)
                    && it.valid(db).is_none() =>
            {
                format!(
                    "an error in `{}` or its subtrees hides its keys; correct it first",
                    it.name(db)
                )
            }
            _ => "there is no name to rename here".into(),
        })),
        Some((_, Target::Label(_))) => {
            Err(Refusal("a label is a value that actions return, so it cannot be renamed".into()))
        }
        // Its ports are keys, which an error hides.
        Some((_, Target::Port { owner, .. })) if file.definition(db, owner).is_some() => {
            Err(Refusal(format!("an error hides the keys of `{owner}`; correct it first")))
        }
        Some((mention, target)) => match fixed_by(db, file, target) {
            Some(owner) => {
                let name = mention.name(db);
                Err(Refusal(format!("`{name}` belongs to {owner}, so it cannot be renamed")))
            }
            None => Ok((mention, target)),
        },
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
    occurrences: &[Spelled],
    new: &Name,
) -> Option<Location> {
    let first_in = |files: &[File], rival: Target<'_>| {
        let found = files.iter().flat_map(|&file| rival.occurrences_in(db, file));
        let order = |one: &Spelled| (!one.is_declaration(), one.location.file.path(db));
        found.min_by_key(order).map(|occurrence| occurrence.location)
    };
    // A structure's nodes, declared or not, all need different names.
    let mut structures: Vec<(File, Item<'_>)> = (occurrences.iter())
        .filter(|occurrence| is_node(occurrence.role))
        .filter_map(|&Spelled { location: Location { file, range }, .. }| {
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
    among_nodes
        .or_else(|| match target {
            Target::Shared(_) | Target::Duplicate(..) => {
                first_in(&reach.neighbours, Target::Shared(new))
            }
            Target::Port { owner, .. } => first_in(&reach.files, Target::Port { owner, name: new }),
            Target::Child(home, _) => {
                first_in(&reach.files, Target::Child(home, new)).or_else(|| {
                    let all = Target::Shared(new).occurrences_in(db, home.file(db)).into_iter();
                    all.filter(|it| it.written.0 == home.index(db)).map(|it| it.location).next()
                })
            }
            Target::Node(..) | Target::Label(_) | Target::Constant(_) => None,
        })
        .or_else(|| {
            // A formula may mean a value or a condition by one name.
            let in_formulas = occurrences
                .iter()
                .filter(|it| matches!(it.role, Role::Atom | Role::Value | Role::ValueDeclaration));
            let mut members = in_formulas.map(|it| it.location.file.own_members(db)[it.written.0]);
            members.find_map(|member| ItemNames::of(db, member).rival(new))
        })
}

/// If `old` is a tree in XML, finds a tree called `new` in the other XML of its folder, which a
/// program may load too.
fn tree_beside(
    db: &dyn Db,
    workspace: &[File],
    file: File,
    old: &str,
    new: &str,
) -> Option<Location> {
    let home = file.definition(db, old).map(|tree| tree.file(db)).filter(|home| home.is_xml(db))?;
    let beside = workspace.iter().filter(|other| {
        other.path(db).parent() == home.path(db).parent()
            && other.is_xml(db)
            && other.text(db).contains(new)
    });
    beside.filter_map(|other| other.definition(db, new)).map(|tree| tree.name_location(db)).next()
}

/// A place where `name` is spelled but the parser skipped it, so that a rename would miss it.
fn unread(db: &dyn Db, target: Target<'_>, reach: &Reach, name: &Name) -> Option<Location> {
    let (files, only) = match target {
        Target::Shared(_) | Target::Port { .. } | Target::Constant(_) => (&reach.neighbours, None),
        Target::Node(home, _) | Target::Child(home, _) => {
            (&vec![home.file(db)], Some(home.index(db)))
        }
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
