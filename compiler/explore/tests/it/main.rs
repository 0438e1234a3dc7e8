//! Chosen cases of the engine's rules. `cli/tests/engine` replays the engine's own answers.

mod engine;
mod facts;
mod ir;
mod lints;
mod nav2;
mod scripts;
mod steps;
mod stores;
mod trees;
