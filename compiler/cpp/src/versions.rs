//! Which version of the engine a file is written for.

use crate::program::Program;
use crate::token::FileId;

/// Words that only version 3 has, and words that only version 4 has.
const OLD: [&str; 5] =
    ["AsyncActionNode", "NodeParameters", "PublisherZMQ", "root_node", "tickRoot"];
const NEW: [&str; 6] = [
    "Groot2Publisher",
    "NodeConfig",
    "ThreadedAction",
    "tickExactlyOnce",
    "tickOnce",
    "tickWhileRunning",
];

/// The files that include the headers of version 3, and those that include version 4's.
pub(crate) fn versions(program: &Program<'_>) -> (Vec<FileId>, Vec<FileId>) {
    let including = |folder: &str| -> Vec<FileId> {
        let folders = |file| &program.unit(file).directives.included_folders;
        program.project_files().filter(|&it| folders(it).iter().any(|it| it == folder)).collect()
    };
    let (mut old, mut new) = (including("behaviortree_cpp_v3"), including("behaviortree_cpp"));
    // The first releases of version 3 had the folder that version 4 has.
    let says = |words: &[&str]| {
        new.iter().flat_map(|&it| program.tokens(it)).any(|token| words.contains(&&*token.text))
    };
    if !says(&NEW) && says(&OLD) {
        old.append(&mut new);
    }
    (old, new)
}
