#!/usr/bin/env bash
# Compares the built-in libraries with the engine's own model, and with Nav2's C++ and published models.
set -euo pipefail
here=$(dirname "$0")
. "$here/../../tools/env.sh"
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

engine=$DSTRUCT_BTCPP_SOURCE
g++ -std=c++17 -w -I"$engine/include" -I"$engine/3rdparty" "$here/model.cpp" \
  "$DSTRUCT_TOOLS/realtick/${engine##*/}/engine.o" -pthread -ldl -o "$out/model"
"$out/model" >"$out/model.xml"
python "$here/compare.py" "$out/model.xml"
