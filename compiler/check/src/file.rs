//! Gathers a file's diagnostics.
//!
//! This runs after every edit. It checks what concerns the file as a whole, collects the findings
//! of each item, most of which queries have kept, and gives them their places.

use dstruct_db::{Contents, Database, Db, File, Origin};
use dstruct_model::Program;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::values::may_use_values;
use crate::{
    Diagnostic, Options, Severity, allow, atoms, cancel, classes, expansions, files, graphs, keys,
    markup, models, names, namespace, nodes, paths, speller, ticks, unreachable,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compiled {
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub program: Option<Program>,
}

/// All diagnostics of this file, the errors of the files that it imports, and the warnings
/// about the nodes of XML that it includes. Those of imports come first, and each file's are in
/// the order of their places.
pub fn diagnostics(db: &dyn Db, root: File, options: &Options) -> Vec<Diagnostic> {
    let mut all = files::check(db, root);
    all.extend(namespace::check(db, root));
    all.extend(markup::check(db, root, options));
    all.extend(models::check(db, root));
    all.extend(atoms::check(db, root));
    all.extend(paths::check(db, root));
    all.extend(cancel::check(db, root));
    let mut speller = speller::Speller::default();
    let mut unchecked = nodes::Unchecked::default();
    let included: FxHashSet<File> = root.with_includes(db).iter().copied().collect();
    let mut of_instance_trees = keys::check(db, root, options);
    ticks::check(db, root, &mut of_instance_trees);
    for &member in root.members(db) {
        // What a broken item's names and arcs seem to say may be the parser's guess.
        if member.origin(db) != Origin::Import || member.ast(db).broken {
            continue;
        }
        let is_own = member.file(db) == root;
        let mut found = names::check(db, member, &mut speller);
        let only_errors = !is_own && !included.contains(&member.file(db));
        found.extend(nodes::check(db, member, only_errors, &mut speller, &mut unchecked));
        found.extend(graphs::check(db, member));
        let in_uses = of_instance_trees.remove(&member).unwrap_or_default();
        found.extend(expansions::attach_uses(db, root, in_uses));
        if is_own && let Some(definition) = member.valid(db) {
            found.extend(classes::check(db, definition, options));
            // A graph knows nothing of what a library's nodes skip, nor of values.
            if root.declarations(db).is_valid
                && !root.has_engine(db)
                && !may_use_values(db, definition)
            {
                let dead = unreachable::check(db, definition).collect();
                found.extend(expansions::attach_uses(db, root, dead));
            }
        }
        let mut found = Vec::from_iter(found.into_iter().map(|it| it.locate(db, member)));
        if is_own {
            allow::apply(db, member, &mut found);
        }
        all.append(&mut found);
    }
    all.extend(unchecked.diagnostic(db).filter(|_| !options.skip_info));
    root.with_includes(db).iter().for_each(|&file| allow::apply_comments(db, file, &mut all));
    all.retain(|found| !options.skip_info || found.severity > Severity::Info);
    let rank: FxHashMap<File, usize> = root.closure(db).iter().copied().zip(0..).collect();
    all.sort_by_cached_key(|diagnostic| {
        (rank[&diagnostic.location.file], diagnostic.location.range)
    });
    crate::repeats::merge_release_notes(&mut all);
    if !options.all_hints {
        ticks::fold_hints(&mut all);
    }
    all
}

/// An error that keeps its names from being resolved, if it has one. This is far less work
/// than [`diagnostics`].
pub fn name_error(db: &dyn Db, root: File) -> Option<Diagnostic> {
    let mut speller = speller::Speller::default();
    let members = root.members(db).iter().filter(|member| member.origin(db) == Origin::Import);
    let in_members = members.flat_map(|&member| {
        names::check(db, member, &mut speller).into_iter().map(move |it| it.locate(db, member))
    });
    let found = files::check(db, root).into_iter().chain(namespace::clashes(db, root));
    found.chain(in_members).find(Diagnostic::is_error)
}

pub fn compile(db: &dyn Db, root: File, options: &Options) -> Compiled {
    let diagnostics = diagnostics(db, root, options);
    let program = (!diagnostics.iter().any(Diagnostic::is_error)).then(|| root.program(db));
    Compiled { diagnostics, program }
}

/// Frees what was computed with each of `roots` as the root. Salsa drops a result only when it
/// computes another, so they are checked once as if they were empty.
pub fn release(db: &mut Database, roots: &[File]) {
    let contents: Vec<Contents> = roots.iter().map(|root| root.contents(db).clone()).collect();
    for &root in roots {
        db.set_contents(root, Contents::text(""));
        compile(db, root, &Options::default());
    }
    roots.iter().zip(contents).for_each(|(&root, contents)| db.set_contents(root, contents));
}
