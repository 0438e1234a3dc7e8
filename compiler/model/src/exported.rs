//! The names of BehaviorTree.CPP's nodes that the language's own constructs export to.

/// For `->` and `&`.
pub const REACTIVE_SEQUENCE: &str = "ReactiveSequence";
/// For `?` and `|`.
pub const REACTIVE_FALLBACK: &str = "ReactiveFallback";
/// For `!`.
pub const INVERTER: &str = "Inverter";
/// For `if`.
pub const WHILE_DO_ELSE: &str = "WhileDoElse";
/// For a node whose arcs for success and failure lead to the same place.
pub const FORCE_SUCCESS: &str = "ForceSuccess";
/// For `true`.
pub const ALWAYS_SUCCESS: &str = "AlwaysSuccess";
/// For `false`.
pub const ALWAYS_FAILURE: &str = "AlwaysFailure";
/// For the use of a definition.
pub const SUBTREE: &str = "SubTree";
