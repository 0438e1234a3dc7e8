"""Ticks exported random structures in BehaviorTree.CPP, and compares with `dstruct run`.

Usage: engine.py [COUNT]
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random
from xml.etree import ElementTree

from command import dstruct
from structures import ACTIONS, ATOMS, CONDITIONS, DECLARATIONS, definition

TICKS = 60
STATUS = {"s": "S", "f": "F", None: "R"}

Events = list[tuple[str, str]]


def tick(xml: str, states: list[dict], command: str = "TICK") -> list[tuple[str, Events]]:
    """For each state, the tree's status and its events, such as `("start", "A0")`."""
    # realtick knows a leaf by its instance name, if it has one.
    nodes = ElementTree.fromstring(xml).findall("BehaviorTree//*")
    named = [(node.get("name"), node.get("ID", node.tag)) for node in nodes]
    types = {name or it: it for name, it in named if it in ACTIONS + CONDITIONS + ATOMS}
    script = [
        f"ACTS {' '.join(ACTIONS)}",
        f"CONDS {' '.join(CONDITIONS + ATOMS)}",
        f"TREE {' '.join(xml.splitlines())}",
    ]
    for state in states:
        script.append(" ".join([command, *(f"{n}={answer(state, it)}" for n, it in types.items())]))
    program = os.environ["DSTRUCT_REALTICK_LYRICAL"]
    lines = subprocess.check_output(program, input="\n".join(script), text=True).splitlines()
    assert not (thrown := [line for line in lines if " | " in line]), thrown
    return [
        (status, [(event, types[name]) for event, name in (it.split(":") for it in events)])
        for status, *events in map(str.split, lines[3:])
    ]


def answer(state: dict, leaf: str) -> str:
    if leaf in ACTIONS:
        return STATUS[state["returns"].get(leaf)]
    return "S" if leaf in state["true"] else "F"


def ticked(events: Events) -> list[str]:
    return [name for event, name in events if event != "halt" and name not in ATOMS]


def change_in_running(state: dict, events: Events) -> int:
    started = sum(event == "start" and name not in state["returns"] for event, name in events)
    ended = sum(event == "tick" and name in state["returns"] for event, name in events)
    return started - ended - sum(event == "halt" for event, _ in events)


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

    answers = tick(export.stdout, states)
    running = 0
    for state, line, (status, events) in zip(states, results, answers, strict=True):
        result = json.loads(line)
        running += change_in_running(state, events)
        path = [graph["nodes"][node] for node in result["path"]]
        path = [node["action"] for node in path if "formula" not in node]
        assert ticked(events) == [name for name in path if name != "derived"], (state, events)
        assert status == STATUS[result["returned"]], (state, status)
        # Only WhileDoElse can leave a second action running, and only while the tree runs.
        if is_bt or status != "R":
            assert running == (status == "R"), "an action was not halted"
        tally[f"ticks with status {status}"] += 1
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
    state = {"returns": dict.fromkeys(ACTIONS, "s") | {"A1": "f"}}
    [(status, events)] = tick(xml, [state], "ONCE")
    assert (status, ticked(events)) == ("S", ["A0", "A0", "A1", "A2", "A4"]), (status, events)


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
