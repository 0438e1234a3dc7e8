#!/usr/bin/env bash
# Tests dstruct against real editors and peers, which tools/install.sh installs.
# Usage: real-tools.sh [SUITE...]    A suite is a folder of peers/ or editors/; the default is all of them.
set -euo pipefail
shopt -s extglob nullglob
. "$(dirname "$0")/tools/env.sh"
cd "$DSTRUCT_ROOT"

(($#)) || set -- '*'
scripts=()
for suite; do
  # shellcheck disable=SC2206 # The name may be a pattern.
  found=(tests/@(peers|editors)/$suite/run.sh)
  ((${#found[@]})) || { echo "real-tools.sh: no suite is called '$suite'" >&2 && exit 2; }
  scripts+=("${found[@]}")
done

cargo build --quiet --workspace --bins

failed=()
for script in "${scripts[@]}"; do
  echo "== $script"
  "$script" </dev/null || failed+=("$script")
done

for script in "${failed[@]}"; do echo "failed: $script"; done
echo "$((${#scripts[@]} - ${#failed[@]})) passed, ${#failed[@]} failed"
((${#failed[@]} == 0))
