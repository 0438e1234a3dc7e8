//! A function for each request, from a snapshot and the protocol's parameters to its answer.

pub(crate) mod annotations;
pub(crate) mod calls;
pub(crate) mod colors;
pub(crate) mod commands;
pub(crate) mod edits;
pub(crate) mod navigation;
pub(crate) mod outline;
pub(crate) mod preview;
pub(crate) mod writing;

/// The protocol lets most answers be null.
pub(crate) type Answer<T> = tower_lsp::jsonrpc::Result<Option<T>>;
