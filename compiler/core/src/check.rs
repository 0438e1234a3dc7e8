//! Gathers a file's diagnostics.
//!
//! Queries about one member hold what they found as token spans. This layer runs after every edit
//! and only words those findings and gives them their places.

mod allow;
mod classes;
mod files;
mod names;
mod namespace;
mod shapes;
mod tangles;
mod unreachable;

use dstruct_model::{Definition, Program};
use dstruct_syntax::ast::Requirement;
use rustc_hash::FxHashMap;

use crate::{Db, Diagnostic, File};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// What each of the file's own definitions must meet, besides its `@require`s.
    pub require: Vec<Requirement>,
    /// Leaves out `not-a-bt`, for callers that would not show it.
    pub skip_info: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compiled {
    pub diagnostics: Vec<Diagnostic>,
    /// `None` if any diagnostic is an error.
    pub program: Option<Program>,
}

impl File {
    /// All diagnostics of this file, and the errors of the files that it imports. Those of imports
    /// come first, and each file's are in the order of their places.
    pub fn diagnostics(self, db: &dyn Db, options: &Options) -> Vec<Diagnostic> {
        let mut all = files::check(db, self);
        all.extend(namespace::check(db, self));
        let mut speller = names::Speller::default();
        for &member in self.members(db) {
            // What a broken item's names and arcs seem to say may be the parser's guess.
            if member.ast(db).broken {
                continue;
            }
            let is_own = member.file(db) == self;
            let mut found = names::check(db, member, is_own, &mut speller);
            found.extend(shapes::check(db, member));
            if is_own && let Some(lowered) = member.lowered(db) {
                found.extend(classes::check(db, member, lowered, options));
                if self.declarations(db).is_valid {
                    found.extend(unreachable::check(db, member));
                }
            }
            if is_own {
                allow::apply(db, member, &mut found);
            }
            all.append(&mut found);
        }
        let rank: FxHashMap<File, usize> = self.closure(db).iter().copied().zip(0..).collect();
        all.sort_by_cached_key(|diagnostic| {
            (rank[&diagnostic.location.file], diagnostic.location.range)
        });
        all
    }

    /// The file's own definitions that could be lowered, and their world.
    pub fn program(self, db: &dyn Db) -> Program {
        let definitions = self.own_members(db).iter().filter_map(|member| {
            let structure = member.lowered(db)?.structure().clone();
            Some(Definition { name: member.name(db).clone(), structure })
        });
        Program { definitions: definitions.collect(), world: self.declarations(db).world.clone() }
    }

    pub fn compile(self, db: &dyn Db, options: &Options) -> Compiled {
        let diagnostics = self.diagnostics(db, options);
        let program = (!diagnostics.iter().any(Diagnostic::is_error)).then(|| self.program(db));
        Compiled { diagnostics, program }
    }
}
