//! Compares two versions of a tree: what changed, and whether they behave alike.
//!
//! A [`Version`] holds no part of the database, so the work can go to a thread without a snapshot.
//! To compare a file with an earlier text of it, open that text under another name in the same
//! folder.

mod changes;
mod decision;
mod loading;
mod reasons;
mod releases;
mod subtrees;
mod table;
mod trees;
mod verdict;
mod version;

pub use dstruct_compare::Witness;
use dstruct_db::words::instance_title;
use dstruct_logic::Limits;
use dstruct_machine::Names;
use dstruct_model::Library;
use dstruct_sim::TypedStep;
use dstruct_tree::diff::{Diff, Spelling};
use dstruct_tree::{InstanceId, InstanceTree};

pub use self::changes::change_note;
pub use self::decision::{Reason, Verdict};
pub use self::loading::Risk;
pub use self::trees::{TreePair, tree_pairs};
pub use self::version::Version;

/// A side is 0 for the old version and 1 for the new.
#[derive(Debug)]
pub struct Difference {
    pub versions: [Option<Version>; 2],
    pub diff: Diff,
    /// `None` if one of the trees does not exist.
    pub verdict: Option<Verdict>,
    /// The releases of Nav2 that both trees fit, if the library is a guess. A witness is a run of
    /// the first.
    pub releases: Vec<Library>,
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
        let trees =
            versions.each_ref().map(|it| it.as_ref().map(|it| (&*it.instance_tree, it.world())));
        let are_xml = versions.iter().flatten().all(|version| version.is_xml);
        let diff = Diff::new(trees, if are_xml { Spelling::Counts } else { Spelling::IsFree });
        let [Some(old), Some(new)] = &versions else {
            return Difference { versions, diff, verdict: None, releases: Vec::new() };
        };
        let cases = version::cases([old, new]);
        let budget = limits.budget(is_cancelled);
        let verdict = decision::decide([old, new], &cases, diff.changes().is_empty(), &budget);
        let releases = cases.into_iter().flat_map(|case| case.releases).collect();
        Difference { versions, diff, verdict: Some(verdict), releases }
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

    /// The steps of the witness, for JSON.
    pub fn typed_steps(&self) -> Vec<TypedStep> {
        let Some(witness) = self.witness() else { return Vec::new() };
        let (machine, names) = (self.version(1).machine(), Names::new(self.instance_tree(1)));
        witness.steps.iter().map(|step| step.typed(machine, &names)).collect()
    }

    /// Such as "1 changed, 2 added · behaves differently".
    pub fn summary(&self) -> String {
        let behavior = match self.same_behavior() {
            Some(true) => "behaves alike",
            Some(false) => "behaves differently",
            None => "may behave differently",
        };
        format!("{} · {behavior}", changes::summary(&self.diff.changes()))
    }

    /// All of it, for people.
    pub fn report(&self, places: Places<'_>) -> String {
        format!("{}\n{}", self.changes_text(places), self.verdict_text(places))
    }

    fn version(&self, side: usize) -> &Version {
        self.versions[side].as_ref().expect("a node of it was named")
    }

    fn instance_tree(&self, side: usize) -> &InstanceTree {
        &self.version(side).instance_tree
    }

    fn node_at(&self, side: usize, id: InstanceId, places: Places<'_>) -> String {
        format!("{} at {}", instance_title(self.instance_tree(side).get(id)), places(side, id))
    }
}
