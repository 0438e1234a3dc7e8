//! `unreachable`, `endless-tick`, `restarted`, `ineffective`, `out-of-range` and `stale-guard`, from all runs.
//!
//! A tree is searched whole if it is small enough, and otherwise each of its subtrees is.

mod findings;
mod wording;

use dstruct_db::words::{count, list};
use dstruct_db::{Db, File, Member, ValidDefinition};
use rustc_hash::{FxHashMap, FxHashSet};

use self::findings::search_runs;
use crate::finding::Finding;
use crate::place::Place;
use crate::values::may_use_values;
use crate::{Code, Diagnostic};

/// The most nodes in a tree that is searched as one.
const MAX_NODES: usize = 400;

/// The most nodes that are searched in one file.
const MAX_NODES_IN_A_FILE: usize = 2_000;

/// Adds each finding to those of the definition that it is in.
pub(super) fn check<'db>(
    db: &'db dyn Db,
    root: File,
    by_member: &mut FxHashMap<Member<'db>, Vec<Finding>>,
) {
    if !root.declarations(db).is_valid {
        return;
    }
    let (searches, mut unsearched) = searches(db, root);
    let mut seen = FxHashSet::default();
    for &(definition, is_outermost) in &searches.trees {
        let (found, is_complete) = search_runs(db, definition, is_outermost);
        unsearched.extend((!is_complete).then_some(definition));
        for finding in found {
            let member = finding.location.member(db, definition.member(db));
            // Another tree may tick what this one does not.
            let is_owner = searches.owners.get(&member) == Some(&definition);
            // Otherwise the graph has said what is unreachable.
            let needs_runs =
                root.has_engine(db) || member.valid(db).is_some_and(|it| may_use_values(db, it));
            // Other files may tick it too, so only a fault of this file's use is reported there.
            let is_own = member.file(db) == root
                || finding.code != Code::Unreachable
                    && finding.location.user(db, member).file(db) == root;
            if is_own
                && (is_owner && needs_runs || finding.code != Code::Unreachable)
                && seen.insert((finding.code, &finding.location))
            {
                by_member.entry(member).or_default().push(finding.clone());
            }
        }
    }
    if let Some(first) = unsearched.first().map(|definition| definition.member(db)) {
        let names = list(unsearched.iter().map(|definition| format!("`{}`", definition.name(db))));
        let message = format!("not all runs of {names} were searched for faults");
        let finding = Finding::new(Code::Unchecked, Place::Name, message)
            .note("`check` gives a file only so many steps; what it did report is true")
            .help("`dstruct verify` can search a larger tree for what you ask of it");
        by_member.entry(first).or_default().push(finding);
    }
}

/// Keeps the first hint, and says how many more there are.
pub(super) fn fold_hints(all: &mut Vec<Diagnostic>) {
    let Some(first) = all.iter().position(Diagnostic::is_hint) else { return };
    let others = all.extract_if(first + 1.., |found| found.is_hint()).count();
    if others > 0 {
        all[first].note =
            Some(format!("this file has {} like it", count(others, "more condition")));
    }
}

#[derive(Default)]
struct Searches<'db> {
    /// Each with whether no other definition uses it.
    trees: Vec<(ValidDefinition<'db>, bool)>,
    /// For each definition, the one of those that has all its uses.
    owners: FxHashMap<Member<'db>, ValidDefinition<'db>>,
}

/// What to search, and the definitions that are too large for it.
fn searches<'db>(db: &'db dyn Db, root: File) -> (Searches<'db>, Vec<ValidDefinition<'db>>) {
    let plan = root.plan(db);
    let sized = plan.order.iter().zip(&plan.instances);
    let (mut searches, mut unsearched, mut left) =
        (Searches::default(), Vec::new(), MAX_NODES_IN_A_FILE);
    // For each definition that is used: the search that covers it, if just one does.
    let mut within: FxHashMap<ValidDefinition<'db>, Option<ValidDefinition<'db>>> =
        FxHashMap::default();
    // Without an engine or values, the only fault to find is `restarted` of a lasting action.
    let has_engine = root.has_engine(db);
    let is_wanted = |it: ValidDefinition<'db>| {
        (has_engine || it.features(db).has_lasting_action || may_use_values(db, it))
            && it.member(db).file(db) == root
    };
    for (&definition, &size) in sized.rev().filter(|&(&it, _)| is_wanted(it)) {
        let covering = within.get(&definition).copied();
        let mut search = covering.flatten();
        // What a definition with parameters does is known only where it is used.
        if search.is_none() && !definition.takes_children(db) {
            if size <= MAX_NODES.min(left) {
                left -= size;
                searches.trees.push((definition, covering.is_none()));
                search = Some(definition);
            } else {
                unsearched.push(definition);
            }
        }
        searches.owners.extend(search.map(|search| (definition.member(db), search)));
        for &used in definition.uses(db) {
            let entry = within.entry(used).or_insert(search);
            *entry = entry.filter(|_| *entry == search);
        }
    }
    (searches, unsearched)
}
