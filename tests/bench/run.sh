#!/usr/bin/env bash
# Builds the release programs and runs the benchmarks, with the peers that tools/install.sh installs.
# Usage: run.sh [BENCHMARK...]    The default is all of them. Exits with 1 if a target is missed.
set -euo pipefail
. "$(dirname "$0")/../tools/env.sh"
cd "$DSTRUCT_ROOT"

(($#)) || set -- decomposition growth formatting imports documents projects baselines batch editing verification ticks_verification limits generated arithmetic simulation
tests/tools/install.sh conda venv nusmv npm
cargo build --quiet --release --package dstruct --package dstruct-lsp

# runs BENCHMARK: whether its outside inputs are there.
runs() {
  case $1 in
    baselines) has DSTRUCT_REALTICK_LYRICAL "$1" ;;
    documents | generated | simulation) has DSTRUCT_REALTICK_LYRICAL "$1" && has DSTRUCT_BTCPP_CORPUS "$1" ;;
    ticks_verification) has DSTRUCT_BTCPP_CORPUS "$1" ;;
    projects) has DSTRUCT_PROJECTS "$1" && has DSTRUCT_NAV2_SOURCES "$1" ;;
  esac
}

status=0
for benchmark; do
  printf '\n## %s\n\n' "$benchmark"
  runs "$benchmark" || continue
  python "tests/bench/$benchmark.py" "${CARGO_TARGET_DIR:-$PWD/target}/release/dstruct" || status=1
done
exit $status
