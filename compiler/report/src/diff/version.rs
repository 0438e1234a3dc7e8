//! One side of a comparison, and the releases on which two sides are compared.

use std::sync::Arc;

use dstruct_db::{Db, Reading, ValidDefinition};
use dstruct_machine::Machine;
use dstruct_model::{Library, World};
use dstruct_tree::InstanceTree;

use super::loading::{Risks, risks};

#[derive(Clone, Debug)]
pub struct Version {
    /// The instance tree of the first reading. An instance has the same number in all readings.
    pub instance_tree: Arc<InstanceTree>,
    readings: Vec<Reading>,
    pub(super) risks: Risks,
    pub(super) is_xml: bool,
    is_library_assumed: bool,
}

impl Version {
    /// `None` if the instance tree is too large.
    pub fn new<'db>(db: &'db dyn Db, definition: ValidDefinition<'db>) -> Option<Version> {
        let member = definition.member(db);
        let instance_tree =
            definition.instance_tree(db).filter(|it| it.instances().len() <= Machine::MAX_NODES)?;
        Some(Version {
            instance_tree: Arc::clone(instance_tree),
            readings: definition.readings(db).to_vec(),
            risks: risks(db, member.root(db), instance_tree),
            is_xml: member.file(db).is_xml(db),
            is_library_assumed: member.root(db).assumed_library(db).is_some(),
        })
    }

    /// The world with which its file is compiled.
    pub(super) fn world(&self) -> &World {
        self.readings[0].machine.world()
    }

    /// Its machine in that world.
    pub(super) fn machine(&self) -> &Machine {
        self.readings[0].machine.force()
    }

    /// The releases of Nav2 that it fits, the best first. There is none unless that is a guess.
    pub(super) fn releases(&self) -> impl Iterator<Item = Library> {
        let guessed = self.readings.iter().filter(|_| self.is_library_assumed);
        guessed.flat_map(|reading| reading.libraries.iter().copied())
    }

    fn reading_on(&self, release: Library) -> Option<&Reading> {
        let fits = |it: &&Reading| !self.is_library_assumed || it.libraries.contains(&release);
        self.readings.iter().find(fits)
    }
}

/// The old and the new tree as some releases read them.
pub(super) struct Case<'a> {
    /// Empty if no library is a guess, or if no release fits both trees.
    pub releases: Vec<Library>,
    pub readings: [&'a Reading; 2],
}

/// The pairs of readings to compare. There is at least one, and together they cover each release
/// that fits both versions.
pub(super) fn cases([old, new]: [&Version; 2]) -> Vec<Case<'_>> {
    let mut cases: Vec<Case<'_>> = Vec::new();
    for release in if new.is_library_assumed { new } else { old }.releases() {
        let [Some(before), Some(after)] = [old, new].map(|it| it.reading_on(release)) else {
            continue;
        };
        let is_same = |case: &&mut Case<'_>| {
            std::ptr::eq(case.readings[0], before) && std::ptr::eq(case.readings[1], after)
        };
        match cases.iter_mut().find(is_same) {
            Some(case) => case.releases.push(release),
            None => cases.push(Case { releases: vec![release], readings: [before, after] }),
        }
    }
    if cases.is_empty() {
        cases.push(Case { releases: Vec::new(), readings: [old, new].map(|it| &it.readings[0]) });
    }
    cases
}

/// The side that fits releases which the other does not, and those releases.
pub(super) fn unshared_releases(versions: [&Version; 2]) -> Option<(usize, Vec<Library>)> {
    (0..2).find_map(|side| {
        let is_unshared = |&release: &Library| versions[1 - side].reading_on(release).is_none();
        let unshared: Vec<_> = versions[side].releases().filter(is_unshared).collect();
        (!unshared.is_empty()).then_some((side, unshared))
    })
}
