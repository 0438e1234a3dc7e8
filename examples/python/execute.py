"""Ticks a JSON graph, with nothing but the standard library.

Usage: execute.py GRAPH.json NAME [--json] < STEPS
A step is a line such as {"true": ["calm"], "returns": {"Dock": "s"}, "keys": {"health": 20}}.
Prints the leaf at which each tick ends, or with --json its status, its actions and the keys.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from hosts import HOSTS, Run
from values import Blackboard, Json, Stop

# A label, or None while a node is running.
Status = str | None
# Within the body of a described node: what makes a copy of each of that node's children.
Passed = list[Callable[[], "Structure"]]

# The leaves and arguments that hold text for BehaviorTree.CPP itself.
SCRIPTED = {"Script", "ScriptCondition", "SetBlackboard", "UnsetBlackboard", "WasEntryUpdated"}
SCRIPTED |= {"_failureIf", "_successIf", "_skipIf", "_while"}
SCRIPTED |= {"_onSuccess", "_onFailure", "_onHalted", "_post"}


class World:
    """What your program supplies: its conditions and actions. Here each step says what they do."""

    def begin(self, step: Json) -> None:
        self.truths, self.returns = set(step.get("true", [])), step.get("returns", {})
        self.events: list[Json] = []

    def is_true(self, condition: str) -> bool:
        return condition in self.truths

    def tick(self, action: str, is_running: bool, expected: Status) -> Status:
        self.events.append({"event": "tick" if is_running else "start", "node": action})
        return self.returns.get(action, expected)

    def halt(self, action: str) -> None:
        self.events.append({"event": "halt", "node": action})


class Tree:
    def __init__(self, graph: Json, name: str, world: World) -> None:
        self.graph, self.world, self.last_leaf = graph, world, ""
        sections = ("conditions", "actions", "controls", "decorators")
        self.declared = {it["name"]: it for section in sections for it in graph.get(section, [])}
        self.bodies = {it["name"]: it for it in graph.get("bodies", [])}
        main = next((it for it in graph["structures"] if it["name"] == name), None)
        if main is None or "parameters" in main:
            raise Stop(f"the graph has no `{name}` that can run by itself")
        self.blackboard = Blackboard(graph, world.is_true)
        self.blackboard.declare(graph.get("keys", []) + graph.get("variables", []))
        self.blackboard.declare(main.get("port_details", []))
        self.root = Structure(self, main, self.blackboard, [])


class Structure:
    def __init__(self, tree: Tree, graph: Json, blackboard: Blackboard, passed: Passed) -> None:
        blackboard.declare(graph.get("variables", []))
        self.nodes = [Node(tree, node, blackboard, passed) for node in graph["nodes"]]
        self.arcs = {(edge["source"], edge["label"]): edge["target"] for edge in graph["edges"]}
        self.last = 0

    def tick(self) -> Status:
        at = 0
        while (at, status := self.nodes[at].tick()) in self.arcs:
            at = self.arcs[at, status]
        if status or at != self.last:
            self.halt()
        self.last = at
        return status

    def halt(self) -> None:
        self.nodes[self.last].halt()


class Node:
    def __init__(self, tree: Tree, node: Json, blackboard: Blackboard, passed: Passed) -> None:
        self.tree, self.node, self.blackboard = tree, node, blackboard
        self.action: str = node["action"]
        self.declared = tree.declared.get(self.action, {})
        self.kind: str = self.declared.get("like", self.action)
        ports = self.declared.get("port_details", [])
        defaults = {port["name"]: port["default"] for port in ports if "default" in port}
        self.ports = blackboard.inner(defaults | node.get("args", {}))
        inner = self.ports if self.kind == "SubTree" else blackboard
        parts = [tree.graph["parts"][part] for part in node.get("children", [])]
        makers = [partial(Structure, tree, part, inner, passed) for part in parts]
        if "parameter" in node:
            self.kind, makers = "SubTree", [passed[node["parameter"]]]
        elif body := tree.bodies.get(self.action):
            self.kind, makers = "SubTree", [partial(Structure, tree, body, self.ports, makers)]
        self.children = [make() for make in makers]
        self.run: Run | None = None
        self.is_running, self.place = False, 0

    def tick(self) -> Status:
        if not self.blackboard.holds(self.node.get("guard", True)):
            return "d"
        if self.kind in SCRIPTED or SCRIPTED & self.ports.args.keys():
            raise Stop(f"`{self.action}` has a script, which only BehaviorTree.CPP can run")
        is_host = self.children and self.action not in self.tree.world.returns
        status = self.tick_children() if is_host else self.tick_leaf()
        self.is_running = status is None
        self.apply_effects({"s": "success", "f": "failure"}.get(status))
        return {"s": "f", "f": "s"}.get(status, status) if self.node.get("negated") else status

    def tick_leaf(self) -> Status:
        self.tree.last_leaf = self.action
        if self.node["kind"] == "condition":
            return "s" if self.blackboard.holds(self.node.get("formula", self.action)) else "f"
        if "assignments" in self.node or self.kind in ("AlwaysSuccess", "AlwaysFailure"):
            self.blackboard.assign(self.node.get("assignments", []))
            return "f" if self.kind == "AlwaysFailure" else "s"
        clauses = self.declared.get("returns", [])
        labels = (clause["label"] for clause in clauses if self.ports.holds(clause["when"]))
        is_instant = self.declared.get("timing") == "instant" and not clauses
        expected = next(labels, "s" if is_instant else None)
        return self.tree.world.tick(self.action, self.is_running, expected)

    def tick_children(self) -> Status:
        if self.kind not in HOSTS:
            raise Stop(f"`{self.action}` has children, and hosts.py does not say how it ticks them")
        if self.tree.graph.get("library") in ("btcpp_3_8", "nav2_humble"):
            raise Stop(f"`{self.action}` is of version 3, and hosts.py has the nodes of version 4")
        self.run = self.run or HOSTS[self.kind](self)
        try:
            return next(self.run)
        except StopIteration as end:
            self.halt()
            return end.value

    def halt(self) -> None:
        if self.is_running and not self.run:
            self.tree.world.halt(self.action)
            self.apply_effects("halt")
        for child in self.children:
            child.halt()
        self.run, self.is_running = None, False

    def apply_effects(self, occasion: str | None) -> None:
        for effect in self.declared.get("effects", []):
            if effect["on"] == occasion:
                self.ports.assign(effect["assignments"])

    def number(self, port: str, default: int | None = None) -> int:
        return int(self.ports.read(port)) if port in self.ports.args or default is None else default


def main(path: str, name: str, *flags: str) -> None:
    world = World()
    tree = Tree(json.loads(Path(path).read_text(encoding="utf-8")), name, world)
    for step in map(json.loads, filter(str.strip, sys.stdin)):
        world.begin(step)
        for key, value in step.get("keys", {}).items():
            tree.blackboard.write(key, value)
        status = tree.root.halt() if step.get("halt") else tree.root.tick()
        answer = {"status": status, "events": world.events, "keys": tree.blackboard.values}
        print(json.dumps(answer) if "--json" in flags else tree.last_leaf, flush=True)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
    except Stop as stop:
        sys.exit(f"error: {stop}")
