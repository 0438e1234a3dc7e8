//! Tests of the real `dstruct` program.

mod answers;
mod batch;
mod check;
mod convert;
mod cycles;
mod diff;
mod docs;
mod equiv;
mod flowcharts;
mod fmt;
mod generate;
mod hazards;
mod import;
mod instance_tree;
mod json;
mod migrate;
mod overwrites;
mod printable;
mod project;
mod project_cpp;
mod project_files;
mod repair;
mod run;
mod tick;
mod verify;
mod xml;
