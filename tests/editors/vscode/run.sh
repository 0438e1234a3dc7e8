#!/usr/bin/env bash
# Drives real VS Code (code-server in Chromium) with the built .vsix.
# Set SCREENSHOTS to a folder to keep a picture of each step.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_extension_packages
node "$DSTRUCT_ROOT/editors/vscode/build.mjs" --no-server --out "$scratch/bare.vsix"
node "$DSTRUCT_ROOT/editors/vscode/build.mjs" --debug --out "$scratch/bundled.vsix"
TMPDIR=$scratch VSIX_FOLDER=$scratch node --test --test-concurrency 1 "$(dirname "$0")"/*.test.cjs
