//! Internal to dstruct: BehaviorTree.CPP, DOT and JSON to source text.
