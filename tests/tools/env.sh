# shellcheck shell=bash
# Sourced by every script that uses the tools that install.sh installs.
# Sets DSTRUCT_ROOT (the repository) and the tools' places, and puts the tools and the debug build on PATH.

DSTRUCT_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
DSTRUCT_TOOLS=${DSTRUCT_TOOLS:-$HOME/.cache/dstruct-tools}
export DSTRUCT_ROOT DSTRUCT_TOOLS

# Holds nav2-humble, nav2-jazzy, nav2-kilted and nav2-lyrical, and the engine's source.
export DSTRUCT_SOURCES=$DSTRUCT_TOOLS/sources
export DSTRUCT_BTCPP_SOURCE=$DSTRUCT_SOURCES/BehaviorTree.CPP-4.10.0
# Public XML trees, which are not ours to keep here: a folder OWNER+REPOSITORY for each project. It
# must have ros-navigation+navigation2, with the files of Nav2's nav2_bt_navigator/behavior_trees.
export DSTRUCT_BTCPP_CORPUS=${DSTRUCT_BTCPP_CORPUS:-$DSTRUCT_ROOT/../shared/corpus/btcpp}
# The engine with the control nodes of one Nav2 release; peers/realtick/realtick.cpp has the protocol.
export DSTRUCT_REALTICK_LYRICAL=$DSTRUCT_TOOLS/realtick/realtick-lyrical
export DSTRUCT_REALTICK_JAZZY=$DSTRUCT_TOOLS/realtick/realtick-jazzy
export DSTRUCT_CODE_SERVER=$DSTRUCT_TOOLS/conda/env/share/code-server/out/node/entry.js

PATH=$DSTRUCT_TOOLS/conda/env/bin:$PATH
PATH=$DSTRUCT_TOOLS/npm/node_modules/.bin:$DSTRUCT_TOOLS/tree-sitter/bin:$DSTRUCT_TOOLS/venv/bin:$PATH
export PATH=${CARGO_TARGET_DIR:-$DSTRUCT_ROOT/target}/debug:$PATH

# Lets `require` find the packages of package.json, which are installed outside the repository.
export NODE_PATH=$DSTRUCT_TOOLS/npm/node_modules
export PYTHONDONTWRITEBYTECODE=1

# Installs the VS Code extension's own packages, unless they are newer than its lock file.
install_extension_packages() {
  local extension=$DSTRUCT_ROOT/editors/vscode
  [[ $extension/node_modules/.package-lock.json -nt $extension/package-lock.json ]] ||
    npm --prefix "$extension" ci --silent --ignore-scripts
}
