//! Internal to dstruct: a [`Simulator`] runs a machine on [`Step`]s, and gives a [`Report`] of each.

mod report;
mod simulator;
mod step;

pub use report::{Activity, Event, EventKind, Happening, Outcome, Report};
pub use simulator::{ResolvedStep, Simulator};
pub use step::{BadStep, Expected, Step, TypedStep};
