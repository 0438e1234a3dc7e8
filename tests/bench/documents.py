"""Times `check` on XML: Nav2's default tree, a large tree beside the engine's load, and growth.

Usage: documents.py PATH_OF_RELEASE_DSTRUCT
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import Table, best, growth, save

CORPUS = os.environ["DSTRUCT_BTCPP_CORPUS"]
DEFAULT_TREE = "ros-navigation+navigation2/navigate_to_pose_w_replanning_and_recovery.xml"


def many_keys(size: int) -> Iterator[str]:
    """Groups of five nodes, each with a key of its own."""
    yield '<root BTCPP_format="4"><BehaviorTree ID="T"><Fallback>\n'
    for n in range(size // 5):
        yield f'<Sequence name="s{n}"><Near/><Plan path="{{p{n}}}"/>\n'
        yield f'<Repeat num_cycles="2"><Go path="{{p{n}}}"/></Repeat></Sequence>\n'
    yield '</Fallback></BehaviorTree><TreeNodesModel><Condition ID="Near"/>\n'
    yield '<Action ID="Plan"><output_port name="path"/></Action>\n'
    yield '<Action ID="Go"><input_port name="path"/></Action></TreeNodesModel></root>\n'


def many_subtrees(size: int) -> Iterator[str]:
    yield '<root BTCPP_format="4" main_tree_to_execute="T"><BehaviorTree ID="T"><Sequence>\n'
    yield from (f'<SubTree ID="S{n}" p="{n}"/>\n' for n in range(size // 5))
    yield "</Sequence></BehaviorTree>\n"
    for n in range(size // 5):
        yield f'<BehaviorTree ID="S{n}"><Fallback><a/><b p="{{p}}"/><c/></Fallback>'
        yield "</BehaviorTree>\n"
    yield "</root>\n"


def main(dstruct: str) -> None:
    table = Table("input", "check, ms", "target, ms")
    default = best(20, dstruct, "check", Path(CORPUS, DEFAULT_TREE)).seconds * 1000
    table.row("Nav2's default tree", table.judge(f"{default:.1f}", default <= 10), "10")
    with tempfile.TemporaryDirectory() as folder:
        file = save(Path(folder, "tree.xml"), many_keys(10_000))
        ours = best(10, dstruct, "check", file).seconds * 1000
        load = [os.environ["DSTRUCT_REALTICK_LYRICAL"], "load", file]
        engine = float(subprocess.check_output(load)) * 1000
    target = f"{engine:.1f}, the engine's load"
    table.row("10,000 nodes", table.judge(f"{ours:.1f}", ours < engine), target)
    print()
    inputs = {"many keys": many_keys, "many subtrees": many_subtrees}
    try:
        growth(dstruct, ((title, ["check"], write) for title, write in inputs.items()))
    finally:
        if table.misses:
            table.finish()


if __name__ == "__main__":
    main(sys.argv[1])
