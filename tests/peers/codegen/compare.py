"""Ticks generated Rust and C beside `dstruct tick` and the engine, and compares what they do.

Usage: compare.py TREES FIRST_SEED [SUITE...]    It needs ../ticks on PYTHONPATH.
"""

import math
import os
import re
import sys
from collections import Counter
from pathlib import Path
from random import Random

import drivers
import programs
import random_trees
import random_version3
import real_engine
import scripted
import simulator
import toolchains
import values
from drivers import Suite, plain

STEPS = 25
NAV2_TREE = "ros-navigation+navigation2/navigate_to_pose_w_replanning_and_recovery.xml"


class Unwatched(random_trees.Generator):
    """Without the nodes that ask whether the host wrote a key. A program must tell them that."""

    def node(self, depth: int, is_root: bool = False) -> random_trees.Node:
        while "Update" in (node := super().node(depth, is_root)).tag:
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
        answers += filter(None, simulator.tick(source, runs[len(answers) :], "--keys"))
    return answers


def compare(title: str, suite: Suite, references: dict[str, list[list[dict]]]) -> None:
    header, rust = toolchains.generate(suite.source, suite.source.parent, suite.leaves)
    toolchains.lint(header, rust)
    runs = [(name, of_dstruct(steps)) for name, steps in suite.runs]
    if "dstruct tick" not in references:
        references["dstruct tick"] = simulate(suite.source, runs, references.get("the engine"))
    enums = {value: name for name, values in suite.enums.items() for value in values}
    for lines in [lines for reference in references.values() for lines in reference]:
        cut_short(lines)
        for event in [event for line in lines for event in line["events"]]:
            event["node"] = plain(enums.get(event["node"], event["node"]))
    overflows = set()
    for program in drivers.build(suite, header, rust):
        actual = drivers.tick(program, suite, header)
        for peer, expected in references.items():
            for (name, steps), theirs, ours in zip(suite.runs, expected, actual, strict=True):
                end = first_overflow(theirs, ours)
                overflows |= {name} if end < len(theirs) else set()
                if found := difference(steps, theirs[:end], ours):
                    sys.exit(f"{title}: {name} {program.name} differs from {peer}:\n{found}")
    tally = Counter({"runs cut at an overflow": len(overflows)})
    for line in [line for lines in references["dstruct tick"] for line in lines]:
        tally.update(["steps", "throws" if "error" in line else f"status {line['status']}"])
        tally["key values"] += len(line.get("keys", ()))
        tally.update(event["event"] for event in line["events"])
    assert tally["steps"] > len(runs) * STEPS / 2, tally
    assert len(overflows) <= len(runs) / 4, tally
    assert all(tally[it] for it in ["check", "start", "tick", "halt", "status s", "status f"]), (
        tally
    )
    counts = ", ".join(f"{count} {kind}" for kind, count in sorted(tally.items()))
    print(f"ok: {title} agree with {' and '.join(references)}: {len(runs)} runs, {counts}")


def difference(steps: list[dict], theirs: list[dict], ours: list[dict]) -> str | None:
    """Only the keys that both sides have are compared, and none after a throw."""
    pairs = []
    for step, expected, actual in zip(steps, theirs, ours, strict=False):
        # `dstruct tick` writes a leaf's outputs before its event, and real code after the call.
        if any(f"`{it}` cannot set" in expected.get("error", "") for it in step.get("outputs", ())):
            actual["events"].pop()
        wanted, held = expected.get("keys", {}), actual.get("keys", {})
        wrong = [key for key in wanted if key in held and not is_same(wanted[key], held[key])]
        pairs.append(
            [
                line | {"keys": {it: repr(line["keys"][it]) for it in wrong}}
                for line in (expected, actual)
            ]
        )
    return simulator.difference(steps, [it[0] for it in pairs], [it[1] for it in pairs])


def is_same(wanted: float | str | None, held: float | str) -> bool:
    """A field may hold as an integer what is a real or text to the engine."""
    if wanted is None:
        return not math.isfinite(held)
    if isinstance(wanted, str):
        return wanted == str(held)
    return wanted == held and math.copysign(1, wanted) == math.copysign(1, held)


def first_overflow(theirs: list[dict], ours: list[dict]) -> int:
    """The two may part where a value leaves the range of its field, or that of exact doubles."""
    for at, (expected, actual) in enumerate(zip(theirs, ours, strict=False)):
        computed = [it for key, it in expected.get("keys", {}).items() if key == "a"]
        if "error" not in expected and (
            actual.get("error") == "overflowed" or any(abs(it) > 2**53 for it in computed)
        ):
            return at
    return len(theirs)


def cut_short(lines: list[dict]) -> None:
    """A run ends where it throws, or just before, if generated code fails the action instead."""
    for at, line in enumerate(lines):
        if "error" in line:
            del lines[at + ("but the node above it takes only" not in line["error"]) :]


def xml_case(
    random: Random, root: random_trees.Node, name: str, release: str = "lyrical"
) -> tuple[real_engine.Case, str]:
    """A tree with its steps, and its definitions with an `id` on each leaf."""
    steps = random_trees.random_steps(random, root, STEPS)
    for step in steps:
        step["time passes"] = random.random() < 0.3
        step["elapsed"] = root.names(*random_trees.TIMED) * step["time passes"]
        step["returns"] = dict.fromkeys(root.names("Sync"), "s") | step.get("returns", {})
    leaves = root.names("Act"), root.names("Sync"), root.names("Cond")
    xml = random_trees.document(random_trees.definitions(root, name), name, release)
    for node in root.walk():
        if node.tag in ("Act", "Sync", "Cond"):
            node.attributes["id"] = node.attributes["name"]
    return real_engine.Case(xml, steps, *leaves), random_trees.definitions(root, name)


