//! What the project's programs do with their trees.

use rayon::prelude::*;

use crate::program::Program;

pub(crate) fn creates_trees(program: &Program<'_>) -> bool {
    says(program, &["createTree", "createTreeFromFile", "createTreeFromText", "instantiateTree"])
}

/// BehaviorTree.ROS2's server ticks in that way, and Nav2's classes in the other.
pub(crate) fn ticks_exactly_once(program: &Program<'_>) -> bool {
    let others = ["tickOnce", "tickWhileRunning", "BehaviorTreeEngine", "BtActionServer"];
    says(program, &["tickExactlyOnce", "TreeExecutionServer"]) && !says(program, &others)
}

fn says(program: &Program<'_>, words: &[&str]) -> bool {
    let files = program.project_files().into_par_iter();
    files.any(|file| program.tokens(file).iter().any(|token| words.contains(&&*token.text)))
}
