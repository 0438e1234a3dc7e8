"""Times a tick of the simulator beside one of BehaviorTree.CPP.

Usage: simulation.py DSTRUCT
The steps are read before the clock starts, by `cargo bench -p dstruct`. The last column is the
whole of `dstruct tick --json`, which reads and checks each step, and writes its report.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from generated import Case, listed, nav2
from measuring import ROOT, Table, best

STEPS = 100
REPEATS = 20
LEAF = re.compile(r'<(Action|Condition) ID="(\w+)"')


def scripted(count: int) -> Case:
    """Counters and modes: each leaf has a script before it and one after it."""
    first = "; ".join(f"n{at} := 0; mode{at} := 'idle'" for at in range(count))
    leaves = "".join(
        f"<act{at} _skipIf=\"mode{at} == 'off' || n{at} > 9\" "
        f'_onSuccess="n{at} = n{at} >= 9 ? 0 : n{at} + 1"/>'
        for at in range(count)
    )
    model = "".join(f'<Action ID="act{at}"/>' for at in range(count))
    xml = (
        f'<root BTCPP_format="4"><BehaviorTree ID="T"><Sequence><Script code="{first}"/>'
        f"<KeepRunningUntilFailure><Sequence>{leaves}</Sequence></KeepRunningUntilFailure>"
        f"</Sequence></BehaviorTree><TreeNodesModel>{model}</TreeNodesModel></root>"
    )
    return Case(f"{count} leaves with scripts", xml, {})


def steps(case: Case) -> list[dict[str, object]]:
    """With the answers that the engine's driver gives: a leaf succeeds unless the case names it."""
    leaves = LEAF.findall(case.xml)
    if not leaves:
        names = ["ControllerSelector", "PlannerSelector", "ComputePathToPose"]
        names += re.findall(r"<(\w+Selector|TruncatePathLocal|ValidatePath)\b", case.xml)
        step: dict[str, object] = {"returns": dict.fromkeys(names, "s"), "lenient": True}
        return [{**step, "elapsed": ["RateController"]}] + [step] * (STEPS - 1)
    succeeding = [(kind, name) for kind, name in leaves if name not in case.answers]
    step = {
        "true": [name for kind, name in succeeding if kind == "Condition"],
        "returns": {name: "s" for kind, name in succeeding if kind == "Action"},
    }
    return [step] * STEPS


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, cwd=ROOT, text=True)


def main(dstruct: str, folder: Path) -> int:
    table = Table("tree", "simulator, µs", "BehaviorTree.CPP ÷ simulator", "`tick --json`, µs")
    tree, lines, many = folder / "tree.xml", folder / "steps.jsonl", folder / "many.jsonl"
    for case in [listed("", 7), nav2(), listed("", 12, 12), listed(", flat", 143), scripted(20)]:
        tree.write_text(case.xml)
        lines.write_text("".join(json.dumps(step) + "\n" for step in steps(case)))
        many.write_text(lines.read_text() * REPEATS)
        bench = ["cargo", "bench", "--quiet", "-p", "dstruct", "--bench", "simulation", "--"]
        ours = float(output(*bench, tree, lines))
        plans = [f"{name}={answer}" for name, answer in case.answers.items()]
        report = output(os.environ["DSTRUCT_REALTICK_LYRICAL"], "bench", tree, *plans)
        ratio = float(re.findall(r"min (\d+)", report)[0]) / ours
        process = best(3, dstruct, "tick", tree, "--json", "--states", many).seconds
        table.row(
            case.title,
            f"{ours / 1000:.1f}",
            table.judge(f"{ratio:.1f}×", ratio >= 1),
            f"{process / (STEPS * REPEATS) * 1e6:.0f}",
        )
    return table.misses


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(1 if main(sys.argv[1], Path(temporary)) else 0)
