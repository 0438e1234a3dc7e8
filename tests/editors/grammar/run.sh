#!/usr/bin/env bash
# Keeps the EBNF, the tree-sitter and TextMate grammars and the Vim syntax in step with the compiler.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

export TMPDIR=$scratch TREE_SITTER_LIBDIR=$scratch/lib

cd "$DSTRUCT_ROOT/grammar/tree-sitter"
tree-sitter generate --output "$scratch/src"
diff -rq src "$scratch/src" || { echo "Run 'tree-sitter generate' in grammar/tree-sitter." && exit 1; }
tree-sitter test --overview-only

node --test "$DSTRUCT_ROOT"/tests/editors/grammar/*.test.cjs
