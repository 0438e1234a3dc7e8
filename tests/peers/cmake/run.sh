#!/usr/bin/env bash
# Has Ninja, through examples/cmake, and GNU Make follow our depfiles.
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
