"""Decides claims about random XML trees with dstruct and NuSMV, and replays counterexamples.

Usage: stateful.py TREES    It needs ../spot and ../ticks on PYTHONPATH.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import nusmv
import real_engine
from program import dstruct
from random_trees import DECLARATIONS, Generator, Node, definitions, document

EVENTS = ["ticked", "started", "succeeded", "failed", "halted", "running"]
CLAIMS = [
    "G ({} => {})",
    "G ({} => X ({} | {}))",
    "G ({} => F {})",
    "G F {} => G F {}",
    "G ({} => ({} W {}))",
    "F G {} | ({} U {})",
]
MAX_NODES = 16
NUSMV_SECONDS = 20


def claims(random: Random, root: Node) -> str:
    names = [node.attributes["name"] for node in root.walk()]

    def atom() -> str:
        return f"{random.choice(['', '', '!'])}{random.choice(EVENTS)}({random.choice(names)})"

    fair = [name for name in root.names("Act") if random.random() < 0.3]
    lines = [f"always running({name}) => F !running({name})" for name in fair]
    lines += [f"verify T satisfies {claim.format(atom(), atom(), atom())}" for claim in CLAIMS]
    return "\n".join(lines) + "\n"


def replay(xml: str, root: Node, release: str, run: dict) -> None:
    """Twice round the loop, the engine must do what the counterexample says."""
    steps = run["prefix"] + 2 * run["cycle"]
    case = real_engine.Case(xml, steps, root.names("Act"), root.names("Sync"), root.names("Cond"))
    [real] = real_engine.tick([case], release)
    told = [{"status": step["status"], "events": step["events"]} for step in steps]
    threw = real[-1].pop("error", None) is not None
    assert (real, threw) == (told, not run["cycle"]), f"{xml}\n{run}\n{real}"


def compare(release: str, seed: int, folder: Path, tally: Counter) -> None:
    random, has_keys = Random(f"{release} {seed}"), seed % 4 == 3
    root = Generator(random, release, has_keys).tree(3)
    while sum(1 for _ in root.walk()) > MAX_NODES:
        root = Generator(random, release, has_keys).tree(3)
    xml, file = document(definitions(root, "T"), "T"), folder / "claims.dstruct"
    (folder / "tree.xml").write_text(xml)
    file.write_text(f'use nav2_{release}\nimport "tree.xml"\n{DECLARATIONS}{claims(random, root)}')
    results = json.loads(dstruct("verify", "--json", file, statuses=(0, 1)))["results"]
    where = f"{release}, seed {seed}:\n{xml}\n{file.read_text()}"
    assert len(results) == len(CLAIMS), where
    tally.update(result["verdict"] for result in results)

    # The engine cannot be told the answer to a free test.
    for run in (result["counterexample"] for result in results if not has_keys):
        if run:
            replay(xml, root, release, run)
            tally["replayed in the engine"] += 1

    model = folder / "model.smv"
    model.write_text(dstruct("compile", "--emit", "smv", file))
    try:
        found = nusmv.failures(model, NUSMV_SECONDS)
    except subprocess.TimeoutExpired:
        tally["too hard for NuSMV"] += len(results)
        return
    assert found == [result["verdict"] == "fails" for result in results], f"{where}{found}"
    tally["agree with NuSMV"] += len(results)


def main() -> None:
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for release in ["lyrical", "jazzy"]:
            for seed in range(int(sys.argv[1])):
                compare(release, seed, Path(folder), tally)
    assert tally["holds"] and tally["replayed in the engine"] and not tally["unknown"], tally
    assert tally["agree with NuSMV"] > 9 * tally["too hard for NuSMV"], tally
    print("Claims about ticks:", ", ".join(f"{n} {kind}" for kind, n in sorted(tally.items())))


if __name__ == "__main__":
    main()
