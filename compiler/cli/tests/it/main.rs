//! Tests of the real `dstruct` program.

mod equiv;
mod import;
mod project;
mod repair;
mod run;
mod verify;
