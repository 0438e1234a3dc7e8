//! The JSON graph. `grammar/graph.schema.json` defines it.

mod formula;
mod read;
mod schema;
mod write;

pub use read::{ReadError, read};
pub use write::{Places, Span, write, write_with_spans};

/// The version that is written. Every earlier one must stay readable.
const VERSION: u64 = 1;
