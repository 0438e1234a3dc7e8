//! Internal to dstruct: JSON graphs, BehaviorTree.CPP output, SMV and generated code.

pub mod btcpp;
pub mod code;
pub mod json;
pub mod smv;
