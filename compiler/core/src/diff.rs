//! Compares two versions of a tree: what changed, and whether they behave alike.
//!
//! A [`Version`] holds no part of the database, so the work can go to a thread without a snapshot.
//! To compare a file with an earlier text of it, open that text under another name in the same
//! folder.

mod changes;
mod table;
mod verdict;

use std::sync::Arc;

use dstruct_logic::{Limits, Stop};
use dstruct_model::World;
use dstruct_tick::Machine;
use dstruct_tick::compare::compare;
pub use dstruct_tick::compare::{Verdict, Witness};
use dstruct_tree::diff::{Diff, Spelling};
use dstruct_tree::{InstanceId, Whole};

pub use self::changes::change_note;
use crate::{Db, ValidDefinition};

/// One side of a comparison.
#[derive(Clone, Debug)]
pub struct Version {
    pub whole: Arc<Whole>,
    world: Arc<World>,
    is_xml: bool,
    is_library_assumed: bool,
}

impl Version {
    /// `None` if the whole tree is too large.
    pub fn new<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Option<Version> {
        let member = definition.member(db);
        let whole = definition.whole(db).filter(|it| it.instances().len() <= Machine::MAX_NODES)?;
        Some(Version {
            whole: Arc::clone(whole),
            world: Arc::clone(&member.root(db).declarations(db).world),
            is_xml: member.file(db).is_xml(db),
            is_library_assumed: member.root(db).assumed_library(db).is_some(),
        })
    }
}

/// A side is 0 for the old version and 1 for the new.
#[derive(Debug)]
pub struct Difference {
    pub versions: [Option<Version>; 2],
    pub diff: Diff,
    /// `None` if one of the trees does not exist.
    pub verdict: Option<Verdict>,
    /// Why the search for a verdict ended early, if it did.
    stop: Option<Stop>,
}

/// Says where a side's node is written, such as `old.xml:12`.
pub type Places<'a> = &'a dyn Fn(usize, InstanceId) -> String;

impl Difference {
    /// `None` stands for a tree that does not exist. `is_cancelled` is asked many times a second.
    pub fn new(
        versions: [Option<Version>; 2],
        limits: Limits,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Difference {
        let trees = versions.each_ref().map(|it| it.as_ref().map(|it| (&*it.whole, &*it.world)));
        let (verdict, stop) = limits.search(is_cancelled, |budget| {
            let machines = [trees[0]?, trees[1]?].map(|(whole, world)| Machine::new(whole, world));
            Some(compare(machines.each_ref(), budget))
        });
        let are_xml = versions.iter().flatten().all(|version| version.is_xml);
        let diff = Diff::new(trees, if are_xml { Spelling::Counts } else { Spelling::IsFree });
        Difference { diff, verdict, stop, versions }
    }

    /// `None` if that is unknown.
    pub fn same_behavior(&self) -> Option<bool> {
        match self.verdict {
            Some(Verdict::Alike) => Some(true),
            Some(Verdict::Unknown(_)) => None,
            Some(Verdict::Differs(_)) | None => Some(false),
        }
    }

    pub fn witness(&self) -> Option<&Witness> {
        if let Some(Verdict::Differs(witness)) = &self.verdict { Some(witness) } else { None }
    }

    /// Such as "1 changed, 2 added · behaves differently".
    pub fn summary(&self) -> String {
        let behavior = match self.same_behavior() {
            Some(true) => "behaves alike",
            Some(false) => "behaves differently",
            None => "may behave differently",
        };
        format!("{} · {behavior}", changes::tally(&self.diff.changes()))
    }

    /// All of it, for people.
    pub fn report(&self, places: Places<'_>) -> String {
        format!("{}\n{}", self.changes_text(places), self.verdict_text(places))
    }

    fn whole(&self, side: usize) -> &Whole {
        &self.versions[side].as_ref().expect("a node of it was named").whole
    }
}
