//! Internal to dstruct: all runs of a machine.
//!
//! An [`Explorer`] finds them, [`confirm`] makes one of them a run of the simulator, and [`lints`]
//! reports what is wrong in all of them.

mod confirm;
mod explorer;
mod keys;
pub mod lints;
mod pool;

pub use confirm::{Unconfirmed, confirm, unset_keys, values_to_try};
pub use explorer::{
    Atom, Choices, Conditions, Edge, End, Explorer, Fact, Graph, Interaction, InteractionKind,
    State, Test, Transition, Trust, View, ViewId, Walk, Watch,
};
pub use keys::{Evaluation, Held, Possibility, Precision, Stores, Watched};
