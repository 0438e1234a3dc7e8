#!/usr/bin/env bash
# Holds the verdicts of `dstruct diff` against BehaviorTree.CPP, and runs it as a git difftool.
# Usage: run.sh [PAIRS]    PAIRS is the number of random pairs for each of Lyrical and Jazzy.
set -euo pipefail
here=$(dirname "$0")
. "$here/../../tools/env.sh"
export PYTHONPATH=$here/../spot:$here/../ticks
python "$here/difftool.py"
if has_engine "the replay of verdicts"; then
  python "$here/witnesses.py" "${1:-$(share 60 300)}"
fi
