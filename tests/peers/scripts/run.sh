#!/usr/bin/env bash
# Runs seeded random scripts, literals and trees with keys in BehaviorTree.CPP, and compares.
# Usage: run.sh [COUNT [SEED]]
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
cargo build --quiet --manifest-path "$DSTRUCT_ROOT/Cargo.toml" --package dstruct-tree --example scripts
python "$(dirname "$0")/compare.py" "${CARGO_TARGET_DIR:-$DSTRUCT_ROOT/target}/debug/examples/scripts" "$@"
python "$(dirname "$0")/keys.py" "$@"
