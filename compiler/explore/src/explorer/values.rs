//! The values of keys at the two ends of a step, and where the outside gives them.

use dstruct_machine::{KeyAccess, KeyId};
use dstruct_tree::InstanceId;
use dstruct_tree::blackboard::AtLoad;

use super::path::{Link, Path, Paths};
use super::{Explorer, Trust};

impl Explorer<'_> {
    /// The ways in which a step may begin. The host gives each of its enumerated keys a value, and
    /// before the first step so does each such variable that has no first value.
    pub(super) fn begin_step(&mut self, path: Path) -> Paths {
        let (is_first, mut paths) = (path.state() == self.start(), vec![path]);
        for key in Vec::from_iter(self.stores.enumerated()) {
            let ty = &self.machine.key(key).ty;
            if ty.is_hosts || is_first && matches!(ty.at_load, AtLoad::Open(_)) {
                paths = self.give_each_value(key, false, paths);
                self.spend(paths.len(), paths.len())?;
            }
        }
        for path in paths.iter_mut().filter(|_| is_first) {
            if let Some(start) = self.stores.only_watched(path.store) {
                path.observation = self.observations.of_stores(Some(start), None);
            }
        }
        Ok(paths)
    }

    /// Observes the watched keys, and then forgets those of the host.
    pub(super) fn end_step(&mut self, mut paths: Vec<Path>) -> Paths {
        for key in self.stores.lasting() {
            for path in std::mem::take(&mut paths) {
                match &self.stores.settle(key, path.store)[..] {
                    &[store] => paths.push(Path { store, ..path }),
                    stores => {
                        let link = self.link(path.link, Link::Settled(key));
                        let trust = path.trust.max(Trust::Free);
                        paths.extend(stores.iter().map(|&store| Path {
                            store,
                            trust,
                            link,
                            ..path
                        }));
                    }
                }
            }
            self.spend(paths.len(), paths.len())?;
        }
        for path in &mut paths {
            if let Some(end) = self.stores.only_watched(path.store) {
                let seen = self.observations.of_stores(None, Some(end));
                path.observation = self.observations.then(path.observation, seen);
            }
            path.store = if path.stop.is_some() { 0 } else { self.stores.end_step(path.store) };
        }
        Ok(paths)
    }

    /// Follows each value that a node may just have written to an enumerated key.
    pub(super) fn give_outputs(&mut self, id: InstanceId, mut paths: Vec<Path>) -> Vec<Path> {
        for output in self.machine.key_uses().at(id) {
            let is_enumerated = self.stores.enumerated().any(|key| key == output.key);
            if is_enumerated && output.access == (KeyAccess::Output { is_declared: true }) {
                paths = self.give_each_value(output.key, true, paths);
            }
        }
        paths
    }

    fn give_each_value(&mut self, key: KeyId, is_output: bool, paths: Vec<Path>) -> Vec<Path> {
        let mut all = Vec::new();
        for path in paths {
            let stores = self.stores.each_value(key, path.store);
            all.extend(stores.is_empty().then_some(path));
            for store in stores {
                let link = self.link(path.link, Link::Given { key, store, is_output });
                all.push(Path { store, link, ..path });
            }
        }
        all
    }
}
