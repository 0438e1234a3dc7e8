"""Executes a JSON graph, with nothing but the standard library.

Usage: execute.py GRAPH.json NAME < STATES
A state is a line such as {"true": ["calm"], "returns": {"Dock": "s"}}. Prints each selected action.
"""

import json
import sys
from functools import reduce
from pathlib import Path
from typing import Any

Json = Any

OPERATORS = {
    "not": lambda values: not values[0],
    "and": all,
    "or": any,
    "implies": lambda values: not all(values[:-1]) or values[-1],
    "iff": lambda values: reduce(lambda left, right: left == right, values),
}


def holds(formula: Json, truths: set[str]) -> bool:
    if isinstance(formula, dict):
        return OPERATORS[formula["op"]]([holds(operand, truths) for operand in formula["args"]])
    return formula if isinstance(formula, bool) else formula in truths


def returned(node: Json, models: Json, truths: set[str], returns: dict[str, str]) -> str | None:
    """A label, or None while the node is running."""
    action = node["action"]
    if not holds(node.get("guard", True), truths):
        return "d"
    if node["kind"] == "condition":
        label = "s" if holds(node.get("formula", action), truths) else "f"
    elif node["kind"] == "action" and action in models:
        label = next(
            (rule["label"] for rule in models[action] if holds(rule["when"], truths)), None
        )
    else:
        label = returns.get(action)
    return {"s": "f", "f": "s"}.get(label, label) if node.get("negated") else label


def main() -> None:
    graph = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    structure = {each["name"]: each for each in graph["structures"]}[sys.argv[2]]
    arcs = {(edge["source"], edge["label"]): edge["target"] for edge in structure["edges"]}
    models = {
        each["name"]: each["returns"] for each in graph.get("actions", []) if "returns" in each
    }

    for state in map(json.loads, sys.stdin):
        truths, returns = set(state.get("true", [])), state.get("returns", {})
        for condition in graph.get("conditions", []):
            if holds(condition.get("formula", False), truths):
                truths.add(condition["name"])
        node = structure["nodes"][0]
        while (arc := (node["id"], returned(node, models, truths, returns))) in arcs:
            node = structure["nodes"][arcs[arc]]
        print(node["action"], flush=True)


if __name__ == "__main__":
    main()
