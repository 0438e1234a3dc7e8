#!/usr/bin/env bash
# Compiles and runs generated Rust and C, and compares them with `dstruct tick` and with the engine.
# Usage: run.sh [TREES [FIRST_SEED]]    TREES is the number of each kind.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/../../tools/env.sh"
# shellcheck source=../../tools/scratch.sh
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

export PYTHONPATH=$here/../ticks
python "$here/awkward.py"
python "$here/ranges.py"
kinds=(xml version3 scripts source values)
if has DSTRUCT_BTCPP_CORPUS "Nav2's default tree"; then kinds+=(nav2); fi
has_engine "the comparison with the engine" || true
python "$here/compare.py" "${1:-$(share 30 100)}" "${2:-0}" "${kinds[@]}"

cmake -S "$DSTRUCT_ROOT/examples/firmware" -B firmware -G Ninja >/dev/null
ninja -C firmware >/dev/null
expect "the C example runs" "$(cat "$DSTRUCT_ROOT/examples/firmware/expected.txt")" "$(firmware/vacuum)"
