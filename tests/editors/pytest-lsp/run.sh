#!/usr/bin/env bash
# Drives the server with an independent client, which checks each answer against what it said it supports.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"

cd "$(dirname "$0")"
timeout 600 python -m pytest --quiet -p no:cacheprovider -o asyncio_mode=auto \
  -o asyncio_default_fixture_loop_scope=function -W error::pytest_lsp.LspSpecificationWarning "$@"
