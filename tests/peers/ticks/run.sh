#!/usr/bin/env bash
# Compares `dstruct tick` with BehaviorTree.CPP and Nav2's control nodes, on random trees.
# Usage: run.sh [TREES [FIRST_SEED]]    TREES is the number for each of Lyrical and Jazzy.
set -euo pipefail
here=$(dirname "$0")
. "$(dirname "$0")/../../tools/env.sh"
python "$here/compare.py" "${1:-1500}" "${2:-0}"
python "$here/writes.py" 2000
PYTHONPATH=$here/../btcpp python "$here/operators.py"
