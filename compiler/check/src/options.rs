//! What a caller asks of the checks.

use dstruct_syntax::ast::Requirement;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// What each of the file's own definitions must meet, besides its `@require`s.
    pub require: Vec<Requirement>,
    /// Leaves out what is only information, for callers that would not show them.
    pub skip_info: bool,
    /// Leaves out the `script` warnings about comparisons, for a caller that asks only whether the
    /// engine can set a tree up.
    pub skip_comparisons: bool,
    /// Gives every `stale-guard`, for an editor. Otherwise the first stands for them all.
    pub all_hints: bool,
}
