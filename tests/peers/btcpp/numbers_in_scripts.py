"""Ticks seeded trees with values and children in dstruct, and their exports in BehaviorTree.CPP.

Usage: numbers_in_scripts.py TREES    with ../ticks and ../codegen on PYTHONPATH
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import real_engine
import simulator
from command import dstruct
from real_engine import Case
from values import ACTIONS, CONDITIONS, DECLARATIONS, Program

STEPS = 20
LIBRARIES = {"lyrical": "btcpp", "jazzy": "btcpp_4_9", "kilted": "nav2_kilted", "4_8": "btcpp_4_8"}
# The driver's leaves have no models and no outputs, and an effect cannot tick a condition.
REPLACED = {
    "{ returns s when ammo > 3  returns f when health < 20 & alarm }": "",
    "health > 50 | near": "health > 50 | alarm",
    "decorator Armed": "tree Armed",
    "action Wait": "action Rest",
}


def source(program: Program, release: str) -> str:
    text = DECLARATIONS.replace("use btcpp", f"use {LIBRARIES[release]}")
    for old, new in REPLACED.items():
        assert old in text, old
        text = text.replace(old, new)
    return text + program.definition.replace("Wait", "Rest")


def spelled(value: object) -> str:
    return f"'{value}'" if isinstance(value, str) else json.dumps(value)


def for_driver(xml: str, steps: list[dict], leaves: list[str]) -> str:
    """The driver sets only integers, so a script around the tree sets the keys of step `@at`."""
    root = ElementTree.fromstring(xml)
    for leaf in (element for element in root.iter() if element.tag in leaves):
        leaf.attrib = {name: text for name, text in leaf.items() if name.startswith("_")}
    host = ElementTree.SubElement(root, "BehaviorTree", ID="Host")
    host = ElementTree.SubElement(host, "ReactiveSequence")
    for at, step in enumerate(steps):
        code = "; ".join(f"{key} := {spelled(value)}" for key, value in step["keys"].items())
        ElementTree.SubElement(host, "Script", code=code or "0", _skipIf=f"at != {at}")
    ElementTree.SubElement(host, "SubTree", ID="T", _autoremap="true")
    root.set("main_tree_to_execute", "Host")
    return ElementTree.tostring(root, encoding="unicode")


def is_same(real: str, ours: object) -> bool:
    """`real` is a value with its C++ type, as the driver prints it."""
    text = real.partition(":")[0]
    return text == ours if isinstance(ours, str) else float(text) == ours


def compare(seed: int, release: str, folder: Path, tally: Counter) -> None:
    program = Program(Random(seed), "T")
    steps = [{**step, "outputs": {}} for step in program.steps(STEPS)]
    # Nothing has a value before the first tick.
    steps[0]["halt"] = False
    steps = [{"halt": True, "keys": {}} if step["halt"] else step for step in steps]
    file = folder / "t.dstruct"
    file.write_text(source(program, release))
    xml = dstruct("compile", file, "--emit", "btcpp", "--only", "T").stdout
    [ours] = simulator.tick(file, [("T", steps)], "--keys")
    actions = [name.replace("Wait", "Rest") for name in ACTIONS]
    case = Case(for_driver(xml, steps, actions), steps, actions, conditions=CONDITIONS)
    names = [name for name in ours[0].get("keys", {}) if f'"@{name}"' in xml]
    lines = [f"ACTS {' '.join(actions)}", f"CONDS {' '.join(CONDITIONS)}"]
    lines.append(f"TREE {' '.join(case.xml.splitlines())}")
    for at, step in enumerate(steps):
        lines += [real_engine.command(case, step | {"keys": {"at": at}}), f"GET {' '.join(names)}"]
    driver = os.environ[real_engine.variable(release)]
    done = subprocess.run(
        driver, input="\n".join(lines), capture_output=True, text=True, check=True
    )
    answers = done.stdout.splitlines()
    where = f"{release}, seed {seed}: {program.definition}"
    assert answers[:3] == ["ok"] * 3, f"{where}\n{answers[2]}"
    for expected, line, held in zip(ours, answers[3::2], answers[4::2], strict=False):
        real = real_engine.answer(case, line)
        shown = f"{where}\nengine:  {real} {held}\ndstruct: {expected}"
        assert ("error" in real) == ("error" in expected), shown
        assert (real["status"], real["events"]) == (expected["status"], expected["events"]), shown
        if "error" in real:
            tally["throws"] += 1
            break
        keys = dict(word.split("=") for word in held.split()[1:])
        assert all(is_same(keys[name], expected["keys"][name]) for name in names), shown
        tally.update(ticks=1, values=len(names))
    tally["trees"] += 1


def main() -> None:
    count = int(sys.argv[1])
    releases = [release for release in LIBRARIES if real_engine.is_available(release)]
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            compare(seed, releases[seed % len(releases)], Path(folder), tally)
    assert tally["ticks"] > count * STEPS / 2 and tally["throws"] > 0, tally
    counts = ", ".join(f"{number} {what}" for what, number in tally.items())
    print(f"Exports with values tick alike on {', '.join(releases)}: {counts}")


if __name__ == "__main__":
    main()
