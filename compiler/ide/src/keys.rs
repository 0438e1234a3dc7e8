//! Blackboard keys: where each is named, through subtrees and scripts.
//!
//! Two mentions can be of the same key in two senses. An *entry* is what is read and written at run
//! time, whatever each subtree calls it. A *slot* is one name on one blackboard. Finding references
//! follows entries, and renaming follows slots.

mod expressions;
mod rename;
mod sites;

use dstruct_db::{ByName, Db, File, Location, Nav2Keys, ValueKind, ValueSymbol};
use dstruct_model::Name;
use dstruct_syntax::ast::Role;
use dstruct_syntax::{TextRange, TokenKind};
use dstruct_tree::blackboard::{Access, Entry};
use rustc_hash::{FxHashMap, FxHashSet};

use self::sites::Survey;
pub(crate) use self::sites::{Site, Spelling};
use crate::cursor::{Mention, member_at, tokens_at};
use crate::values::{ItemNames, names_value};
use crate::{Occurrence, Usage};

/// The key that a cursor is on.
pub(crate) struct Key<'db> {
    pub(crate) name: Name,
    pub(crate) location: Location,
    survey: Survey<'db>,
}

impl<'db> Key<'db> {
    /// The key at `offset`, with its mentions in the namespace of `file`. A definition's port is a
    /// key too.
    pub(crate) fn at(db: &'db dyn Db, file: File, offset: usize) -> Option<Key<'db>> {
        if !may_be_key(db, file, offset) {
            return None;
        }
        let mut survey = Survey::default();
        survey.add_namespace(db, file);
        let mut here = survey.sites.iter().filter(|site| site.is_written());
        let site = here.find(|it| it.location.file == file && it.location.range.touches(offset))?;
        Some(Key { name: site.slot.name.clone(), location: site.location, survey })
    }

    /// The key at `offset`, with its mentions in all files. The file that declares it may have no
    /// tree of its own.
    pub(crate) fn across(
        db: &'db dyn Db,
        workspace: &[File],
        file: File,
        offset: usize,
    ) -> Option<Key<'db>> {
        let declared = || {
            let mention = Mention::at(db, file, offset)?;
            mention
                .value(db)
                .filter(|it| matches!(it.kind, ValueKind::Key | ValueKind::Variable))?;
            let location = Location { file, range: mention.range(db) };
            Some(Key { name: mention.name(db).clone(), location, survey: Survey::default() })
        };
        let key = Key::at(db, file, offset).or_else(declared)?.widen(db, workspace);
        let is_known = key.sites().next().is_some();
        is_known.then_some(key)
    }

    fn widen(mut self, db: &'db dyn Db, workspace: &[File]) -> Key<'db> {
        let mut known: FxHashMap<File, bool> = FxHashMap::default();
        for &root in workspace {
            let mut has_name = |file: File| {
                *known.entry(file).or_insert_with(|| file.text(db).contains(&*self.name))
            };
            if root != self.location.file
                && !root.is_library(db)
                && root.closure(db).iter().any(|&file| !file.is_library(db) && has_name(file))
            {
                self.survey.add_namespace(db, root);
            }
        }
        self
    }

    /// The mentions of every entry that the key can mean. A position may occur more than once.
    pub(crate) fn sites(&self) -> impl Iterator<Item = &Site<'db>> {
        let here = self.survey.sites.iter().filter(|site| site.location == self.location);
        let entries: FxHashSet<_> = here.map(|site| (site.tree_index, &site.entry)).collect();
        self.survey
            .sites
            .iter()
            .filter(move |site| entries.contains(&(site.tree_index, &site.entry)))
    }

    /// The `key` or `var` that declares it.
    pub(crate) fn declaration(&self, db: &'db dyn Db) -> Option<ValueSymbol<'db>> {
        self.sites().filter(|site| site.access.is_none()).find_map(|site| {
            let Spelling::Name(member, name) = site.spelling else { return None };
            let symbol = ItemNames::of(db, member).value(name, Role::Key)?;
            (symbol.member == member && symbol.ident == name).then_some(symbol)
        })
    }

    /// Whether Nav2 reads `name` on the blackboard of any of `sites`.
    pub(crate) fn read_by_nav2<'a>(
        &'a self,
        db: &dyn Db,
        sites: impl IntoIterator<Item = &'a Site<'db>>,
        name: &str,
    ) -> ByName {
        let blackboards = sites.into_iter().map(|site| (site.tree_index, site.slot.subtree));
        let readings =
            FxHashSet::from_iter(blackboards).into_iter().map(|(tree_index, subtree)| {
                let (root, instance_tree, _) = self.survey.instance_trees[tree_index];
                Nav2Keys::of(db, root).reads(instance_tree, &Entry { subtree, name: name.into() })
            });
        readings.max().unwrap_or(ByName::No)
    }

    /// The key's mentions, sorted by path and position.
    pub(crate) fn occurrences(&self, db: &dyn Db) -> Vec<Occurrence> {
        let usage = |site: &Site<'_>| match site.access {
            None => Usage::KeyDeclaration,
            Some(access) if access.writes() => Usage::Write,
            Some(Access::Read) => Usage::Read,
            Some(_) => Usage::Other,
        };
        let found = self.sites().map(|it| Occurrence { location: it.location, usage: usage(it) });
        let mut found: Vec<Occurrence> = found.collect();
        found.sort_by_key(|one| (one.location.file.path(db), one.location.range, one.usage));
        found.dedup_by_key(|one| one.location);
        found
    }

    /// The key's declaration under this name, or else the first mention that writes it, or else the
    /// first mention.
    pub(crate) fn definition(&self) -> Option<Location> {
        let rank = |site: &&Site<'_>| match site.access {
            None if site.slot.name == self.name => 0,
            Some(access) if access.writes() => 1,
            _ => 2,
        };
        self.sites().min_by_key(rank).map(|site| site.location)
    }
}

/// A quick test of whether the cursor may be on a key, which saves surveying the trees where it
/// cannot be.
pub(crate) fn may_be_key(db: &dyn Db, file: File, offset: usize) -> bool {
    let Some(member) = member_at(db, file, offset) else { return false };
    let mention = Mention::at(db, file, offset);
    match mention.map(|mention| mention.role) {
        Some(Role::Port { owner } | Role::Argument { owner }) => {
            file.definition(db, &member.ast(db)[owner]).is_some()
        }
        Some(role) if names_value(role) => {
            match mention.and_then(|it| it.value(db)).map(|it| it.kind) {
                Some(ValueKind::Constant) => false,
                Some(ValueKind::Port(_)) => member.is_definition(db),
                _ => true,
            }
        }
        Some(role) => role == Role::SubtreeKey,
        None => {
            let item = member.item(db);
            let touched = tokens_at(item, TextRange::empty(offset));
            (touched.start..touched.end)
                .any(|at| item.tokens()[at as usize].kind == TokenKind::String)
        }
    }
}
