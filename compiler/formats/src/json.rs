//! The JSON graph. `grammar/graph.schema.json` defines it.

mod write;

pub use dstruct_runtime::json::{ReadError, read};
pub use write::{LineRange, Places, write, write_with_spans};
