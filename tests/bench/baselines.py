"""Times `compile`, as a whole process, beside peers that are timed warm and in process."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import ROOT, Table, best, save
from shapes import SHAPES, wide_tree

RUNS = 5


def seconds_printed_by(*command: str | Path) -> float:
    return float(subprocess.check_output(command, cwd=ROOT))


def serde_json(graph: Path) -> float:
    cargo = ["cargo", "run", "--quiet", "--release", "--package", "dstruct-formats"]
    return seconds_printed_by(*cargo, "--example", "json_floor", graph)


def wide_mdsl(size: int) -> Iterator[str]:
    yield "root { selector {\n"
    yield from (f"sequence {{ condition [c{n}] action [A{n}] }}\n" for n in range(size // 2))
    yield "} }\n"


def behaviortree_cpp(size: int, folder: Path) -> float:
    """Loading the same tree, with its leaves registered beforehand."""
    pairs = [(f"c{n}", f"A{n}") for n in range(size // 2)]
    children = "".join(f"<Sequence><{test}/><{action}/></Sequence>\n" for test, action in pairs)
    tree = f'<BehaviorTree ID="T"><Fallback>{children}</Fallback></BehaviorTree>'
    xml = save(folder / "tree.xml", [f'<root BTCPP_format="4">{tree}</root>'])
    return seconds_printed_by(os.environ["DSTRUCT_REALTICK_LYRICAL"], "load", xml)


def main(dstruct: str, folder: Path) -> None:
    table = Table("input", "peer", "peer, ms", "dstruct, ms", "peer ÷ dstruct", "target")

    def compare(title: str, source: Path, peer: str, theirs: float, target: float) -> None:
        ours = best(RUNS, dstruct, "compile", source).seconds
        ratio = table.judge(f"{theirs / ours:.1f}×", theirs / ours >= target)
        table.row(title, peer, f"{theirs * 1000:.0f}", f"{ours * 1000:.1f}", ratio, f"{target}×")

    source, graph = folder / "input.dstruct", folder / "graph.json"
    for title, write in SHAPES.items():
        subprocess.run([dstruct, "compile", save(source, write(100_000)), "-o", graph], check=True)
        compare(f"{title}, 100,000 nodes", source, "serde_json", serde_json(graph), 0.2)

    title, size = "a wide tree, 10,000 nodes", 10_000
    save(source, wide_tree(size))
    mdsl = save(folder / "tree.mdsl", wide_mdsl(size))
    theirs = seconds_printed_by("node", Path(__file__).with_name("mistreevous.cjs"), mdsl)
    compare(title, source, "mistreevous", theirs, 20)
    compare(title, source, "BehaviorTree.CPP", behaviortree_cpp(size, folder), 1)
    table.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(temporary))
