# shellcheck shell=bash
# Sourced by suites that work in a temporary folder: enters one, and removes it at the end.

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit

# expect WHAT EXPECTED ACTUAL
expect() {
  [[ $2 == "$3" ]] || { printf '%s\n  expected: %s\n  actual:   %s\n' "$@" >&2 && exit 1; }
  echo "ok: $1"
}
