//! Internal to dstruct: reachability and temporal logic.

mod bdd;
mod encode;
mod hosts;
mod meter;
mod reach;
mod terms;
mod translate;
mod variables;

pub use meter::{Limits, Stop};
pub use reach::{Returns, selected_when, unreachable};
