#!/usr/bin/env bash
# Ticks exported structures and trees with values in BehaviorTree.CPP, and random trees before and
# after a round trip.
# Usage: run.sh [TREES]    TREES is the number of random trees for the round trip.
set -euo pipefail
here=$(dirname "$0")
. "$here/../../tools/env.sh"
needs DSTRUCT_REALTICK_LYRICAL
python "$here/engine.py" "$(share 100 400)"
PYTHONPATH=$here/../ticks python "$here/stateful.py" "${1:-$(share 200 1000)}"
PYTHONPATH=$here/../ticks:$here/../codegen python "$here/numbers_in_scripts.py" "$(share 40 400)"
