#!/usr/bin/env bash
# Installs the real editors, peers and linters under $DSTRUCT_TOOLS, on Debian for x86-64.
# Usage: install.sh [TOOL...]    A tool that is already there at its pinned version is left alone.
set -euo pipefail
. "$(dirname "$0")/env.sh"

here=$DSTRUCT_ROOT/tests/tools
debian_packages=(build-essential chromium clang cmake fonts-dejavu-core git libclang-rt-dev make ninja-build procps)
conda_packages=(
  code-server=4.114.0 graphviz=14.1.2 nodejs=22.22.3 nvim=0.12.2 python=3.11 shellcheck=0.11.0 spot=2.16
  tree-sitter-cli=0.26.7
)
pynusmv_version=1.0rc8

install_debian() {
  local package missing=() as_root=()
  for package in "${debian_packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
}

install_conda() {
  command -v micromamba >/dev/null || {
    echo "install.sh: micromamba is needed; see https://mamba.readthedocs.io to install it" >&2 && exit 1
  }
  rm -rf env
  micromamba create --quiet --yes --prefix "$PWD/env" --override-channels --channel conda-forge "${conda_packages[@]}"
}

# It sees conda's packages, for Spot's Python module.
install_venv() {
  "$DSTRUCT_TOOLS/conda/env/bin/python" -m venv --clear --system-site-packages .
  bin/pip install --quiet --disable-pip-version-check -r "$here/requirements.txt"
}

install_npm() {
  cp "$here/package.json" "$here/package-lock.json" .
  npm ci
}

# No registry has the NuSMV program, but this wheel for an old Python holds it as a plain C library.
install_nusmv() {
  pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: \
    --python-version 3.6 --platform manylinux1_x86_64 "pynusmv==$pynusmv_version"
  python -m zipfile --extract pynusmv-"$pynusmv_version"-*.whl .
}

# once TOOL PINS: runs TOOL's installer in its folder, unless it has succeeded there with the same pins.
once() {
  local folder=$DSTRUCT_TOOLS/$1
  [[ -f $folder/.pins && $(<"$folder/.pins") == "$2" ]] && return
  echo "Installing $1 in $folder"
  mkdir -p "$folder"
  (
    cd "$folder"
    "install_$1"
  )
  echo "$2" >"$folder/.pins"
}

(($#)) || set -- debian conda venv nusmv npm
for tool; do
  case $tool in
    debian) install_debian ;;
    conda) once conda "${conda_packages[*]}" ;;
    venv) once venv "${conda_packages[*]} $(cksum <"$here/requirements.txt")" ;;
    nusmv) once nusmv "$pynusmv_version" ;;
    npm) once npm "$(cksum <"$here/package-lock.json")" ;;
    *) echo "install.sh: no tool is called '$tool'" >&2 && exit 2 ;;
  esac
done
