"""What a problem's verdict is, by the definitions and Spot, and whether a run refutes it."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Set

import spot
from ltl import Formula, holds, text
from problems import CALLS, FREE, LABELS, LEVELS, Problem, Returns

Case = tuple[str, set[str], Returns]

RETURNS = [*LABELS, "other"]


def satisfiable(formula: str) -> bool:
    formula = formula.replace("[<=", "[0:")
    return not spot.translate(formula, "low", "any").is_empty()


def conjunction(formulas: Iterable[str]) -> str:
    return " & ".join(["1", *(f"({formula})" for formula in formulas)])


def exactly(chosen: str, atoms: list[str]) -> str:
    return conjunction(atom if atom == chosen else f"!{atom}" for atom in atoms)


def variables(problem: Problem) -> Iterator[list[Case]]:
    """For each variable and value: its formula, the atoms it makes true, and what returns."""
    for name in FREE:
        yield [(name, {name}, {}), (f"!{name}", set(), {})]
    yield [(exactly(level, LEVELS), {level}, {}) for level in LEVELS]
    for index, call in enumerate(problem.calls):
        atoms = [f"call{index}_{label}" for label in RETURNS]
        labels = [None, *RETURNS]
        yield [(exactly(f"call{index}_{r}", atoms), set(), {call: r}) for r in labels]


def by_cases(
    cases: list[list[Case]],
    leaf: Callable[[Set[str], Returns], str],
    truths: Set[str] = frozenset(),
    returns: tuple = (),
) -> str:
    """The formula that, in each state, is what `leaf` gives for that state."""
    if not cases:
        return leaf(truths, dict(returns))
    branches = [
        (test, by_cases(cases[1:], leaf, truths | true, (*returns, *returned.items())))
        for test, true, returned in cases[0]
    ]
    if len({branch for _, branch in branches}) == 1:
        return branches[0][1]
    return " | ".join(f"({test} & ({branch}))" for test, branch in branches)


def ensured(problem: Problem, name: str, truths: Set[str], returns: Returns) -> list[Formula]:
    action, _ = problem.tick(("use", name), truths, returns)
    return [problem.plain(formula) for formula in problem.actions[action][1]] if action else []


def verdict(problem: Problem) -> str:
    cases = list(variables(problem))

    def psi(name: str) -> str:
        return by_cases(
            cases, lambda *state: conjunction(map(text, ensured(problem, name, *state)))
        )

    one_value = [" | ".join(f"({test})" for test, _, _ in values) for values in cases]
    world = f"G({conjunction(one_value + [text(problem.plain(f)) for f in problem.always])})"
    if problem.specification:
        initially = [text(problem.plain(formula)) for formula in problem.initially]
        given = conjunction([*initially, world, f"G({psi('Q')})"])
        broken = f"{given} & !({text(problem.plain(problem.specification))})"
    else:
        differ = by_cases(cases, lambda *state: str(int(problem.differ(*state))))
        given = f"{world} & ({psi('Q')})"
        broken = f"{world} & (({differ}) | ({psi('Q')}) & !({psi('K')}))"
    if not satisfiable(given):
        return "vacuous"
    return "fails" if satisfiable(broken) else "holds"


def refutes(problem: Problem, counterexample: dict) -> bool:
    steps = counterexample["prefix"] + counterexample["cycle"]
    truths = [set(step["true"]) for step in steps]
    if not counterexample["cycle"] or any(len(true & set(LEVELS)) != 1 for true in truths):
        return False
    # Two different hosts with one key are numbered, in an order that only the graph knows.
    for calls in itertools.permutations(problem.calls):
        returns = [
            {
                call: step["returns"].get(
                    f"{CALLS[call]}#{number}", step["returns"].get(CALLS[call])
                )
                for number, call in enumerate(calls, 1)
            }
            for step in steps
        ]
        if breaks(problem, truths, returns, len(counterexample["prefix"])):
            return True
    return False


def breaks(
    problem: Problem, truths: list[Set[str]], returns: list[Returns], loop_start: int
) -> bool:
    def true(formula: Formula, step: int = 0) -> bool:
        return holds(problem.plain(formula), truths, loop_start, step)

    def psi(name: str, step: int) -> bool:
        return all(true(f, step) for f in ensured(problem, name, truths[step], returns[step]))

    if not all(true(("G", formula)) for formula in problem.always):
        return False
    if problem.specification:
        given = all(map(true, problem.initially)) and all(psi("Q", i) for i in range(len(truths)))
        return given and not true(problem.specification)
    return problem.differ(truths[0], returns[0]) or (psi("Q", 0) and not psi("K", 0))
