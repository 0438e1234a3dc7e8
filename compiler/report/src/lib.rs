//! Analyses, verdicts and differences in words, for the terminal and the editor. It does no I/O.

pub mod describe;
pub mod diff;
pub mod verify;
