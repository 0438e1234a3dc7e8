//! Internal to dstruct: names, lowering and diagnostics.
