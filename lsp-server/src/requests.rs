//! A function for each request, from a snapshot and the protocol's parameters to its answer.

pub(crate) mod annotations;
pub(crate) mod calls;
pub(crate) mod colors;
pub(crate) mod commands;
pub(crate) mod comparison;
pub(crate) mod conversions;
pub(crate) mod edits;
pub(crate) mod navigation;
pub(crate) mod outline;
pub(crate) mod preview;
pub(crate) mod writing;

use tower_lsp::jsonrpc::{Error, ErrorCode};

/// The protocol lets most answers be null.
pub(crate) type Answer<T> = tower_lsp::jsonrpc::Result<Option<T>>;

/// For a request that makes sense but cannot be met, with the reason for the user.
fn failed(reason: impl ToString) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error {
        message: reason.to_string().into(),
        ..Error::new(ErrorCode::ServerError(REQUEST_FAILED))
    }
}
