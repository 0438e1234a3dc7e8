"""Keys, variables, expressions and formulas."""

from __future__ import annotations

import operator
from collections.abc import Callable
from copy import copy
from functools import reduce
from typing import Any

Json = Any


class Stop(Exception):
    """The tree throws, or has something that this program cannot tick."""


def divide(left: int, right: int) -> int:
    if right == 0:
        raise Stop("division by zero")
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


def equal(left: Json, right: Json) -> bool:
    return left == right if isinstance(left, str) else abs(left - right) <= 2**-23


OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": lambda left, right=None: -left if right is None else left - right,
    "*": operator.mul,
    "/": divide,
    "%": lambda left, right: left - divide(left, right) * right,
    "min": min,
    "max": max,
    "abs": abs,
    "==": equal,
    "!=": lambda left, right: not equal(left, right),
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Blackboard:
    """The outermost keys, or those of a node, whose arguments are literals and links to keys."""

    def __init__(self, graph: Json, is_true: Callable[[str], bool]) -> None:
        self.is_true = is_true
        self.enums = {it["name"]: it["values"] for it in graph.get("enums", [])}
        self.defined = {
            it["name"]: it["formula"] for it in graph.get("conditions", []) if "formula" in it
        }
        self.outermost = self.parent = self
        self.args, self.values, self.types = {}, {}, {}

    def inner(self, args: Json) -> Blackboard:
        inner = copy(self)
        inner.parent, inner.args, inner.values, inner.types = self, args, {}, {}
        return inner

    def declare(self, keys: list[Json]) -> None:
        """Gives keys, variables or ports their types and first values."""
        for key in keys:
            name, kind = key["name"], key.get("type", "")
            self.types[name] = key
            if "initial" in key or "default" in key:
                self.values[name] = self.evaluate(key.get("initial", key.get("default")))
            elif kind in self.enums:
                self.values[name] = self.enums[kind][0]
            elif ".." in kind:
                self.values[name] = key["range"]["min"]
            elif kind:
                self.values[name] = False if kind == "bool" else "" if "string" in kind else 0

    def find(self, name: str) -> tuple[Blackboard, str]:
        given = self.args.get(name)
        if name.startswith("@"):
            return self.outermost, name[1:]
        if isinstance(given, str) and given[:1] + given[-1:] == "{}":
            return self.parent.find(name if given == "{=}" else given[1:-1])
        is_own = given is not None or name in self.types or name.startswith("_")
        if self.args.get("_autoremap") in (True, "true") and not is_own:
            return self.parent.find(name)
        return self, name

    def read(self, key: str) -> Json:
        board, name = self.find(key)
        if (value := board.values.get(name, board.args.get(name))) is None:
            raise Stop(f"`{key}` has no value")
        return value

    def write(self, key: str, value: Json) -> None:
        board, name = self.find(key)
        declared = board.types.get(name, {})
        bounds, members = declared.get("range"), self.enums.get(declared.get("type"))
        if (bounds and not bounds["min"] <= value <= bounds["max"]) or (
            members and value not in members
        ):
            raise Stop(f"`{name}` cannot be {value}, since its type is `{declared['type']}`")
        board.values[name] = value

    def evaluate(self, expression: Json) -> Json:
        match expression:
            case {"key": name}:
                return self.read("@" + name)
            case {"local": name}:
                return self.read(name)
            case {"member": value} | {"constant": _, "value": value}:
                return self.evaluate(value)
            case {"op": op, "args": args}:
                if abs(result := OPERATORS[op](*map(self.evaluate, args))) >= 2**53:
                    raise Stop("an integer is too large")
                return result
        return expression

    def holds(self, formula: Json) -> bool:
        match formula:
            case {"compare": op, "left": left, "right": right}:
                return OPERATORS[op](self.evaluate(left), self.evaluate(right))
            case {"op": "not", "args": [operand]}:
                return not self.holds(operand)
            case {"op": "and" | "or" as op, "args": args}:
                return (all if op == "and" else any)(map(self.holds, args))
            case {"op": "implies", "args": [*premises, conclusion]}:
                return not all(map(self.holds, premises)) or self.holds(conclusion)
            case {"op": "iff", "args": args}:
                return reduce(operator.eq, map(self.holds, args))
            case str(name):
                return (
                    self.holds(self.defined[name]) if name in self.defined else self.is_true(name)
                )
        return formula

    def assign(self, assignments: Json) -> None:
        for each in assignments:
            target = each["target"]
            value = (
                self.holds(each["formula"]) if "formula" in each else self.evaluate(each["value"])
            )
            self.write(target.get("local") or "@" + target["key"], value)
