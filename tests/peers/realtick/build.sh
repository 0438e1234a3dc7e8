#!/usr/bin/env bash
# Builds the program OUT/NAME from the real BehaviorTree.CPP and Nav2 sources. Needs only g++; takes about a minute.
# usage: build.sh BTCPP_FOLDER NAV2_FOLDER OUT NAME
# Objects that do not depend on Nav2 stay in OUT, and serve the next build.
set -eu
[ $# -eq 4 ] || { sed -n 3p "$0" >&2; exit 2; }
mkdir -p "$3"
engine=$(cd "$1" && pwd) nav2=$(cd "$2/nav2_behavior_tree" && pwd) out=$(cd "$3" && pwd)
version=$(sed -n 's/^project(behaviortree_cpp VERSION \([0-9.]*\).*/\1/p' "$engine/CMakeLists.txt")
cxx() {
  g++ -std=c++17 -O2 -DNDEBUG -w -DBTCPP_LIBRARY_VERSION="\"$version\"" -I"$out/include" -I"$engine/include" \
    -I"$engine/3rdparty" -I"$engine/3rdparty/tinyxml2" -I"$engine/3rdparty/minicoro" -I"$nav2/include" "$@"
}

timers=$out/include/behaviortree_cpp/utils/timer_queue.h
if ! cmp -s "$(dirname "$0")/timer_queue.h" "$timers"; then
  rm -f "$out/engine.o" "$out/realtick.o"
  install -D -m 644 "$(dirname "$0")/timer_queue.h" "$timers"
fi

# One translation unit is much quicker than forty.
for file in "$engine"/src/*.cpp "$engine"/src/actions/*.cpp "$engine"/src/controls/*.cpp \
  "$engine"/src/decorators/*.cpp "$engine/3rdparty/tinyxml2/tinyxml2.cpp"; do
  case $file in *_WIN.cpp | */manual_node.cpp | */example.cpp) ;; *) echo "#include \"$file\"" ;; esac
done >"$out/engine.cpp"
[ -f "$out/engine.o" ] || cxx -c "$out/engine.cpp" -o "$out/engine.o"

# Nav2's nodes that need no ROS header, unedited. RateController gets a clock that the test controls.
cat >"$out/nav2.cpp" <<'CPP'
#include <chrono>
#include <sstream>
#include "behaviortree_cpp/bt_factory.h"
#include "behaviortree_cpp/utils/timer_queue.h"
namespace std::chrono {
struct fake_clock {
  using duration = nanoseconds;
  static time_point<fake_clock> now() { return time_point<fake_clock>(milliseconds(fake_now_ms)); }
};
}
#define high_resolution_clock fake_clock
#define private public
#undef BT_REGISTER_NODES
#define BT_REGISTER_NODES(factory) static void PLUGIN(BT::BehaviorTreeFactory& factory)
CPP
calls=
for node in control/recovery_node control/pipeline_sequence control/round_robin_node control/persistent_sequence \
  control/nonblocking_sequence decorator/single_trigger_node decorator/rate_controller; do
  [ -f "$nav2/plugins/$node.cpp" ] || continue
  printf '#define PLUGIN %s\n#include "%s"\n#undef PLUGIN\n' "${node#*/}" "$nav2/plugins/$node.cpp" >>"$out/nav2.cpp"
  calls="$calls ${node#*/}(f);"
done
echo "void register_nav2(BT::BehaviorTreeFactory& f) {$calls }" >>"$out/nav2.cpp"
cat >>"$out/nav2.cpp" <<'CPP'
void elapse_nav2(BT::TreeNode* node) {
  if (auto* rate = dynamic_cast<nav2_behavior_tree::RateController*>(node)) rate->start_ -= std::chrono::hours(24);
}
CPP

source=$(dirname "$0")/realtick.cpp
[ "$out/realtick.o" -nt "$source" ] || cxx -c "$source" -o "$out/realtick.o"
cxx "$out/nav2.cpp" "$out/realtick.o" "$out/engine.o" -pthread -ldl -o "$out/$4"
