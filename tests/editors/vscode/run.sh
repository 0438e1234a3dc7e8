#!/usr/bin/env bash
# Drives real VS Code (code-server in Chromium) with the built .vsix.
# Usage: run.sh [FILE...]    The default is this folder's tests.
# Set SCREENSHOTS to a folder to keep a picture of each step, and PATIENCE_SECONDS to limit each wait.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

install_extension_packages
node "$DSTRUCT_ROOT/editors/vscode/build.mjs" --no-server --out bare.vsix
node "$DSTRUCT_ROOT/editors/vscode/build.mjs" --debug --out bundled.vsix

cd "$DSTRUCT_ROOT/tests/editors/vscode"
(($#)) || set -- *.test.cjs
TMPDIR=$scratch VSIX_FOLDER=$scratch node --test --test-concurrency 1 "$@"
