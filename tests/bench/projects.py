"""Times `check` on whole repositories with their C++, and one tree inside all of Nav2.

Usage: projects.py PATH_OF_RELEASE_DSTRUCT    (dstruct-lsp must be beside it)

Each repository stands beside the time that `grep` takes to read its C++ once.
"""

import os
import statistics
import subprocess
import sys
import time
from itertools import islice
from pathlib import Path

from editing import Server, typed_and_deleted
from measuring import Table, best

REPOSITORIES = sorted(
    path for path in Path(os.environ["DSTRUCT_PROJECTS"]).iterdir() if path.is_dir()
)
NAV2 = Path(os.environ["DSTRUCT_NAV2_SOURCES"], "nav2-lyrical")
TREE = NAV2 / "nav2_bt_navigator/behavior_trees/navigate_to_pose_w_replanning_and_recovery.xml"
RUNS = 5


def milliseconds(*command: str | Path) -> float:
    status = subprocess.run(command, capture_output=True, check=False).returncode
    return best(RUNS, *command, status=status).seconds * 1000


def check(table: Table, dstruct: str, title: str, path: Path, project: Path, target: int) -> None:
    ours = milliseconds(dstruct, "check", path)
    reading = milliseconds("grep", "-rc", "--include=*.[ch]pp", "--include=*.h", "BT::", project)
    table.row(
        title, table.judge(f"{ours:.0f}", ours < target), f"{target:,}", f"{ours / reading:.1f}"
    )


def editor(dstruct: str) -> None:
    """The tree has findings, which wait for the C++."""
    server = Server(Path(dstruct).with_name("dstruct-lsp"), NAV2)
    start = time.perf_counter()
    server.open(TREE)
    first = time.perf_counter() - start
    server.wait(lambda message: bool(message.get("params", {}).get("diagnostics")))
    whole = time.perf_counter() - start
    lines = TREE.read_text().splitlines()
    line = next(index for index, text in enumerate(lines) if "<FollowPath " in text)
    column = lines[line].index("<FollowPath ") + len("<FollowPath ")
    edits = []
    for keystroke in islice(typed_and_deleted(line, column, 'name="follow the path" '), 200):
        start = time.perf_counter()
        server.type(TREE, keystroke)
        edits.append(time.perf_counter() - start)
    server.stop()
    table = Table("first findings, ms", "with the C++, ms", "an edit, median ms")
    table.row(*(f"{seconds * 1000:.1f}" for seconds in (first, whole, statistics.median(edits))))


def main(dstruct: str) -> None:
    table = Table("input", "check, ms", "target, ms", "times grep")
    for repository in REPOSITORIES:
        check(table, dstruct, repository.name, repository, repository, 1000)
    check(table, dstruct, "one tree in Nav2", TREE, NAV2, 300)
    print()
    editor(dstruct)
    table.finish()


if __name__ == "__main__":
    main(sys.argv[1])
