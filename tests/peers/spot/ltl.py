"""Formulas as nested tuples, (operator, operands...), with names as strings."""

import random
from collections.abc import Callable, Set

Formula = str | tuple

UNARY = ["!", "X", "F", "G"]
# Each has its operator and its bound.
BOUNDED = {f"{op}[<={steps}]": (op, steps) for op, steps in [("F", 1), ("F", 3), ("G", 2)]}
BOOLEAN = ["&", "|", "=>", "<=>"]
TEMPORAL = ["U", "R", "W"]


def random_formula(rng: random.Random, atoms: list[str], depth: int, temporal: bool) -> Formula:
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(atoms)
    op = rng.choice([*UNARY * 2, *BOUNDED, *BOOLEAN, *TEMPORAL] if temporal else ["!", *BOOLEAN])
    count = 2 if op in BOOLEAN + TEMPORAL else 1
    return (op, *(random_formula(rng, atoms, depth - 1, temporal) for _ in range(count)))


def text(formula: Formula) -> str:
    """Both dstruct and Spot read this, but for the bounds."""
    if isinstance(formula, str):
        return formula
    op, *operands = formula
    if len(operands) == 1:
        return f"{op} {text(operands[0])}"
    return "(" + f" {op} ".join(map(text, operands)) + ")"


def expand(formula: Formula, definitions: dict[str, Formula]) -> Formula:
    if isinstance(formula, str):
        return expand(definitions[formula], definitions) if formula in definitions else formula
    return (formula[0], *(expand(operand, definitions) for operand in formula[1:]))


def holds(formula: Formula, truths: list[Set[str]], loop_start: int = 0, step: int = 0) -> bool:
    """The textbook semantics, on the run `truths` that repeats from `loop_start`."""
    if isinstance(formula, str):
        return formula in truths[step]
    op, p, q = formula[0], formula[1], formula[-1]
    future = [*range(step, len(truths)), *range(loop_start, len(truths))]

    def at(operand: Formula, when: int = step) -> bool:
        return holds(operand, truths, loop_start, when)

    def until(hold: Callable[[int], bool], goal: Callable[[int], bool]) -> bool:
        return any(goal(j) and all(map(hold, future[:i])) for i, j in enumerate(future))

    if op in BOUNDED:
        op, steps = BOUNDED[op]
        future = future[: steps + 1]
    return {
        "!": lambda: not at(p),
        "&": lambda: at(p) and at(q),
        "|": lambda: at(p) or at(q),
        "=>": lambda: not at(p) or at(q),
        "<=>": lambda: at(p) == at(q),
        "X": lambda: at(p, future[1]),
        "F": lambda: any(at(p, i) for i in future),
        "G": lambda: all(at(p, i) for i in future),
        "U": lambda: until(lambda i: at(p, i), lambda i: at(q, i)),
        "R": lambda: not until(lambda i: not at(p, i), lambda i: not at(q, i)),
        "W": lambda: at(("U", p, q)) or at(("G", p)),
    }[op]()