def xml_suite(
    folder: Path, keys: str, trees: dict[str, tuple], release: str = "lyrical"
) -> tuple[Suite, list[real_engine.Case]]:
    """Leaves out the trees that are refused. Each is on a line of its own."""
    (folder / "nodes.dstruct").write_text(f"use nav2_{release}\n{keys}{random_trees.DECLARATIONS}")
    source = folder / "trees.xml"

    def write(names: list[str]) -> None:
        source.write_text(
            random_trees.document("\n".join(trees[it][1] for it in names), names[0], release)
        )

    write(list(trees))
    refusals = toolchains.refusals(source)
    names = [name for line, name in enumerate(trees, 1) if line not in refusals]
    write(names)
    reasons = Counter(re.sub(r"`[^`]*`", "_", it) for it in refusals.values())
    print(f"{len(names)} trees are generated, and {len(refusals)} refused: {dict(reasons)}")
    assert len(names) >= len(trees) * 0.6, "too many trees are refused"
    return Suite(source, [(it, trees[it][0].steps) for it in names]), [trees[it][0] for it in names]


def engine_trees(seeds: range, folder: Path) -> None:
    trees = {}
    for seed in seeds:
        random, name = Random(seed), f"T{seed}"
        root = Unwatched(random, "lyrical").tree(random.choice([2, 3, 3, 4]))
        trees[name] = xml_case(random, root, name)
        # A key that is declared counts as set.
        trees[name][0].steps[0]["keys"]["copy"] = 0
    keys = "".join(f"key {key}: int\n" for key in [*random_trees.KEYS, "copy"])
    suite, cases = xml_suite(folder, keys, trees)
    references = {}
    if real_engine.is_available("lyrical"):
        references["the engine"] = real_engine.tick(cases, "lyrical")
    compare("XML trees", suite, references)


def version_3_trees(seeds: range, folder: Path) -> None:
    trees = {}
    for seed in seeds:
        random, name = Random(seed), f"T{seed}"
        root = random_version3.Bounded(random, "humble").tree(random.choice([2, 3, 3, 4]))
        trees[name] = xml_case(random, root, name, "humble")
    keys = "".join(f"key {key}: int\n" for key in random_trees.KEYS)
    suite, cases = xml_suite(folder, keys, trees, "humble")
    references = {}
    if real_engine.is_available("humble"):
        references["the engine"] = real_engine.tick(cases, "humble")
    compare("trees of version 3", suite, references)


def scripted_trees(seeds: range, folder: Path) -> None:
    trees = {}
    for seed in seeds:
        random, name = Random(seed), f"T{seed}"
        root = scripted.Generator(random).tree(random.choice([1, 2, 2, 3]))
        trees[name] = xml_case(random, root, name)
        for at, step in enumerate(trees[name][0].steps):
            step["keys"] = scripted.host_keys(random, at == 0)
    compare("trees with scripts", xml_suite(folder, scripted.DECLARATIONS, trees)[0], {})


def source_trees(seeds: range, folder: Path) -> None:
    all_programs = [programs.Program(Random(seed), f"T{seed}") for seed in seeds]
    source = folder / "programs.dstruct"
    definitions = [definition for it in all_programs for definition in it.definitions]
    source.write_text("\n".join([programs.DECLARATIONS, *definitions]))
    signals = {plain(name + it) for name, signals in programs.SIGNALS.items() for it in signals}
    runs = [(it.name, it.steps(STEPS)) for it in all_programs]
    silent = signals | set(programs.MODEL_CONDITIONS)
    compare("programs", Suite(source, runs, programs.ENUMS, silent=silent, leaves="All"), {})


def value_trees(seeds: range, folder: Path) -> None:
    """A throw ends a run, so each tree has several."""
    all_programs = [values.Program(Random(seed), f"T{seed}") for seed in seeds]
    source = folder / "values.dstruct"
    source.write_text("\n".join([values.DECLARATIONS, *(it.definition for it in all_programs)]))
    runs, answers = [], []
    for program in all_programs:
        # Each throw has the file compiled again, so the simulator gets a small one.
        alone = folder / "alone.dstruct"
        alone.write_text(values.DECLARATIONS + program.definition)
        own = [(program.name, program.steps(STEPS)) for _ in range(4)]
        runs, answers = runs + own, answers + simulate(alone, own, None)
    suite = Suite(source, runs, leaves="All", enum_keys=values.ENUM_KEYS)
    compare("programs with values", suite, {"dstruct tick": answers})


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
    suites = {
        "xml": engine_trees,
        "version3": version_3_trees,
        "scripts": scripted_trees,
        "source": source_trees,
        "values": value_trees,
        "nav2": nav2_tree,
    }
    for name in sys.argv[3:] or suites:
        folder = Path(name).resolve()
        folder.mkdir(exist_ok=True)
        suites[name](range(first, first + count), folder)


if __name__ == "__main__":
    main()
