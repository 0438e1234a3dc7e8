//! Tests of the real `dstruct` program.

mod equiv;
mod import;
mod convert;
mod fmt;
mod project;
mod repair;
mod run;
mod verify;
mod batch;
mod check;
mod hazards;
mod json;
