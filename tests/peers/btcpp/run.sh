#!/usr/bin/env bash
# Ticks exported structures in BehaviorTree.CPP, and takes real trees in and out again.
# Usage: run.sh [TREES]    TREES is the number of random trees to tick before and after a round trip.
# DSTRUCT_BTCPP_CORPUS is a folder of real XML files, which are not part of this repository.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
python "$(dirname "$0")/engine.py"
PYTHONPATH=$(dirname "$0")/../ticks python "$(dirname "$0")/stateful.py" "${1:-1000}"
python "$(dirname "$0")/round_trip.py" "$DSTRUCT_BTCPP_CORPUS"
