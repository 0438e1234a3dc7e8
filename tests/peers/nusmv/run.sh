#!/usr/bin/env bash
# Gives what `--emit smv` writes to NuSMV, and compares its verdicts with dstruct's. Counterexamples
# made of ticks are replayed in `dstruct tick`, and in the engine.
# Usage: run.sh [TREES]    TREES is the number of random trees for each of Lyrical and Jazzy.
set -euo pipefail
here=$(dirname "$0")
. "$here/../../tools/env.sh"
export PYTHONPATH=$here/../spot:$here/../ticks
python "$here/compare.py" "$(share 50 150)"
python "$here/numbers_and_children.py" "$(share 1 30)"
has_engine "the replay of counterexamples in the engine" || true
python "$here/stateful.py" "${1:-$(share 12 40)}"
