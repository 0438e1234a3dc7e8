# shellcheck shell=bash
# Sourced by every script that uses the tools that install.sh installs.
# Sets DSTRUCT_ROOT (the repository) and the tools' places, and puts the tools and the debug build on PATH.

DSTRUCT_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
DSTRUCT_TOOLS=${DSTRUCT_TOOLS:-$HOME/.cache/dstruct-tools}
export DSTRUCT_ROOT DSTRUCT_TOOLS

# shellcheck source=suite.sh
. "$DSTRUCT_ROOT/tests/tools/suite.sh"

export DSTRUCT_CODE_SERVER=$DSTRUCT_TOOLS/conda/env/share/code-server/out/node/entry.js

PATH=$DSTRUCT_TOOLS/conda/env/bin:$PATH
PATH=$DSTRUCT_TOOLS/npm/node_modules/.bin:$DSTRUCT_TOOLS/venv/bin:$PATH
export PATH=${CARGO_TARGET_DIR:-$DSTRUCT_ROOT/target}/debug:$PATH

# Lets `require` find the packages of package.json, which are installed outside the repository.
export NODE_PATH=$DSTRUCT_TOOLS/npm/node_modules
export PYTHONDONTWRITEBYTECODE=1

# Has Cargo put its programs and packages under FOLDER, where they replace none that a suite is
# using, and reuse all that the workspace has compiled.
build_into() {
  CARGO_BUILD_BUILD_DIR=$(cd "$DSTRUCT_ROOT" && cargo metadata --no-deps --format-version 1 |
    python -c 'import json, sys; print(json.load(sys.stdin)["build_directory"])')
  export CARGO_BUILD_BUILD_DIR CARGO_TARGET_DIR=$1 CARGO_PROFILE_DEV_DEBUG=false
}

# Installs the VS Code extension's own packages, unless they are newer than its lock file.
install_extension_packages() {
  local extension=$DSTRUCT_ROOT/editors/vscode
  [[ $extension/node_modules/.package-lock.json -nt $extension/package-lock.json ]] ||
    npm --prefix "$extension" ci --silent --ignore-scripts
}
