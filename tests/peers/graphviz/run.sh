#!/usr/bin/env bash
# Has Graphviz lay out our DOT, and compares how it and we read random DOT.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"

node --test "$(dirname "$0")"/*.test.cjs
