#!/usr/bin/env bash
# Tests dstruct against real editors and peers, which tools/install.sh installs.
# Usage: real-tools.sh [--long] [SUITE...]
# A suite is a folder of peers/ or editors/; the default is all of them. --long makes the long runs.
set -euo pipefail
shopt -s extglob nullglob
. "$(dirname "$0")/tools/env.sh"
cd "$DSTRUCT_ROOT"

if [[ ${1:-} == --long ]]; then
  export DSTRUCT_LONG=1
  shift
fi
(($#)) || set -- '*'
scripts=()
for suite; do
  # shellcheck disable=SC2206 # The name may be a pattern.
  found=(tests/@(peers|editors)/$suite/run.sh)
  ((${#found[@]})) || { echo "real-tools.sh: no suite is called '$suite'" >&2 && exit 2; }
  scripts+=("${found[@]}")
done

cargo build --quiet --workspace --bins

log=$(mktemp)
trap 'rm -f "$log"' EXIT
declare -A counts=([passed]=0 [partial]=0 [skipped]=0 [failed]=0)
summary=
for script in "${scripts[@]}"; do
  echo "== $script"
  start=$SECONDS status=0
  "$script" </dev/null | tee "$log" || status=$?
  left_out=$(sed -n 's/.*did not run: /           did not run: /p' "$log")
  case $status in
    0) [[ $left_out ]] && outcome=partial || outcome=passed ;;
    "$SKIPPED") outcome=skipped ;;
    *) outcome=failed ;;
  esac
  counts[$outcome]=$((counts[$outcome] + 1))
  name=$(basename "$(dirname "$script")")
  summary+=$(printf '%-8s %-12s %4d s\n%s' "$outcome" "$name" $((SECONDS - start)) "$left_out")$'\n'
done

printf '\n%s' "$summary"
echo "${counts[passed]} passed, ${counts[partial]} ran in part, ${counts[skipped]} skipped, ${counts[failed]} failed"
((counts[failed] == 0))
