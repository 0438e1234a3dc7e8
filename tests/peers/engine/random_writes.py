"""Random trees that write, copy and remove keys.

The keys differ in who made them, which decides their type and so what a later write does.
"""

from random import Random

from random_trees import Node

KEYS = ["a", "b", "@a", "@host", "@count", "item"]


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
