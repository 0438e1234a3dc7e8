#!/usr/bin/env bash
# Installs both programs outside the checkout, from a git URL and from what `cargo package` makes.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
# It compiles the workspace four times.
[[ ${DSTRUCT_LONG:-} ]] || { echo "did not run: the whole suite, which needs --long" && exit "$SKIPPED"; }
# shellcheck source=../../tools/scratch.sh
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

build_into "$scratch/target"
git clone --quiet "$DSTRUCT_ROOT" clone
cp -r clone/examples/drone .
expected=$(dstruct compile drone/drone.dstruct | cksum)

works() {
  local request='{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}' answer
  expect "$1: dstruct compiles the drone" "$expected" "$("$1/bin/dstruct" compile drone/drone.dstruct | cksum)"
  coproc server { "$1/bin/dstruct-lsp" --stdio; }
  printf 'Content-Length: %d\r\n\r\n%s' "${#request}" "$request" >&"${server[1]}"
  read -r -t 60 -d '}' answer <&"${server[0]}"
  # shellcheck disable=SC2154 # coproc sets it.
  kill "$server_PID" && wait || true
  expect "$1: dstruct-lsp answers" 1 "$(grep -c '"capabilities"' <<<"$answer")"
}

cargo install --quiet --debug --root from-git --locked --git "file://$PWD/clone" dstruct dstruct-lsp

cargo package --quiet --manifest-path clone/Cargo.toml --workspace --no-verify \
  --exclude dstruct-example --exclude dstruct-game
rm -rf clone
mkdir crates
for archive in target/package/*.crate; do tar -xf "$archive" -C crates; done
# The unpacked crates stand in for a registry.
patches=()
for crate in "$PWD"/crates/*; do
  name=$(basename "${crate%-*}")
  patches+=(--config "patch.crates-io.$name.path='$crate'")
done
for program in crates/dstruct-[0-9]* crates/dstruct-lsp-*; do
  cargo install --quiet --debug --root from-packages --path "$program" "${patches[@]}"
done

works from-git
works from-packages
