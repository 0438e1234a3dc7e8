//! Tests of the real `dstruct` program.

mod batch;
mod check;
mod convert;
mod docs;
mod equiv;
mod fmt;
mod hazards;
mod import;
mod json;
mod project;
mod repair;
mod run;
mod verify;
