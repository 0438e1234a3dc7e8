#!/usr/bin/env bash
# Has the engine answer more random inputs than tests/recordings holds, and replays them in dstruct.
# Usage: run.sh [SCALE]    SCALE is how many times the stored number of cases to run.
#        run.sh --record   Writes tests/recordings anew, and replays that.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/../../tools/env.sh"
needs DSTRUCT_REALTICK_{HUMBLE,JAZZY,KILTED,LYRICAL,3_8,4_8}
# shellcheck source=../../tools/scratch.sh
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

if [[ ${1:-} == --record ]]; then
  export DSTRUCT_RECORDINGS=$DSTRUCT_ROOT/tests/recordings
  scale=1
else
  export DSTRUCT_RECORDINGS=$scratch
  scale=${1:-$(share 2 10)}
fi
PYTHONPATH=$here/../ticks:$here/../btcpp python "$here/record.py" "$DSTRUCT_RECORDINGS" "$scale"
cd "$DSTRUCT_ROOT"
cargo test --quiet --workspace --test engine
