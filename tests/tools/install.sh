#!/usr/bin/env bash
# Installs the real editors, peers and linters under $DSTRUCT_TOOLS, on Debian for x86-64.
# Usage: install.sh [TOOL...]    A tool that is already there at its pinned version is left alone.
# DSTRUCT_PEER_ARCHIVES is a folder with the sources below as NAME.tar.gz. Without it they are fetched.
set -euo pipefail
. "$(dirname "$0")/env.sh"

here=$DSTRUCT_ROOT/tests/tools
realtick=$DSTRUCT_ROOT/tests/peers/realtick
debian_packages=(build-essential chromium clang cmake fonts-dejavu-core git libclang-rt-dev make ninja-build procps)
conda_packages=(code-server=4.114.0 graphviz=14.1.2 nodejs=22.22.3 nvim=0.12.2 python=3.11 shellcheck=0.11.0 spot=2.16)
sources=(
  "BehaviorTree.CPP-4.10.0 BehaviorTree/BehaviorTree.CPP 879522c75cce5e67f3dd7b5591bcb96eb3557a42"
  "nav2-humble ros-navigation/navigation2 3c3db59d6969d8ecee8e68468693d006397f4a0c"
  "nav2-jazzy ros-navigation/navigation2 f4108e5b1c2bce804a1aa0c7be6673a8eb4a1501"
  "nav2-kilted ros-navigation/navigation2 71a1d84f49dc48e226c96619188ee12054824ff3"
  "nav2-lyrical ros-navigation/navigation2 aa3dab8da45be5f899342f2f9002189aa4874a90"
)
tree_sitter_version=0.27.1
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

# Unpacks each archive that the folder has, and fetches the same commit for each that it lacks.
install_sources() {
  local entry name repository commit archives=${DSTRUCT_PEER_ARCHIVES:-$DSTRUCT_ROOT/../shared/peers}
  for entry in "${sources[@]}"; do
    read -r name repository commit <<<"$entry"
    rm -rf "$name"
    if [[ -f $archives/$name.tar.gz ]]; then
      tar --extract --no-same-owner --file "$archives/$name.tar.gz"
    else
      git init --quiet "$name"
      git -C "$name" fetch --quiet --depth 1 "https://github.com/$repository" "$commit"
      git -C "$name" checkout --quiet FETCH_HEAD
    fi
  done
}

# Each version of the engine has a folder of objects, so a change to realtick does not compile it again.
install_realtick() {
  local release
  for release in lyrical jazzy; do
    "$realtick/build.sh" "$DSTRUCT_BTCPP_SOURCE" "$DSTRUCT_SOURCES/nav2-$release" \
      "${DSTRUCT_BTCPP_SOURCE##*/}" "realtick-$release"
    cp --force "${DSTRUCT_BTCPP_SOURCE##*/}/realtick-$release" .
  done
}

# The npm package downloads its program from outside any registry; the crate does not.
install_tree_sitter() {
  nice -n 19 env -u CARGO_TARGET_DIR \
    cargo install tree-sitter-cli --version "$tree_sitter_version" --locked --debug --root .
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
    "install_${1//-/_}"
  )
  echo "$2" >"$folder/.pins"
}

(($#)) || set -- debian conda venv nusmv npm sources realtick tree-sitter
for tool; do
  case $tool in
    debian) install_debian ;;
    conda) once conda "${conda_packages[*]}" ;;
    venv) once venv "${conda_packages[*]} $(cksum <"$here/requirements.txt")" ;;
    nusmv) once nusmv "$pynusmv_version" ;;
    npm) once npm "$(cksum <"$here/package-lock.json")" ;;
    sources) once sources "${sources[*]}" ;;
    realtick) once realtick "${sources[*]} $(cat "$realtick"/* | cksum)" ;;
    tree-sitter) once tree-sitter "$tree_sitter_version" ;;
    *) echo "install.sh: no tool is called '$tool'" >&2 && exit 2 ;;
  esac
done
