//! Holds dstruct to what BehaviorTree.CPP and Nav2's control nodes answered on seeded inputs.
//!
//! `tests/recordings` has those answers, and `tests/peers/engine` records them. A failure here
//! means that dstruct differs from the real engine, so mend dstruct and not the recording.

mod keys;
mod loading;
mod node_types;
mod program;
mod recording;
mod scripts;
mod ticks;
