#!/usr/bin/env bash
# Has Chromium show our SVG, and real Mermaid draw our flowcharts.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"

node --test "$(dirname "$0")"/*.test.cjs
