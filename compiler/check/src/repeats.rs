//! One finding for one cause, however many files it shows in.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Code, Diagnostic, Related, Severity};

/// Takes the diagnostics of some files that were checked together. Where a mistake repeats, the first
/// finding gets the places of the others, which are removed.
pub fn merge_repeats(by_file: &mut [Vec<Diagnostic>]) {
    let mut firsts: FxHashMap<_, (usize, usize)> = FxHashMap::default();
    // A file that several others include comes with each of them.
    let mut seen = FxHashSet::default();
    for file in 0..by_file.len() {
        for found in std::mem::take(&mut by_file[file]) {
            if !is_told_by_its_words(&found) {
                by_file[file].push(found);
                continue;
            }
            let cause = (found.code, found.severity, found.message.clone());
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
                    absorb(&mut by_file[file][index], found);
                }
            }
        }
    }
}

/// Whether two such findings with one message have one cause. That holds where the message names a
/// node, a port or a key. Errors all stay, since each keeps its own file from being used.
fn is_told_by_its_words(found: &Diagnostic) -> bool {
    use Code::*;
    !found.is_error()
        && match found.code {
            Undeclared | UnknownPort | MissingPort | BadLiteral | KeyType | UnsetKey => true,
            StaleModel | AssumedLibrary | Unchecked | NotKept | EngineRefuses => true,
            Script => found.severity == Severity::Info,
            _ => false,
        }
}

fn absorb(first: &mut Diagnostic, repeat: Diagnostic) {
    first.repeats += 1 + repeat.repeats;
    if first.related.len() < Diagnostic::MAX_RELATED {
        first.related.push(Related { location: repeat.location, message: "here too".into() });
    }
}
