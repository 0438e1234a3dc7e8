//! Chosen cases of the engine's rules. `tests/peers/ticks` compares with the engine itself.

mod engine;
mod form;
mod lints;
mod nav2;
mod steps;
mod trees;
