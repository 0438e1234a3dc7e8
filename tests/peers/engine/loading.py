"""Records whether the engine loads random documents, most of which have one damaged node."""

import re
from copy import deepcopy
from random import Random
from signal import SIGSEGV
from subprocess import CalledProcessError
from xml.etree.ElementTree import Element, tostring

from damages import DAMAGES, nothing
from documents import document, for_release
from random_trees import library
from recording import Recording, ask


def text(root: Element) -> str:
    return tostring(root, encoding="unicode")


def ask_unless_it_crashes(commands: list[str], release: str) -> list[str] | None:
    try:
        return ask(commands, release)
    except CalledProcessError as error:
        if error.returncode != -SIGSEGV:
            raise
        return None


def when_ticked(root: Element, node: Element, release: str) -> str:
    """What the node does as the whole of the main tree, where it is sure to be ticked."""
    root = deepcopy(root)
    root.find("BehaviorTree")[:] = [node]
    lines = ask_unless_it_crashes([f"TREE {text(root)}", "TICK", "TICK"], release)
    if lines is None:
        return "crashes"
    return "throws" if any(line.startswith("THROW") for line in lines) else "ticks"


def case(seed: int, release: str) -> dict:
    random = Random(seed)
    damage = DAMAGES[seed % len(DAMAGES)]
    while True:
        root = for_release(document(random), release)
        nodes = [it for tree in root.findall("BehaviorTree") for it in tree[0].iter()]
        # Most nodes are leaves, but those with children have more ways to go wrong.
        [node] = random.choices(nodes, [1 + 2 * len(it) for it in nodes])
        # The main tree's own Sequence stays, since it is what uses the other trees.
        if node is not root[0][0] and damage(random, root, node) is not False:
            break
    xml = text(root)
    if damage is not nothing and random.random() < 0.02:
        xml = xml[: random.randrange(1, len(xml))]
    # Version 3 overflows its stack on a tree that uses itself.
    [loaded] = ask_unless_it_crashes([f"TREE {xml}"], release) or ["crashed"]
    if loaded == "ok":
        outcome = when_ticked(root, node, release)
    elif loaded.startswith("LOAD_ERROR | Can't find a tree"):
        outcome = "lacks-subtree"
    elif re.search(r"Missing \w+ \[(code|if)\]", loaded):
        outcome = "lacks-script"
    else:
        outcome = "refused"
    return {"damage": damage.__name__, "outcome": outcome, "xml": xml}


def of_documents(release: str, count: int) -> Recording:
    yield {"about": "Random documents, each with one kind of damage", "library": library(release)}
    yield from (case(seed, release) for seed in range(count))
