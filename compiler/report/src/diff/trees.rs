//! Which trees of two files are compared with each other.

use std::collections::BTreeSet;

use dstruct_db::{Db, File, Member};
use dstruct_model::Name;

/// A tree's old and new definition. `None` where that version lacks it.
pub type TreePair<'db> = [Option<Member<'db>>; 2];

/// The two main trees, and then each tree that they do not cover, by name. `None` stands for a
/// file that does not exist. Each file has its own database if it has its own library.
pub fn tree_pairs<'db>(dbs: [&'db dyn Db; 2], files: [Option<File>; 2]) -> Vec<TreePair<'db>> {
    let mains = main_trees(dbs, files);
    let in_main =
        [0, 1].map(|side| mains[side].map(|main| parts(dbs[side], main)).unwrap_or_default());
    // In another database, even a file that both include is read in another way.
    let other = |side: usize| files[1 - side].filter(|_| std::ptr::addr_eq(dbs[0], dbs[1]));
    let own = [0, 1].map(|side| own_trees(dbs[side], files[side], other(side)));
    let used = [0, 1].map(|side| {
        let (db, trees) = (dbs[side], &own[side]);
        let uses = trees.iter().flat_map(|tree| &tree.resolved(db).uses);
        uses.map(|used| used.member.name(db)).collect::<BTreeSet<_>>()
    });
    let main_names = [0, 1].map(|side| mains[side].map(|main| main.name(dbs[side])));
    let names: BTreeSet<&Name> =
        (0..2).flat_map(|side| own[side].iter().map(move |tree| tree.name(dbs[side]))).collect();
    let others = names.into_iter().filter_map(|name| {
        let pair = [0, 1].map(|side| definition(dbs[side], files[side]?, name));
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
fn main_trees<'db>(dbs: [&'db dyn Db; 2], files: [Option<File>; 2]) -> TreePair<'db> {
    let mains = [0, 1].map(|side| files[side]?.main_definition(dbs[side]));
    let is_unnamed = |side: usize| {
        files[side]
            .and_then(|file| file.syntax(dbs[side]).markup())
            .is_some_and(|markup| markup.main_tree.is_none())
    };
    let namesake = || files[1]?.definition(dbs[1], mains[0]?.name(dbs[0]))?.valid(dbs[1]);
    match namesake().filter(|_| (0..2).all(is_unnamed)) {
        Some(namesake) => [mains[0], Some(namesake.member(dbs[1]))],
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
