#!/usr/bin/env bash
# Ticks exported structures in BehaviorTree.CPP, and takes real trees in and out again.
# DSTRUCT_BTCPP_CORPUS is a folder of real XML files, which are not part of this repository.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
python "$(dirname "$0")/engine.py"
python "$(dirname "$0")/round_trip.py" "${DSTRUCT_BTCPP_CORPUS:-$DSTRUCT_ROOT/../shared/corpus/btcpp}"
