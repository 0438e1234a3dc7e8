"""Random verification problems, as source text and as trees that can be ticked.

Nothing here builds a graph, so it shares no idea with the compiler beyond the language's meaning.
"""

import random
from collections.abc import Set

from ltl import Formula, expand, holds, random_formula, text

Tree = tuple
Returns = dict[str, str | None]
Ticked = tuple[str | None, str | None]

FREE = ["a", "b"]
LEVELS = ["low", "mid", "high"]
ATOMS = [*FREE, *FREE, *LEVELS, "derived"]
LABELS = ["s", "f", "m", "d"]
# Each unmodelled call as it is written, and its key in a state.
CALLS = {
    "Free": "Free",
    "Go(to = 1)": "Go(to = 1)",
    "Go(to = 2)": "Go(to = 2)",
    "Retry { a }": "Retry",
    "Retry { b }": "Retry",
}
SWAP = {"s": "f", "f": "s"}


class Problem:
    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        self.calls = rng.sample(sorted(CALLS), rng.choice([0, 1, 1, 2]))
        self.macros = {"derived": random_formula(rng, FREE + LEVELS, 2, False)}
        self.macros["wish"] = self.formula(2)
        self.initially = [self.formula(2) for _ in range(rng.randrange(2))]
        self.always = [self.formula(rng.choice([2, 3])) for _ in range(rng.randrange(4))]
        self.actions = {name: self.action() for name in "ABC"}
        self.definitions = {}
        self.define("Part", [])
        self.define("K", ["Part"])
        self.specification = self.context = None
        if rng.random() < 0.55:
            self.define("Q", ["K", "Part"])
            self.specification = self.claim()
        else:
            self.replacement()

    def formula(self, depth: int, temporal: bool = True) -> Formula:
        return random_formula(self.rng, ATOMS, depth, temporal)

    def action(self) -> tuple[list[tuple[str, Formula]], list[Formula]]:
        count = self.rng.randrange(3)
        returns = [(self.rng.choice(LABELS), self.formula(1, False)) for _ in range(count)]
        return returns, [self.formula(2) for _ in range(self.rng.choice([1, 1, 2]))]

    def claim(self) -> Formula:
        """Often a weakening of something assumed, since a random formula seldom holds."""
        rng = self.rng
        given = self.always + [ensures[0] for _, ensures in self.actions.values()]
        weaker = ("|", rng.choice(given), self.formula(2))
        return rng.choice([self.formula(3), ("G", weaker), ("F", weaker), ("|", "wish", weaker)])

    def replacement(self) -> None:
        """Often close to K, since two random structures seldom agree."""
        rng, old = self.rng, ("use", "K")
        other = self.expression(1, [])
        choices = [
            other,
            ("*", rng.choice(LABELS), old, other),
            ("*", rng.choice(LABELS), old, ("not", old)),
            ("if", ("test", self.formula(1, False)), old, other),
            ("not", old),
        ]
        self.definitions["Q"] = rng.choice(choices)
        if rng.random() < 0.6:
            self.context = "Z"
            while "Z" not in self.definitions or not self.exits(("use", "Z"), set()):
                self.define("Middle", ["K"])
                self.define("Z", ["K", "Middle"])

    def define(self, name: str, usable: list[str]) -> None:
        rng, kind = self.rng, self.rng.random()
        parts = [self.expression(1, usable) for _ in range(3)]
        if kind < 0.2:
            guards = [self.formula(1, False), self.formula(1, False), None]
            body = ("rules", list(zip(guards, parts, strict=True))[: rng.choice([2, 3])])
        elif kind < 0.4:
            first, second = rng.sample(LABELS, 2)
            body = ("graph", parts, {(0, first): 1, (0, second): 2, (1, rng.choice(LABELS)): 2})
        else:
            body = self.expression(2, usable)
        self.definitions[name] = body

    def expression(self, depth: int, usable: list[str]) -> Tree:
        rng = self.rng
        kind = rng.choice(["*", "*", "*", "if", "not", "leaf"]) if depth else "leaf"
        if kind == "leaf":
            leaves = [("test", rng.choice(ATOMS)), ("test", self.formula(1, False))]
            leaves += [("act", name) for name in [*self.actions, *self.calls]]
            return rng.choice(leaves + [("use", name) for name in usable] * 2)
        label = [rng.choice("sfsfm")] if kind == "*" else []
        count = {"*": 2, "if": 3, "not": 1}[kind]
        return (kind, *label, *(self.expression(depth - 1, usable) for _ in range(count)))

    def plain(self, formula: Formula) -> Formula:
        return expand(formula, self.macros)

    def tick(self, expression: Tree, truths: Set[str], returns: Returns) -> Ticked:
        """The modelled action that runs, if any, and the value; None while running."""

        def tick(inner: Tree) -> Ticked:
            return self.tick(inner, truths, returns)

        def true(formula: Formula) -> bool:
            return holds(self.plain(formula), [truths])

        match expression:
            case "test", formula:
                return None, "s" if true(formula) else "f"
            case "act", name if name in self.actions:
                clauses = self.actions[name][0]
                return name, next((label for label, when in clauses if true(when)), None)
            case "act", name:
                return None, returns.get(name)
            case "use", name:
                return tick(self.definitions[name])
            case "not", inner:
                action, value = tick(inner)
                return action, SWAP.get(value, value)
            case "*", label, first, second:
                result = tick(first)
                return tick(second) if result[1] == label else result
            case "if", test, then, otherwise:
                result = tick(test)
                return {"s": tick(then), "f": tick(otherwise)}.get(result[1], result)
            case "rules", rules:
                results = [tick(body) if g is None or true(g) else (None, "d") for g, body in rules]
                return next((result for result in results if result[1] != "d"), results[-1])
            case "graph", nodes, arcs:
                node = 0
                while (node, (result := tick(nodes[node]))[1]) in arcs:
                    node = arcs[node, result[1]]
                return result

    def exits(self, expression: Tree, labels: set[str]) -> list[set[str]]:
        """For each use of K, the values of K that something goes on from."""
        match expression:
            case "use", "K":
                return [labels]
            case "use", name:
                return self.exits(self.definitions[name], labels)
            case "not", inner:
                return self.exits(inner, {SWAP.get(label, label) for label in labels})
            case "*", label, first, second:
                parts = [(first, {label}), (second, set())]
            case "if", test, then, otherwise:
                parts = [(test, {"s", "f"}), (then, set()), (otherwise, set())]
            case "rules", rules:
                parts = [(body, {"d"}) for _, body in rules[:-1]] + [(rules[-1][1], set())]
            case "graph", nodes, arcs:
                parts = [(n, {r for tail, r in arcs if tail == i}) for i, n in enumerate(nodes)]
            case _:
                parts = []
        return [found for part, own in parts for found in self.exits(part, labels | own)]

    def differ(self, truths: Set[str], returns: Returns) -> bool:
        """Whether Q and K return values that count as different."""
        new, old = (self.tick(("use", name), truths, returns)[1] for name in "QK")
        if self.context is None:
            return new != old
        return new != old and any({new, old} & out for out in self.exits(("use", "Z"), set()))

    def source(self) -> str:
        lines = [f"condition {', '.join(FREE)}", f"enum level {{ {', '.join(LEVELS)} }}"]
        lines += ["action Free, Go", f"condition derived = {text(self.macros['derived'])}"]
        lines += [f"spec wish = {text(self.macros['wish'])}"]
        lines += [f"initially {text(formula)}" for formula in self.initially]
        lines += [f"always {text(formula)}" for formula in self.always]
        for name, (returns, ensures) in self.actions.items():
            clauses = [f"returns {label} when {text(when)}" for label, when in returns]
            clauses += [f"ensures {text(formula)}" for formula in ensures]
            lines.append(f"action {name} {{ {'; '.join(clauses)} }}")
        lines += [definition(name, body) for name, body in self.definitions.items()]
        if self.specification:
            lines.append(f"verify Q satisfies {text(self.specification)}")
        else:
            lines.append("verify Q refines K" + (" in Z" if self.context else ""))
        return "\n".join(lines) + "\n"


def definition(name: str, body: Tree) -> str:
    match body:
        case "rules", rules:
            heads = ["else" if guard is None else f"when {text(guard)}" for guard, _ in rules]
            lines = [f"{head} => {tree(rule[1])}" for head, rule in zip(heads, rules, strict=True)]
            return f"rules {name} {{ {'; '.join(lines)} }}"
        case "graph", nodes, arcs:
            lines = [f"node n{index} = {tree(node)}" for index, node in enumerate(nodes)]
            lines += [f"n{tail} -{label}-> n{head}" for (tail, label), head in arcs.items()]
            return f"structure {name} {{ {'; '.join(lines)} }}"
    return f"tree {name} = {tree(body)}"


def tree(expression: Tree) -> str:
    match expression:
        case "test", formula:
            return formula if isinstance(formula, str) else f"[{text(formula)}]"
        case "act" | "use", name:
            return name
        case "not", inner:
            return f"!{tree(inner)}"
        case "*", label, first, second:
            return f"({tree(first)} *{label} {tree(second)})"
        case "if", test, then, otherwise:
            return f"(if {tree(test)} then {tree(then)} else {tree(otherwise)})"
