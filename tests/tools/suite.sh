# shellcheck shell=bash
# How a suite or a benchmark chooses its size, and says what it left out. env.sh sources this.
#
# Some need an input that no registry has and that is not ours to keep. A variable names each:
#   DSTRUCT_REALTICK_HUMBLE, _JAZZY, _KILTED and _LYRICAL
#       peers/realtick, linked with that distribution's nodes and its release of BehaviorTree.CPP.
#   DSTRUCT_REALTICK_3_8 and _4_8
#       The same with 3.8.7 or 4.8.4 alone.
#   DSTRUCT_NAV2_SOURCES
#       A folder with Nav2's source as nav2-humble, nav2-jazzy, nav2-kilted and nav2-lyrical.
#   DSTRUCT_BTCPP_CORPUS
#       Public XML trees, in a folder OWNER+REPOSITORY for each project. It must have
#       ros-navigation+navigation2, with the files of Nav2's nav2_bt_navigator/behavior_trees.

# The exit status of a suite of which nothing ran, as in Automake.
SKIPPED=77

# has VARIABLE PART: whether the input is there. If not, says that PART did not run.
# real-tools.sh looks for the words "did not run: ".
has() {
  [[ ${!1:-} ]] || { echo "did not run: $2, which needs $1" && return 1; }
}

# has_engine PART: the same, for realtick with every release.
has_engine() {
  local release
  for release in HUMBLE JAZZY KILTED LYRICAL 3_8 4_8; do
    has "DSTRUCT_REALTICK_$release" "$1" || return
  done
}

# needs VARIABLE...: ends the suite as skipped, unless all those inputs are there.
needs() {
  local variable
  for variable; do has "$variable" "the whole suite" || exit $SKIPPED; done
}

# share SMALL LONG: the number of random cases to run. `real-tools.sh --long` takes the second.
share() {
  if [[ ${DSTRUCT_LONG:-} ]]; then echo "$2"; else echo "$1"; fi
}
