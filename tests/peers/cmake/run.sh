#!/usr/bin/env bash
# Has Ninja, through examples/cmake, and GNU Make follow our depfiles. Then tries odd paths in each tool.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
# shellcheck source=../../tools/scratch.sh
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

cp -r "$DSTRUCT_ROOT/examples/cmake" "my robot"
cmake -S "my robot" -B "my build" -G Ninja -D CMAKE_INSTALL_PREFIX="$PWD/installed" >/dev/null
rebuilt() { ninja -C "my build" | sed -n 's/.*Compiling \(.*\)\.dstruct/\1/p' | sort | paste -sd ' '; }
# Some file systems keep whole seconds.
edit() { sleep 1 && sed -i "$2" "$1"; }

expect "Ninja builds every tree" "deliver greet patrol" "$(rebuilt)"
expect "and then nothing" "" "$(rebuilt)"
edit "my robot/lib/motion.dstruct" 's/{goal}/{target}/'
expect "an import rebuilds its user" "deliver" "$(rebuilt)"
edit "my robot/lib/battery.dstruct" 's/Dock/Plug/'
expect "an indirect import rebuilds all its users" "deliver patrol" "$(rebuilt)"
edit "my robot/lib/battery.dstruct" '1i // A comment.'
rebuilt >/dev/null
expect "an output that stays the same settles" "" "$(rebuilt)"
ninja -C "my build" install >/dev/null
expect "the installed tree has the edits" 1 "$(grep -c '{target}' installed/share/courier/behavior_trees/deliver.xml)"

mkdir xml
cp "my robot/Dstruct.cmake" xml
echo '<root BTCPP_format="4"><BehaviorTree ID="T"><SubTree ID="S" _autoremap="true"/></BehaviorTree></root>' >xml/main.xml
echo '<root BTCPP_format="4"><BehaviorTree ID="S"><Spin/></BehaviorTree></root>' >xml/more.xml
echo 'action Beep' >xml/nodes.dstruct
cat >xml/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.20)
project(xml NONE)
include(Dstruct.cmake)
dstruct_compile(trees SOURCES main.xml USE nav2_jazzy WITH more.xml)
END
cmake -S xml -B xml-build -G Ninja >/dev/null
mentions() { ninja -C xml-build >/dev/null && grep -q "$1" xml-build/trees/main.json && echo yes; }
expect "XML is compiled with its library" yes "$(mentions nav2_jazzy)"
edit xml/more.xml 's/Spin/Wait/'
expect "and again when a file after WITH changes" yes "$(mentions '"action": "Wait"')"
edit xml/nodes.dstruct 's/Beep/Honk/'
expect "or nodes.dstruct" yes "$(mentions Honk)"

mkdir shared
cp "my robot/Dstruct.cmake" shared
for enemy in Wolf Bat; do
  echo "enum light { dark, lit }  action Go(in to: Pose)  tree $enemy = lit -> Go(to = \"{den}\")" >shared/$enemy.dstruct
done
cat >shared/main.c <<'END'
#include "Bat.h"
#include "Wolf.h"
enum Game_light Game_light(void *user) { return Game_lit; }
dstruct_status Game_Go(void *user, dstruct_call call, const Game_Pose *to) { return DSTRUCT_SUCCESS; }
int main(void) {
    Wolf wolf = {0};
    Bat bat = {0};
    return Wolf_tick(&wolf, NULL) + Bat_tick(&bat, NULL);
}
END
cat >shared/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.20)
project(shared C)
include(Dstruct.cmake)
dstruct_compile(trees SOURCES Wolf.dstruct Bat.dstruct EMIT c LEAVES Game)
add_executable(game main.c)
add_dependencies(game trees)
target_include_directories(game PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/trees")
END
cmake -S shared -B shared-build -G Ninja >/dev/null
ninja -C shared-build >/dev/null
expect "the trees of two headers share their leaves" 2 "$(shared-build/game || echo $?)"

mkdir plain
cd plain
# shellcheck disable=SC2016 # These names are meant literally.
odd='a $(b) #c:d%.dstruct'
touch 'other file.dstruct'
echo "import \"$odd\"  import \"other file.dstruct\"  tree T = L" >main.dstruct
echo 'tree L = first' >"$odd"
compile='dstruct compile main.dstruct -o main.json --depfile main.d'
printf 'main.json: main.dstruct\n\t%s\n-include main.d\n' "$compile" >Makefile
make --silent
expect "Make finds nothing to do" 0 "$(make --question >/dev/null && echo 0)"
edit "$odd" 's/first/second/'
make --silent
expect "Make follows an import with an odd name" 1 "$(grep -c second main.json)"

printf 'rule c\n  command = %s\n  depfile = main.d\n  restat = 1\nbuild main.json: c main.dstruct\n' "$compile" >build.ninja
ninja >/dev/null
expect "Ninja reads the same name" "ninja: no work to do." "$(ninja)"

rm 'other file.dstruct'
sleep 1 && echo 'tree T = third' >main.dstruct
make --silent
expect "Make goes on when an import is deleted" 1 "$(grep -c third main.json)"

python "$DSTRUCT_ROOT/tests/peers/cmake/odd_paths.py"
