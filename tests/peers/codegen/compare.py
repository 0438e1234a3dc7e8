"""Ticks generated Rust and C beside `dstruct tick` and the engine, and compares their events.

Usage: compare.py TREES FIRST_SEED [SUITE...]    It needs ../ticks on PYTHONPATH.
"""

import os
import re
import sys
from collections import Counter
from pathlib import Path
from random import Random

import drivers
import programs
import random_trees
import real_engine
import simulator
import toolchains
from drivers import Suite, plain

STEPS = 25
NAV2_TREE = "ros-navigation+navigation2/navigate_to_pose_w_replanning_and_recovery.xml"


class Scriptless(random_trees.Generator):
    """Without the nodes that run scripts, or that ask whether a key was written."""

    def __init__(self, random: Random, release: str) -> None:
        super().__init__(random, release)
        self.attribute_rate = 0

    def node(self, depth: int, is_root: bool = False) -> random_trees.Node:
        while re.search("Script|Precondition|Update", (node := super().node(depth, is_root)).tag):
            pass
        return node


def of_dstruct(steps: list[dict]) -> list[dict]:
    return [{key: value for key, value in step.items() if key != "time passes"} for step in steps]


def simulate(source: Path, runs: list[tuple], real: list[list[dict]] | None) -> list[list[dict]]:
    """A step after a throw ends `dstruct tick`, so the remaining runs need a new process."""
    if real:
        runs = [
            (name, steps[: len(lines)]) for (name, steps), lines in zip(runs, real, strict=True)
        ]
    answers = []
    while len(answers) < len(runs):
        answers += filter(None, simulator.tick(source, runs[len(answers) :]))
    return answers


def compare(title: str, suite: Suite, references: dict[str, list[list[dict]]]) -> None:
    header, rust = toolchains.generate(suite.source, suite.source.parent)
    toolchains.lint(header, rust)
    runs = [(name, of_dstruct(steps)) for name, steps in suite.runs]
    references["dstruct tick"] = simulate(suite.source, runs, references.get("the engine"))
    enums = {value: name for name, values in suite.enums.items() for value in values}
    for lines in [lines for reference in references.values() for lines in reference]:
        cut_short(lines)
        for event in [event for line in lines for event in line["events"]]:
            event["node"] = plain(enums.get(event["node"], event["node"]))
    for program in drivers.build(suite, header, rust):
        actual = drivers.tick(program, suite, header)
        for peer, expected in references.items():
            for (name, steps), theirs, ours in zip(suite.runs, expected, actual, strict=True):
                if found := simulator.difference(steps, theirs, ours):
                    sys.exit(f"{title}: {name} {program.name} differs from {peer}:\n{found}")
    tally = Counter(steps=0)
    for line in [line for lines in references["dstruct tick"] for line in lines]:
        tally.update(["steps", "throws" if "error" in line else f"status {line['status']}"])
        tally.update(event["event"] for event in line["events"])
    assert tally["steps"] > len(runs) * STEPS / 2, tally
    assert all(tally[it] for it in ["check", "start", "tick", "halt", "status s", "status f"]), (
        tally
    )
    counts = ", ".join(f"{count} {kind}" for kind, count in sorted(tally.items()))
    print(f"ok: {title} agree with {' and '.join(references)}: {len(runs)} runs, {counts}")


def cut_short(lines: list[dict]) -> None:
    """A run ends where it throws, or just before, if generated code fails the action instead."""
    for at, line in enumerate(lines):
        if "error" in line:
            del lines[at + ("but the node above it takes only" not in line["error"]) :]


