#!/usr/bin/env bash
# Has Graphviz lay out our DOT, and compares what it drew with the compiled graphs.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"

node --test "$(dirname "$0")"/*.test.cjs
