//! Gathers a file's diagnostics.
//!
//! Queries about one member hold what they found as token spans. This layer runs after every edit
//! and only words those findings and gives them their places.

mod allow;
mod anchor;
mod approximations;
mod classes;
mod files;
mod finding;
mod graphs;
mod keys;
mod markup;
mod names;
mod namespace;
mod nodes;
mod primes;
mod speller;
mod ticks;
mod unreachable;
mod wording;

use dstruct_model::{Definition, Program};
use dstruct_syntax::ast::Requirement;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::describe::module_keys;
use crate::{Db, Diagnostic, File, Severity, ValidDefinition};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// What each of the file's own definitions must meet, besides its `@require`s.
    pub require: Vec<Requirement>,
    /// Leaves out what is only information, for callers that would not show them.
    pub skip_info: bool,
    /// Gives every `stale-guard`, for an editor. Otherwise the first stands for them all.
    pub all_hints: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compiled {
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub program: Option<Program>,
}

impl<'db> ValidDefinition<'db> {
    /// With all that a JSON graph says of it.
    pub fn compiled(self, db: &'db dyn Db) -> Definition {
        let mut definition = Definition::new(self.name(db).clone(), self.structure(db).clone());
        (definition.ports, definition.metrics) =
            (self.tree(db).ports.clone(), Some(self.metrics(db)));
        if self.member(db).root(db).describes_keys(db) {
            definition.module_keys =
                self.instance_tree(db).map_or((Vec::new(), false), |it| module_keys(it));
        }
        definition
    }
}

impl File {
    /// All diagnostics of this file, the errors of the files that it imports, and the warnings
    /// about the nodes of XML that it includes. Those of imports come first, and each file's are in
    /// the order of their places.
    pub fn diagnostics(self, db: &dyn Db, options: &Options) -> Vec<Diagnostic> {
        let mut all = files::check(db, self);
        all.extend(namespace::check(db, self));
        all.extend(markup::check(db, self, options));
        all.extend(crate::verify::check_atoms(db, self));
        all.extend(crate::verify::check_cancels(db, self));
        let mut speller = speller::Speller::default();
        let mut unchecked = nodes::Unchecked::default();
        let included: FxHashSet<File> = self.with_includes(db).iter().copied().collect();
        let mut of_instance_trees = keys::check(db, self, &mut speller);
        ticks::check(db, self, &mut speller, &mut of_instance_trees);
        for &member in self.members(db) {
            // What a broken item's names and arcs seem to say may be the parser's guess.
            if member.is_builtin(db) || member.ast(db).broken {
                continue;
            }
            let is_own = member.file(db) == self;
            let mut found = names::check(db, member, &mut speller);
            let only_errors = !is_own && !included.contains(&member.file(db));
            found.extend(nodes::check(db, member, only_errors, &mut speller, &mut unchecked));
            found.extend(graphs::check(db, member));
            found.extend(of_instance_trees.remove(&member).into_iter().flatten());
            if is_own && let Some(definition) = member.valid(db) {
                found.extend(classes::check(db, definition, options));
                // A graph knows nothing of what a library's nodes skip.
                if self.declarations(db).is_valid && self.library(db).is_none() {
                    found.extend(unreachable::check(db, definition));
                }
            }
            if is_own {
                allow::apply(db, member, &mut found);
            }
            all.append(&mut found);
        }
        all.extend(unchecked.diagnostic(db).filter(|_| !options.skip_info));
        self.with_includes(db).iter().for_each(|&file| allow::apply_comments(db, file, &mut all));
        all.retain(|found| !options.skip_info || found.severity > Severity::Info);
        let rank: FxHashMap<File, usize> = self.closure(db).iter().copied().zip(0..).collect();
        all.sort_by_cached_key(|diagnostic| {
            (rank[&diagnostic.location.file], diagnostic.location.range)
        });
        if !options.all_hints {
            ticks::fold_hints(&mut all);
        }
        all
    }

    /// An error that keeps its names from being resolved, if it has one. This is far less work
    /// than [`File::diagnostics`].
    pub fn name_error(self, db: &dyn Db) -> Option<Diagnostic> {
        let mut speller = speller::Speller::default();
        let members = self.members(db).iter().filter(|member| !member.is_builtin(db));
        let in_members = members.flat_map(|&member| names::check(db, member, &mut speller));
        let found = files::check(db, self).into_iter().chain(namespace::clashes(db, self));
        found.chain(in_members).find(Diagnostic::is_error)
    }

    /// Those of [`File::definitions`] that could be lowered, and their world.
    pub fn program(self, db: &dyn Db) -> Program {
        let valid = self.definitions(db).filter_map(|member| member.valid(db));
        let definitions = valid.map(|definition| definition.compiled(db));
        Program { definitions: definitions.collect(), world: self.declarations(db).world.clone() }
    }

    pub fn compile(self, db: &dyn Db, options: &Options) -> Compiled {
        let diagnostics = self.diagnostics(db, options);
        let program = (!diagnostics.iter().any(Diagnostic::is_error)).then(|| self.program(db));
        Compiled { diagnostics, program }
    }
}
