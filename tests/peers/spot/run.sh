#!/usr/bin/env bash
# Decides seeded random problems with dstruct and with Spot, and replays every counterexample.
# Usage: run.sh [PROBLEMS]
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
exec python "$(dirname "$0")/compare.py" "${1:-$(share 200 800)}"
