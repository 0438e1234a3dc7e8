//! From resolved trees to structures and their world.

mod declarations;
mod features;
mod machine;
mod metrics;
mod plan;
mod readings;
mod trace;
mod valid;

pub use declarations::Declarations;
pub use features::Features;
pub use plan::MAX_NODES;
pub use plan::{Excess, Measure};
pub use readings::Reading;
pub use trace::{Body, Tracer};
pub use valid::ValidDefinition;
