//! Internal to dstruct: the reader of JSON graphs, which `grammar/graph.schema.json` defines.

mod cursor;
mod declarations;
mod expression;
mod formula;
mod heading;
mod read;
mod schema;
mod typing;

pub use formula::{binary_name, unary_name};
pub use read::{ReadError, read};

/// The version that is written. Every earlier one must stay readable.
pub const VERSION: u64 = 1;
