//! The limits on source text.

/// The most bytes in a file.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// The most levels of brackets, and of `if` inside `if`.
pub const MAX_NESTING: usize = 1000;
