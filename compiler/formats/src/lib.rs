//! Internal to dstruct: JSON graphs and BehaviorTree.CPP output.

pub mod btcpp;
pub mod json;
