#!/usr/bin/env bash
# Builds a copy of examples/cargo as a project of its own, and edits it as a user would.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
# shellcheck source=../../tools/scratch.sh
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

cp -r "$DSTRUCT_ROOT"/examples/cargo/. "$DSTRUCT_ROOT/Cargo.lock" .
sed -i "s|\.\./\.\./compiler|$DSTRUCT_ROOT/compiler|" Cargo.toml
build_into "$scratch/target"
run() { cargo run 2>log | paste -sd ' '; }

expect "it selects actions" "dirty: Clean low: Dock docked: Charge" "$(run)"
expect "it needs neither tokio nor clap" "" "$(cargo tree --prefix none | grep -E '^(tokio|clap)')"
run >/dev/null
expect "an unchanged project is not built again" "" "$(grep Compiling log)"

sed -i 's/-> Charge/-> Sleep/' parts.dstruct
expect "editing an import builds it again" "dirty: Clean low: Dock docked: Sleep" "$(run)"

echo 'action Known  tree New = Unknown' >trees/new.dstruct
run >/dev/null
expect "a new file's warning is Cargo's" 1 "$(grep -c '^warning: .*new.dstruct:1:26: warning\[undeclared\]' log)"

echo 'tree Broken = a ->' >trees/new.dstruct
run >/dev/null || true
expect "an error is drawn with its source" 1 "$(grep -c '│ tree Broken = a ->' log)"
