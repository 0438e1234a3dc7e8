//! Internal to dstruct: reachability and temporal logic.
//!
//! Formulas and structures become terms (`translate`), and terms become sets of states (`encode`).
//! On those, `reach` asks about single states and `check` about whole runs. Where a tree has
//! memory, `runs` gives `check` the graph of its ticks, and `values` ties comparisons to it.

mod applicable;
mod bdd;
mod check;
mod encode;
mod enums;
mod export;
mod limits;
mod names;
mod observed;
mod outcome;
mod probes;
mod problem;
mod query;
mod reach;
mod readings;
mod run;
mod runs;
mod split;
mod terms;
mod translate;
mod values;
mod variables;

pub use applicable::{Inapplicable, Lack};
pub use check::Progress;
pub use enums::EnumIndex;
pub use export::smv;
pub use limits::{Limits, Stop};
pub use names::{Missing, NodeNames};
pub use outcome::{
    Assumption, Change, Conflict, Conjunct, Counterexample, Doubt, Free, Origin, Outcome, Remark,
    Step, Steps, TickRecord, Ticks, Unapplied, Verdict, Violation,
};
pub use problem::{Claim, Context, Problem};
pub use reach::{Returns, Unreachable, selected_when, unreachable};
pub use run::{Runner, StateError};