def engine_trees(seeds: range, folder: Path) -> None:
    cases, texts, runs = [], [], []
    for seed in seeds:
        random = Random(seed)
        root = Scriptless(random, "lyrical").tree(random.choice([2, 3, 3, 4]))
        steps = random_trees.random_steps(random, root, STEPS)
        # Generated code has no unset keys.
        steps[0]["keys"] = steps[0].get("keys", {}) | {"copy": 0}
        for step in steps:
            step["time passes"] = random.random() < 0.3
            step["elapsed"] = root.names(*random_trees.TIMED) * step["time passes"]
            step["returns"] = dict.fromkeys(root.names("Sync"), "s") | step.get("returns", {})
        leaves = root.names("Act"), root.names("Sync"), root.names("Cond")
        xml = random_trees.document(random_trees.definitions(root, f"T{seed}"), f"T{seed}")
        cases.append(real_engine.Case(xml, steps, *leaves))
        for node in root.walk():
            if node.tag in ("Act", "Sync", "Cond"):
                node.attributes["id"] = node.attributes["name"]
        texts.append(random_trees.definitions(root, f"T{seed}"))
        runs.append((f"T{seed}", steps))
    keys = "".join(f"key {key}: int\n" for key in [*random_trees.KEYS, "copy"])
    (folder / "nodes.dstruct").write_text(f"use nav2_lyrical\n{keys}{random_trees.DECLARATIONS}")
    source = folder / "trees.xml"
    source.write_text(random_trees.document("\n".join(texts), runs[0][0]))
    references = {}
    if real_engine.is_available("lyrical"):
        references["the engine"] = real_engine.tick(cases, "lyrical")
    compare("XML trees", Suite(source, runs), references)


def source_trees(seeds: range, folder: Path) -> None:
    all_programs = [programs.Program(Random(seed), f"T{seed}") for seed in seeds]
    source = folder / "programs.dstruct"
    definitions = [definition for it in all_programs for definition in it.definitions]
    source.write_text("\n".join([programs.DECLARATIONS, *definitions]))
    signals = {plain(name + it) for name, signals in programs.SIGNALS.items() for it in signals}
    runs = [(it.name, it.steps(STEPS)) for it in all_programs]
    silent = signals | set(programs.MODEL_CONDITIONS)
    compare("programs", Suite(source, runs, programs.ENUMS, silent=silent), {})


def nav2_tree(seeds: range, folder: Path) -> None:
    """Without instance names, so that events name each leaf's type."""
    original = Path(os.environ["DSTRUCT_BTCPP_CORPUS"], NAV2_TREE)
    text = re.sub(r' name="[^"]*"', "", original.read_text())
    source = folder / "navigate.xml"
    (folder / "nodes.dstruct").write_text("use nav2_lyrical\n")
    lasting = ["ComputePathToPose", "FollowPath", "Spin", "Wait", "BackUp"]
    leaves = sorted(set(re.findall(r"<(\w+)[^<>]*/>", text)))
    random, steps = Random(seeds[0]), []
    for _ in range(len(seeds) * STEPS):
        returns = {
            it: random.choice("sssf" if "Selector" not in it else "s" * 30 + "f") for it in leaves
        }
        returns |= {it: random.choice(["s", "f", "f", None, None]) for it in lasting}
        returns |= {it: random.choice("sfff") for it in leaves if "Updated" in it}
        passes = random.random() < 0.3
        elapsed = ["RateController"] * passes
        steps.append(
            {
                "returns": returns,
                "elapsed": elapsed,
                "time passes": passes,
                "halt": random.random() < 0.02,
            }
        )
    name = re.search(r'<BehaviorTree ID="(\w+)"', text)[1]
    source.write_text(re.sub(r'hz="[^"]*"', f'hz="{1000 / drivers.PERIOD}"', text))
    compare("Nav2's default tree's steps", Suite(source, [(name, steps)]), {})


def main() -> None:
    count, first = int(sys.argv[1]), int(sys.argv[2])
    suites = {"xml": engine_trees, "source": source_trees, "nav2": nav2_tree}
    for name in sys.argv[3:] or suites:
        folder = Path(name).resolve()
        folder.mkdir(exist_ok=True)
        suites[name](range(first, first + count), folder)


if __name__ == "__main__":
    main()
