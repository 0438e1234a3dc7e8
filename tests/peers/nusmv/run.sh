#!/usr/bin/env bash
# Gives what `--emit smv` writes to NuSMV, and compares its verdicts with dstruct's.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
PYTHONPATH=$(dirname "$0")/../spot exec python "$(dirname "$0")/compare.py"
