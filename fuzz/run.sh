#!/usr/bin/env bash
# Usage: fuzz/run.sh TARGET [SECONDS]. Needs `cargo install cargo-fuzz`.
# A finding is saved under fuzz/artifacts/TARGET.
set -euo pipefail
target=${1:?name a file of fuzz/fuzz_targets, without .rs}
seconds=${2:-600}
cd "$(dirname "$0")/.."

case $target in
  *btcpp* | *xml*) seeds=('*.xml') ;;
  cpp) seeds=('compiler/cpp/tests/*' 'compiler/cpp/*.hpp') ;;
  *dot*) seeds=('*.dot' '*.gv') ;;
  script) seeds=('compiler/tree/src/script/tests.rs') ;;
  *json*) seeds=('examples/*.json' 'compiler/*.json' '*.dstruct') ;;
  *) seeds=('*.dstruct' 'compiler/syntax/*.in') ;;
esac
corpus=fuzz/corpus/$target
mkdir -p "$corpus"
git ls-files -z -- "${seeds[@]}" | while IFS= read -r -d '' seed; do
  cp "$seed" "$corpus/${seed//\//-}"
done

options=(-max_total_time="$seconds" -max_len=4096 -timeout=20 -rss_limit_mb=4096)
dictionary=fuzz/dictionaries/$target.dict
[[ -f $dictionary ]] || dictionary=fuzz/dictionaries/dstruct.dict
# The code has no `unsafe`, so it does without a sanitizer, and so without a nightly compiler.
exec nice cargo fuzz run -s none --codegen-units 16 "$target" -- "${options[@]}" -dict="$dictionary"
