#!/usr/bin/env bash
# Compares Nav2's built-in libraries with its C++ and its published models.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
needs DSTRUCT_NAV2_SOURCES
python "$(dirname "$0")/compare.py"
