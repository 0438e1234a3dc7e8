"""Seeded random definitions over `s` and `f`."""

from random import Random

ACTIONS = [f"A{number}" for number in range(7)] + ["3D"]
CONDITIONS = ["c0", "c1", "c2"]
# Only formulas use these. The engine ticks them, but `dstruct run` has one node for a formula.
ATOMS = ["p", "q", "r"]

DECLARATIONS = f"""
action {", ".join(f"`{action}`" for action in ACTIONS)}
condition {", ".join(CONDITIONS + ATOMS)}
condition derived = p & !q | r
"""


def formula(random: Random, depth: int) -> str:
    if depth == 0:
        return random.choice(["", "!"]) + random.choice([*ATOMS * 3, "derived", "true", "false"])
    operands = [formula(random, random.randrange(depth)) for _ in range(random.randint(2, 3))]
    return "(" + random.choice([" & ", " | ", " => ", " <=> "]).join(operands) + ")"


def leaf(random: Random) -> str:
    if random.random() < 0.1:
        return random.choice([f"[{formula(random, 2)}]", "derived"])
    return random.choice(["", "", "", "!"]) + f"`{random.choice(ACTIONS + CONDITIONS)}`"


def expression(random: Random, depth: int, forms: list[str]) -> str:
    if depth == 0:
        return leaf(random)
    operands = [expression(random, random.randint(depth // 2, depth - 1), forms) for _ in range(3)]
    return "(" + random.choice(forms).format(*operands) + ")"


def arcs(random: Random) -> str:
    """Each node takes an arc that is still free, and then some more arcs are added."""
    count = random.randint(3, 12)
    free = [(0, "s"), (0, "f")]
    chosen = []
    for head in range(1, count):
        chosen.append((*free.pop(random.randrange(len(free))), head))
        free += [(head, "s"), (head, "f")]
    for tail, label in free:
        if tail + 1 < count and random.random() < 0.6:
            chosen.append((tail, label, random.randrange(tail + 1, count)))
    values = [expression(random, int(random.random() < 0.25), ANY) for _ in range(count)]
    nodes = [f"node n{node} = {value}" for node, value in enumerate(values)]
    return "\n".join(nodes + [f"n{tail} -{label}-> n{head}" for tail, label, head in chosen])


OPERATORS = ["{} -> {}", "{} ? {}", "{} -> {} -> {}", "{} ? {} ? {}", "!({} -> {})", "!({} ? {})"]
ANY = [*OPERATORS, "if {} then {} else {}", "if {} then {} else {}"]


def definition(random: Random, name: str) -> str:
    match random.randrange(4):
        case 0:
            return f"tree {name} = {expression(random, random.randint(1, 4), OPERATORS)}\n"
        case 1:
            return f"tree {name} = {expression(random, random.randint(1, 3), ANY)}\n"
        case _:
            return f"structure {name} {{\n{arcs(random)}\n}}\n"
