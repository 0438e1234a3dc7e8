//! One finding for one cause, however many places it shows in.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Code, Diagnostic, Related};

/// Takes the diagnostics of some files that were checked together. Where a mistake repeats, the first
/// finding gets the places of the others, which are removed.
pub fn merge_repeats(by_file: &mut [Vec<Diagnostic>]) {
    merge(by_file, |found| (found.is_release_note() || names_its_cause(found)).then_some(()));
}

/// Leaves one of each note about releases in a file.
pub(crate) fn merge_release_notes(all: &mut Vec<Diagnostic>) {
    merge(std::slice::from_mut(all), |found| {
        found.is_release_note().then_some(found.location.file)
    });
}

/// Whether two such findings with one message have one cause. That holds where the message names a
/// node, a port or a key. Errors all stay, since each keeps its own file from being used.
fn names_its_cause(found: &Diagnostic) -> bool {
    use Code::*;
    let is_about_a_name = matches!(
        found.code,
        Undeclared | UnknownPort | MissingPort | BadLiteral | KeyType | UnsetKey | StaleModel
    );
    let is_about_a_habit =
        matches!(found.code, AssumedLibrary | Unchecked | NotKept | EngineRefuses);
    !found.is_error() && (is_about_a_name || is_about_a_habit)
}

/// Merges the findings that have the same words and are in the same `group`.
fn merge<G: Clone + Eq + Hash>(
    by_file: &mut [Vec<Diagnostic>],
    group: impl Fn(&Diagnostic) -> Option<G>,
) {
    let (mut firsts, mut seen) = (FxHashMap::default(), FxHashSet::default());
    for file in 0..by_file.len() {
        for found in std::mem::take(&mut by_file[file]) {
            let Some(group) = group(&found) else {
                by_file[file].push(found);
                continue;
            };
            let cause = (group, found.code, found.severity, found.message.clone());
            // A file that several others include comes with each of them.
            if !seen.insert((found.location, cause.clone())) {
                continue;
            }
            match firsts.entry(cause) {
                Entry::Vacant(free) => {
                    free.insert((file, by_file[file].len()));
                    by_file[file].push(found);
                }
                Entry::Occupied(first) => {
                    let &(file, index) = first.get();
                    by_file[file][index].absorb(found);
                }
            }
        }
    }
}

impl Diagnostic {
    /// Counts `repeat` as one more place of this finding.
    pub fn absorb(&mut self, repeat: Diagnostic) {
        self.repeats += 1 + repeat.repeats;
        // A note about releases keeps what is particular to each place in its label.
        let (label, further) = match repeat.is_release_note() {
            true => (repeat.label, repeat.related),
            false => (None, Vec::new()),
        };
        let place =
            Related { location: repeat.location, message: label.unwrap_or("here too".into()) };
        self.related.extend([place].into_iter().chain(further));
        self.related.truncate(Diagnostic::MAX_RELATED);
    }
}
