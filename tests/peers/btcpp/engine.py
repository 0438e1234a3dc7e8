"""Ticks exported random structures in BehaviorTree.CPP, and compares with `dstruct run`.

Usage: engine.py [COUNT]
"""

import json
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from random import Random

from behaviortreepy import BehaviorTreeFactory, NodeStatus, TreeNode
from command import dstruct
from structures import ACTIONS, ATOMS, CONDITIONS, DECLARATIONS, definition

TICKS = 60
STATUS = {"s": NodeStatus.SUCCESS, "f": NodeStatus.FAILURE, None: NodeStatus.RUNNING}


class Leaves:
    """Leaves that return what the state says, and record that they were ticked."""

    def __init__(self, factory: BehaviorTreeFactory) -> None:
        self.state: dict = {}
        self.ticked: list[str] = []
        self.running = 0
        for name in CONDITIONS + ATOMS:
            factory.register_simple_condition(name, partial(self.test, name))
        for name in ACTIONS:
            start, resume = partial(self.act, name, False), partial(self.act, name, True)
            factory.register_simple_stateful_action(name, start, resume, self.halt)

    def test(self, name: str, _: TreeNode) -> NodeStatus:
        if name in CONDITIONS:
            self.ticked.append(name)
        return STATUS["s" if name in self.state["true"] else "f"]

    def act(self, name: str, was_running: bool, _: TreeNode) -> NodeStatus:
        self.ticked.append(name)
        returned = self.state["returns"].get(name)
        self.running += (returned is None) - was_running
        return STATUS[returned]

    def halt(self, _: TreeNode) -> None:
        self.running -= 1


def random_states(random: Random) -> list[dict]:
    """States that change in part, so that actions stay running over several ticks."""
    values: dict[str, str | None] = {}
    states = []
    for _ in range(TICKS):
        change = random.choice([0.15, 0.5, 1]) if values else 1
        for name in ACTIONS + CONDITIONS + ATOMS:
            if random.random() < change:
                values[name] = random.choice(["s", "f"] * 2 + [None] * (name in ACTIONS))
        truths = [name for name in CONDITIONS + ATOMS if values[name] == "s"]
        states.append({"true": truths, "returns": {a: values[a] for a in ACTIONS if values[a]}})
    return states


def compare(seed: int, file: Path, tally: Counter) -> None:
    random = Random(seed)
    file.write_text(DECLARATIONS + definition(random, "T"))
    [graph] = json.loads(dstruct("compile", file).stdout)["structures"]
    is_bt = graph["analysis"]["classes"]["bt"]
    export = dstruct("compile", file, "--emit", "btcpp", "--message-format", "short")
    assert ("warning[unfolded]" in export.stderr) != is_bt, export.stderr
    states = random_states(random)
    lines = "".join(json.dumps(state) + "\n" for state in states)
    results = dstruct("run", file, "T", "--json", "--states", "-", stdin=lines).stdout.splitlines()

    factory = BehaviorTreeFactory()
    leaves = Leaves(factory)
    tree = factory.create_tree_from_text(export.stdout)
    for state, result in zip(states, map(json.loads, results), strict=True):
        leaves.state, leaves.ticked = state, []
        status = tree.tick_exactly_once()
        path = [graph["nodes"][node] for node in result["path"]]
        path = [node["action"] for node in path if "formula" not in node]
        assert leaves.ticked == [name for name in path if name != "derived"], (state, leaves.ticked)
        assert status == STATUS[result["returned"]], (state, status)
        # Only WhileDoElse can leave a second action running, and only while the tree runs.
        if is_bt or status != NodeStatus.RUNNING:
            assert leaves.running == (status == NodeStatus.RUNNING), "an action was not halted"
        tally[status.name] += 1
    tree.halt_tree()
    tally["behavior trees" if is_bt else "other structures"] += 1


def check_host_nodes() -> None:
    """`dstruct run` does not look inside host nodes, so this says itself what they tick."""
    source = """
        tree Main = Twice -> SubTree { A1 ? A2 } -> SubTree(key = "a & b") { Last }
        tree Twice = Repeat(num_cycles = 2) { A0 }
        tree Last = Script(code = "low := 1 < 2 && true") -> ForceSuccess { Pair }
        tree Pair = A3(_skipIf = "low") -> !A4
    """
    xml = dstruct("compile", "-", "--emit", "btcpp", stdin=source).stdout
    factory = BehaviorTreeFactory()
    leaves = Leaves(factory)
    leaves.state = {"returns": dict.fromkeys(ACTIONS, "s") | {"A1": "f"}}
    assert factory.create_tree_from_text(xml).tick_once() == NodeStatus.SUCCESS
    assert leaves.ticked == ["A0", "A0", "A1", "A2", "A4"], leaves.ticked


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    check_host_nodes()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "random.dstruct")
        for seed in range(count):
            try:
                compare(seed, file, tally)
            except Exception:
                print(f"seed {seed}:\n{file.read_text()}", file=sys.stderr)
                raise
    assert len(tally) == 5 and min(tally.values()) >= count // 10, tally
    print("The engine agrees:", ", ".join(f"{n} {kind}" for kind, n in sorted(tally.items())))


if __name__ == "__main__":
    main()
