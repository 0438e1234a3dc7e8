"""Checks random documents with dstruct, and loads and ticks them in the engine.

What the engine refuses to load must get an error or a warning. What gets an error must be refused,
or else the damaged node must throw when it is ticked. An undamaged one must load, and be quiet.

There is one exception. A subtree that is not in the file, and is no near miss, gets only an info,
since real programs load their trees from many files.

Usage: compare.py [COUNT]
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from copy import deepcopy
from pathlib import Path
from random import Random
from xml.etree.ElementTree import Element, tostring

from damages import DAMAGES, nothing
from documents import document

# These speak of what happens later, and would hide a refusal that got no finding of its own.
ABOUT_TICKS = {"unreachable", "endless-tick", "restarted", "ineffective"}


def text(root: Element) -> str:
    return tostring(root, encoding="unicode")


def engine(xml: str, *commands: str) -> list[str]:
    script = "\n".join([f"TREE {xml}", *commands, ""])
    program = os.environ["DSTRUCT_REALTICK_LYRICAL"]
    done = subprocess.run(program, input=script, capture_output=True, encoding="utf-8", check=True)
    return done.stdout.splitlines()


def throws(root: Element, node: Element) -> bool:
    """Whether the node throws as the whole of the main tree, where it is sure to be ticked."""
    root = deepcopy(root)
    root.find("BehaviorTree")[:] = [node]
    return any(line.startswith("THROW") for line in engine(text(root), "TICK", "TICK"))


def check(xml: str, file: Path) -> list[dict]:
    file.write_text(xml, encoding="utf-8")
    command = ["dstruct", "check", file, "--use", "nav2_lyrical", "--message-format", "json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode in (0, 1), done.stderr
    return list(map(json.loads, done.stdout.splitlines()))


def compare(seed: int, file: Path, tally: Counter) -> str | None:
    random = Random(seed)
    damage = DAMAGES[seed % len(DAMAGES)]
    while True:
        root = document(random)
        nodes = [it for tree in root.findall("BehaviorTree") for it in tree[0].iter()]
        # Most nodes are leaves, but those with children have more ways to go wrong.
        [node] = random.choices(nodes, [1 + 2 * len(it) for it in nodes])
        # The main tree's own Sequence stays, since it is what uses the other trees.
        if node is not root[0][0] and damage(random, root, node) is not False:
            break
    xml = text(root)
    if damage is not nothing and random.random() < 0.02:
        xml = xml[: random.randrange(1, len(xml))]
    [loaded], found = engine(xml), check(xml, file)
    is_named = any(it["code"] == "unchecked" and "subtree" in it["message"] for it in found)
    # Only a script is read from its key at load, so elsewhere `unset-key` explains no refusal.
    ignored = (
        ABOUT_TICKS
        if re.search(r"Missing \w+ \[(code|if)\]", loaded)
        else {"unset-key", *ABOUT_TICKS}
    )
    found = [it for it in found if it["severity"] != "info" and it["code"] not in ignored]
    errors = [it for it in found if it["severity"] == "error"]

    outcome = "refused" if loaded != "ok" else "thrown" if errors else "loaded"
    if loaded.startswith("LOAD_ERROR | Can't find a tree") and is_named and not found:
        outcome = "refused for a subtree that is only named as unchecked"
    tally[outcome] += 1
    if damage is nothing and (outcome != "loaded" or found):
        problem = "an undamaged document is not clean"
    elif outcome == "refused" and not found:
        problem = "no finding"
    elif loaded == "ok" and any("refuses to load" in (it.get("note") or "") for it in errors):
        problem = "an error says that it is refused, but it loads"
    elif outcome == "thrown" and not throws(root, node):
        problem = "an error, though the engine ticks it"
    else:
        return None
    messages = [f"{it['severity']}[{it['code']}]: {it['message']}" for it in found]
    return "\n  ".join(
        [f"seed {seed}, {damage.__name__}: {problem}", text(node)[:200], loaded, *messages]
    )


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        problems = [compare(seed, Path(folder, "random.xml"), tally) for seed in range(count)]
    print(f"{count} documents:", ", ".join(f"{n} {kind}" for kind, n in sorted(tally.items())))
    if problems := list(filter(None, problems)):
        sys.exit("\n".join(problems))
    assert min(tally["refused"], tally["loaded"]) >= count // 10 and tally["thrown"], tally


if __name__ == "__main__":
    main()
