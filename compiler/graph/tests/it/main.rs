//! Seeded property tests against the definitions.

mod canonical;
mod definitions;
mod expansion;
#[path = "../../benches/decomposition/find_modules.rs"]
mod find_modules;
mod modules;
mod random;
mod repair;
mod smallest_tree;
