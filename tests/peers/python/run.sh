#!/usr/bin/env bash
# Has Python programs read our JSON graphs: examples/python, and networkx.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"

PYTHONPATH=$(dirname "$0")/../codegen pytest --quiet -p no:cacheprovider -p no:asyncio "$(dirname "$0")"
