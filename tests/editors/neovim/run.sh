#!/usr/bin/env bash
# Drives real Neovim, with the plugin on its runtime path and nothing else.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

export XDG_STATE_HOME=$scratch/state
cp -r "$DSTRUCT_ROOT/tests/editors/workspace" "$scratch/work space"
mkdir -p "$scratch/tree-sitter/parser"
cc -shared -fPIC -o "$scratch/tree-sitter/parser/dstruct.so" "$DSTRUCT_ROOT/grammar/tree-sitter/src/parser.c"

cd "$scratch/work space"
timeout 900 nvim --clean -n --headless -l "$DSTRUCT_ROOT/tests/editors/neovim/session.lua"
