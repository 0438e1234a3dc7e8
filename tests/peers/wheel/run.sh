#!/usr/bin/env bash
# Builds the wheel, and uses both its programs from a new environment with no Rust and no checkout.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
# shellcheck source=../../tools/scratch.sh
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

# The debug profile gives the same layout in a fraction of the time.
build_into "$scratch/target"
(cd "$DSTRUCT_ROOT" && maturin build --quiet --profile dev --out "$scratch/wheels")
python -m venv environment
environment/bin/pip install --quiet --disable-pip-version-check --no-index wheels/dstruct-*.whl
cp "$DSTRUCT_ROOT/tests/mistakes/recovery-three.xml" tree.xml

bare() { env -i PATH="$scratch/environment/bin" "$@"; }

found=$(bare dstruct check tree.xml --message-format short 2>&1 || true)
expect "dstruct knows Nav2's nodes" 1 "$(grep -c 'wrong-children' <<<"$found")"

request='{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}'
coproc server { bare dstruct-lsp --stdio; }
printf 'Content-Length: %d\r\n\r\n%s' "${#request}" "$request" >&"${server[1]}"
read -r -t 60 -d '}' answer <&"${server[0]}"
input=${server[1]}
exec {input}>&-
wait || true
expect "dstruct-lsp answers" 1 "$(grep -c '"capabilities"' <<<"$answer")"
