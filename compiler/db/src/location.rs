//! A place in a file.

use dstruct_syntax::TextRange;

use crate::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: File,
    pub range: TextRange,
}
