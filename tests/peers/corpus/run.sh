#!/usr/bin/env bash
# Takes real XML trees in and out again.
set -euo pipefail
here=$(dirname "$0")
. "$here/../../tools/env.sh"
needs DSTRUCT_BTCPP_CORPUS
PYTHONPATH=$here/../btcpp python "$here/round_trip.py" "$DSTRUCT_BTCPP_CORPUS"
