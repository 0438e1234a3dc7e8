#!/usr/bin/env bash
# Has pre-commit run our hooks in a new repository.
set -euo pipefail
. "$(dirname "$0")/../../tools/env.sh"
# shellcheck source=../../tools/scratch.sh
. "$DSTRUCT_ROOT/tests/tools/scratch.sh"

export PRE_COMMIT_HOME=$PWD/cache
git init --quiet hooks
cp "$DSTRUCT_ROOT/.pre-commit-hooks.yaml" hooks
git -C hooks add .
git -C hooks -c user.name=test -c user.email=test@example.invalid commit --quiet --message hooks
git init --quiet project
cd project

# status HOOK SOURCE
status() {
  echo "$2" >a.dstruct
  git add .
  pre-commit try-repo ../hooks "$1" --all-files >../log 2>&1 && echo 0 || echo $?
}

expect "a good file passes" 0 "$(status dstruct-check 'tree T = a -> b')"
expect "a broken file fails" 1 "$(status dstruct-check 'tree T = a ->')"
expect "and shows its error" 1 "$(grep -c 'error\[syntax\]' ../log)"
expect "an unformatted file fails" 1 "$(status dstruct-fmt 'tree T=a->b')"
expect "and is formatted" "tree T = a -> b" "$(cat a.dstruct)"

echo '<package/>' >package.xml
echo '<root><BehaviorTree><a/></BehaviorTree></root>' >tree.xml
expect "a good tree passes, beside other XML" 0 "$(status dstruct-check-xml '')"
echo '<root><BehaviorTree><a></BehaviorTree></root>' >tree.xml
expect "a broken tree fails" 1 "$(status dstruct-check-xml '')"
