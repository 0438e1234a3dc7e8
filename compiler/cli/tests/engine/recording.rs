//! Reads a recording, and reports where dstruct differs from it.

use std::path::{Path, PathBuf};
use std::{env, fs};

use serde::de::DeserializeOwned;

/// A recording's header, and its cases. `DSTRUCT_RECORDINGS` names a folder of fresh recordings.
pub(crate) fn read<Header: DeserializeOwned, Case: DeserializeOwned>(
    name: &str,
) -> (Header, Vec<Case>) {
    let stored = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/recordings");
    let folder = env::var_os("DSTRUCT_RECORDINGS").map_or_else(stored, PathBuf::from);
    let text = fs::read_to_string(folder.join(name).with_extension("jsonl")).unwrap();
    let mut lines = text.lines();
    let header = serde_json::from_str(lines.next().unwrap()).unwrap();
    let cases: Vec<Case> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty(), "{name} has no cases");
    (header, cases)
}

/// The cases of a recording whose header is only for people.
pub(crate) fn cases<Case: DeserializeOwned>(name: &str) -> Vec<Case> {
    read::<serde::de::IgnoredAny, _>(name).1
}

/// Fails with the shortest few differences, which are the easiest to understand.
#[track_caller]
pub(crate) fn assert_no_differences(differences: impl IntoIterator<Item = String>) {
    let mut differences = Vec::from_iter(differences);
    let count = differences.len();
    differences.sort_by_key(String::len);
    differences.truncate(5);
    assert!(count == 0, "{count} cases differ from the engine:\n\n{}", differences.join("\n\n"));
}
