#!/usr/bin/env bash
# Lints everything that is not Rust, with the tools that install.sh installs.
set -euo pipefail
. "$(dirname "$0")/env.sh"
cd "$DSTRUCT_ROOT"

ruff check --no-cache --quiet
ruff format --no-cache --quiet --diff
git ls-files -z '*.sh' .ci/run | xargs -0 shellcheck --external-sources --source-path=SCRIPTDIR

install_extension_packages
npm --prefix editors/vscode run --silent typecheck
eslint --max-warnings 0 --config tests/tools/eslint.config.cjs
git ls-files -z '*.ts' '*.js' '*.cjs' '*.mjs' '*.css' | xargs -0 prettier --print-width 100 --log-level warn --check
echo "Linters found nothing."
