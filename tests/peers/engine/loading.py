"""Records whether the engine loads random documents, most of which have one damaged node."""

import re
from copy import deepcopy
from random import Random
from signal import SIGSEGV
from subprocess import CalledProcessError
from xml.etree.ElementTree import Element, tostring

from damages import DAMAGES, nothing
from documents import document
from recording import Recording, ask


def text(root: Element) -> str:
    return tostring(root, encoding="unicode")


def when_ticked(root: Element, node: Element) -> str:
    """What the node does as the whole of the main tree, where it is sure to be ticked."""
    root = deepcopy(root)
    root.find("BehaviorTree")[:] = [node]
    try:
        lines = ask([f"TREE {text(root)}", "TICK", "TICK"])
    except CalledProcessError as error:
        if error.returncode != -SIGSEGV:
            raise
        return "crashes"
    return "throws" if any(line.startswith("THROW") for line in lines) else "ticks"


def case(seed: int) -> dict:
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
    [loaded] = ask([f"TREE {xml}"])
    if loaded == "ok":
        outcome = when_ticked(root, node)
    elif loaded.startswith("LOAD_ERROR | Can't find a tree"):
        outcome = "lacks-subtree"
    elif re.search(r"Missing \w+ \[(code|if)\]", loaded):
        outcome = "lacks-script"
    else:
        outcome = "refused"
    return {"damage": damage.__name__, "outcome": outcome, "xml": xml}


def of_documents(count: int) -> Recording:
    yield {"about": "Random documents, each with one kind of damage, loaded with Lyrical's nodes"}
    yield from map(case, range(count))
