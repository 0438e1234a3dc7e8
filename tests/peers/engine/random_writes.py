"""Writes, copies and removes keys at random in `dstruct tick` and in the engine.

The keys differ in who made them, which decides their type and so what a later write does.
Usage: writes.py TREES
"""

import sys
import tempfile
from pathlib import Path
from random import Random

import real_engine
import simulator
from random_trees import DECLARATIONS, Node, definitions, document

KEYS = ["a", "b", "@a", "@host", "@count", "item"]
STEPS = [{"keys": {"host": 1}}]


def random_write(random: Random, depth: int) -> Node:
    key, other = random.choice(KEYS), random.choice(KEYS)
    text = random.choice(["1", "2.5", "dry"])
    match random.randrange(9 if depth < 2 else 8):
        case 0 | 1:
            return Node("SetBlackboard", {"output_key": key, "value": text})
        case 2 | 3:
            return Node("SetBlackboard", {"output_key": key, "value": f"{{{other}}}"})
        case 4 | 5:
            value = random.choice(["1", "2.5", f"'{text}'"])
            return Node("Script", {"code": f"{key} := {value}"})
        case 6:
            return Node("UnsetBlackboard", {"key": key})
        case 7:
            return Node("LoopInt", {"queue": "1", "value": "{item}"}, [Node("AlwaysSuccess")])
    choices = [("a", text), ("a", "{b}"), ("b", "{=}"), ("item", "1"), ("item", "dry")]
    links = dict(random.sample([*choices, ("_autoremap", "true")], random.randint(0, 2)))
    name = f"s{random.getrandbits(32)}"
    return Node("SubTree", {"name": name, **links}, [random_writes(random, depth + 1)])


def look(random: Random) -> Node:
    """A node whose result shows the value of a key. The port gives its key a type."""
    if random.random() < 0.2:
        return Node("Repeat", {"num_cycles": "{@count}"}, [Node("Sync", {"name": "counted"})])
    return Node("ScriptCondition", {"code": f"{random.choice(KEYS)} == '1'"})


def random_writes(random: Random, depth: int) -> Node:
    nodes = [random_write(random, depth) for _ in range(random.randint(1, 4))]
    if random.random() < 0.5:
        nodes.append(look(random))
    failed = Node("Sync", {"name": "failed"})
    return Node("Sequence", {}, [Node("Fallback", {}, [node, failed]) for node in nodes])


def main() -> None:
    texts, cases = [], []
    for seed in range(int(sys.argv[1])):
        root = random_writes(Random(seed), 0)
        texts.append(definitions(root, f"T{seed}"))
        xml = document(texts[-1], f"T{seed}")
        cases.append(real_engine.Case(xml, STEPS, instants=root.names("Sync")))
    expected = real_engine.tick(cases, "lyrical")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "nodes.dstruct").write_text(DECLARATIONS)
        Path(folder, "trees.xml").write_text(document("\n".join(texts), "T0"))
        runs = [(f"T{seed}", STEPS) for seed in range(len(cases))]
        actual = simulator.tick(Path(folder, "trees.xml"), runs)
    found = [
        f"{case.xml}\n{difference}"
        for case, real, ours in zip(cases, expected, actual, strict=True)
        if (difference := simulator.difference(STEPS, real, ours))
    ]
    if found:
        sys.exit("\n\n".join([*sorted(found, key=len)[:8], f"{len(found)} trees differ"]))
    throws = sum("error" in real[-1] for real in expected)
    assert 0 < throws < len(cases)
    print(f"{len(cases)} trees of writes agree, of which {throws} throw")


if __name__ == "__main__":
    main()
