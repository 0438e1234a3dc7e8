"""Compares random XML trees with edited copies, and holds each verdict against the real engine.

Usage: witnesses.py PAIRS    It needs ../spot and ../ticks on PYTHONPATH.
"""

import copy
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import real_engine
import simulator
from program import dstruct
from random_trees import TIMED, Generator, Node, definitions, document, loads, random_steps
from random_version3 import Bounded

ACTIONS, CONDITIONS = ["A", "B", "C", "D"], ["near", "ready"]
# The driver's actions are stateful.
DECLARATIONS = f"""@lasting action {", ".join(ACTIONS)}
@instant action Sync
condition {", ".join(CONDITIONS)}
"""
MAX_NODES = 20
STEPS = 40


def edit(generator: Generator, root: Node) -> None:
    random = generator.random
    node = random.choice([it for it in root.walk() if it.children])
    place = random.randrange(len(node.children))
    match random.randrange(6):
        case 0:
            node.children[place] = generator.node(1)
        case 1:
            random.shuffle(node.children)
        case 2:
            node.children[place] = random.choice(list(node.children[place].walk()))
        case 3:
            tag = random.choice(["Sequence", "ReactiveFallback", "ForceSuccess"])
            node.children[place] = Node(tag, {"name": "wrapper"}, [node.children[place]])
        case _:
            count = len(node.children)
            tags = [tag for tag, (low, high) in generator.controls.items() if low <= count <= high]
            node.tag = random.choice(tags)
            node.attributes = {"name": node.attributes["name"]} | generator.ports(node.tag, count)


def random_pair(random: Random, release: str, has_keys: bool) -> list[Node]:
    while True:
        generator = (Bounded if release == "humble" else Generator)(random, release, has_keys)
        old = generator.tree(3)
        new = copy.deepcopy(old)
        edit(generator, new)
        if loads(new) and sum(1 for _ in old.walk()) <= MAX_NODES:
            return [old, new]


def type_leaves(random: Random, roots: list[Node]) -> dict[str, str]:
    """`diff` matches leaves by type, so each trades its name for one. Gives the types by name."""
    types: dict[str, str] = {}
    choices = {"Act": ACTIONS, "Cond": CONDITIONS, "Sync": ["Sync"]}
    for node in (node for root in roots for node in root.walk() if node.tag in choices):
        node.tag = types.setdefault(node.attributes.pop("name"), random.choice(choices[node.tag]))
    return types


def for_engine(root: Node, step: dict) -> dict:
    """The engine knows a timer only by its instance name."""
    elapsed, counts = [], Counter[str]()
    for node in root.walk():
        counts[node.tag] += 1
        names = {node.tag, f"{node.tag}#{counts[node.tag]}", node.attributes.get("name")}
        if node.tag in TIMED and names & set(step.get("elapsed", ())):
            elapsed.append(node.attributes["name"])
    return step | {"elapsed": elapsed}


def in_engine(root: Node, steps: list[dict], release: str) -> list[dict]:
    xml, steps = (
        document(definitions(root, "T"), "T", release),
        [for_engine(root, it) for it in steps],
    )
    case = real_engine.Case(xml, steps, ACTIONS, ["Sync"], CONDITIONS, ACTIONS, CONDITIONS)
    [lines] = real_engine.tick([case], release)
    return [line | {"error": ""} if "error" in line else line for line in lines]


def steps_by_type(steps: list[dict], types: dict[str, str]) -> list[dict]:
    """Timers of one length elapse together, so here all do."""
    return [
        step
        | {
            "true": [types[name] for name in step.get("true", ())],
            "returns": {types[name]: it for name, it in step.get("returns", {}).items()},
            "elapsed": list(TIMED) if "elapsed" in step else [],
        }
        for step in steps
    ]


def first_missing_halt(steps: list[dict], lines: list[dict]) -> int | None:
    """The first step that follows the end of the tree, and is not the halt that Nav2 makes then."""
    pairs = enumerate(zip(lines, steps[1:], strict=False), 1)
    return next((at for at, (line, step) in pairs if line["status"] and "halt" not in step), None)


def with_halts_after_goals(root: Node, steps: list[dict], release: str) -> list[dict]:
    while at := first_missing_halt(steps, in_engine(root, steps, release)):
        steps = [*steps[:at], {"halt": True}, *steps[at:-1]]
    return steps


def compare(release: str, seed: int, folder: Path, counts: Counter) -> None:
    random, has_keys = Random(f"{release} {seed}"), seed % 2 == 1
    roots = random_pair(random, release, has_keys)
    trial = random_steps(random, roots[0], STEPS)
    trial = steps_by_type(trial, type_leaves(random, roots))
    files = [folder / "old.xml", folder / "new.xml"]
    for file, root in zip(files, roots, strict=True):
        file.write_text(document(definitions(root, "T"), "T", release))
    where = f"{release}, seed {seed}:\n" + "".join(f"{file.read_text()}\n" for file in files)
    result = json.loads(dstruct("diff", "--json", "--max-memory=200", *files, statuses=(0, 1)))
    verdict, steps = result["same_behavior"], result["witness"]
    word = {True: "alike", False: "replayed", None: "unknown"}[verdict]
    counts[f"{word} {'with' if has_keys else 'without'} keys"] += 1

    if verdict is True:
        trial = with_halts_after_goals(roots[0], trial, release)
        old, new = (in_engine(root, trial, release) for root in roots)
        assert old == new, where + simulator.difference(trial, old, new)
    if verdict is False:
        old, new = runs = [in_engine(root, steps, release) for root in roots]
        assert len(old) == len(new) == len(steps), f"{where}{steps}\n{old}\n{new}"
        assert old[:-1] == new[:-1] and old[-1] != new[-1], f"{where}{steps}\n{old}\n{new}"
        assert not first_missing_halt(steps, old), f"{where}{steps}\n{old}"
        for file, real in zip(files, runs, strict=True):
            [ours] = simulator.tick(file, [("T", steps)])
            assert not (found := simulator.difference(steps, real, ours)), where + found


def main() -> None:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name:
        for release in ["lyrical", "jazzy", "humble"]:
            (Path(name) / "nodes.dstruct").write_text(f"use nav2_{release}\n{DECLARATIONS}")
            for seed in range(int(sys.argv[1])):
                compare(release, seed, Path(name), counts)
    print("Pairs of trees:", ", ".join(f"{n} {kind}" for kind, n in sorted(counts.items())))
    assert counts["replayed with keys"] > counts["unknown with keys"], counts
    assert counts["alike without keys"] > 4 * counts["unknown without keys"], counts


if __name__ == "__main__":
    main()
