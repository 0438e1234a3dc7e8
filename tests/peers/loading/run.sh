#!/usr/bin/env bash
# Compares `dstruct check` with what BehaviorTree.CPP refuses, on random documents. Usage: run.sh [COUNT]
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
python "$(dirname "$0")/compare.py" "$@"
