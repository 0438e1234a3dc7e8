//! Tests of the real `dstruct` program.

mod project;
