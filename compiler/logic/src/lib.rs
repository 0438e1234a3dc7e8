//! Internal to dstruct: reachability and temporal logic.
