//! Which trees of two files are compared with each other.

use std::collections::BTreeSet;

use dstruct_db::{Db, File, Member};
use dstruct_model::Name;

/// A tree's old and new definition. `None` where that version lacks it.
pub type TreePair<'db> = [Option<Member<'db>>; 2];

/// The two main trees, and then each tree that they do not cover, by name. `None` stands for a
/// file that does not exist.
pub fn tree_pairs<'db>(db: &'db dyn Db, files: [Option<File>; 2]) -> Vec<TreePair<'db>> {
    let mains = main_trees(db, files);
    let in_main = mains.map(|main| main.map(|main| parts(db, main)).unwrap_or_default());
    let own = [0, 1].map(|side| own_trees(db, files[side], files[1 - side]));
    let used = own.each_ref().map(|trees| {
        let uses = trees.iter().flat_map(|tree| &tree.resolved(db).uses);
        uses.map(|used| used.member.name(db)).collect::<BTreeSet<_>>()
    });
    let main_names = mains.map(|main| main.map(|main| main.name(db)));
    let names: BTreeSet<&Name> = own.iter().flatten().map(|tree| tree.name(db)).collect();
    let others = names.into_iter().filter_map(|name| {
        let pair = files.map(|file| definition(db, file?, name));
        let is_covered = match pair {
            // As a subtree, it may have been extracted from its user, or put into it.
            [Some(_), None] => in_main[0].contains(name) || used[0].contains(name),
            [None, Some(_)] => in_main[1].contains(name) || used[1].contains(name),
            // If it is the main tree of only one version, it is matched with another tree there.
            _ => {
                in_main.iter().all(|parts| parts.contains(name))
                    && (main_names[0] == Some(name)) == (main_names[1] == Some(name))
            }
        };
        (!is_covered).then_some(pair)
    });
    [mains].into_iter().chain(others).collect()
}

/// Where XML does not name its main tree, the order of its trees means nothing to the engine.
fn main_trees<'db>(db: &'db dyn Db, files: [Option<File>; 2]) -> TreePair<'db> {
    let mains = files.map(|file| file?.main_definition(db));
    let is_unnamed =
        |file: &File| file.syntax(db).markup().is_some_and(|markup| markup.main_tree.is_none());
    let namesake = || files[1]?.definition(db, mains[0]?.name(db))?.valid(db);
    match namesake().filter(|_| files.iter().flatten().all(is_unnamed)) {
        Some(namesake) => [mains[0], Some(namesake.member(db))],
        None => mains,
    }
}

/// The names of a tree and of all that it uses, directly or not.
fn parts<'db>(db: &'db dyn Db, tree: Member<'db>) -> BTreeSet<&'db Name> {
    let instance_tree = tree.valid(db).and_then(|valid| valid.instance_tree(db));
    instance_tree
        .into_iter()
        .flat_map(|instance_tree| instance_tree.trees())
        .map(|tree| &tree.name)
        .collect()
}

/// The trees of a file, and of the XML that it includes and `other` does not. The engine registers
/// them all, so a program may run any of them.
fn own_trees(db: &dyn Db, file: Option<File>, other: Option<File>) -> Vec<Member<'_>> {
    let Some(file) = file else { return Vec::new() };
    let shared = other.map_or(&[][..], |other| other.with_includes(db));
    let documents = file.with_includes(db).iter().filter(|&it| *it == file || !shared.contains(it));
    documents.flat_map(|document| document.definitions(db)).collect()
}

/// An imported tree that `file` does not use is read in its own file.
fn definition<'db>(db: &'db dyn Db, file: File, name: &str) -> Option<Member<'db>> {
    let member = file.definition(db, name)?;
    let at_home = || member.file(db).definition(db, name).filter(|_| member.valid(db).is_none());
    Some(at_home().unwrap_or(member))
}
