"""examples/python against `dstruct tick`, on seeded trees with values, children and host nodes."""

import json
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
from values import DECLARATIONS, Program

EXAMPLE = Path(__file__).parents[3] / "examples/python/execute.py"
TREES, STEPS = 25, 25
CONTROLS = ["SequenceWithMemory", "AsyncSequence", "AsyncFallback", "Steps", "Parallel"]
CONTROLS += ["Parallel(success_count = 1, failure_count = -1)"]
DECORATORS = ["ForceSuccess", "ForceFailure", "Inverter", "ReactiveFallback", "Counted"]
DECORATORS += ["Repeat(num_cycles = 3)", "RetryUntilSuccessful(num_attempts = -1)"]
DECORATORS += ["RetryUntilSuccessful(num_attempts = 2)", "SubTree(_autoremap = true)"]
# A graph does not say whether a halt comes before or after a start, so nothing reads `halts`.
SOURCE = (
    DECLARATIONS.replace("on halt mood := angry", "on halt halts := halts + 1")
    + """
var halts: int = 0
control Steps like Sequence
decorator Counted(var runs: 0..2 = 0) { child } =
  Sequence { [runs := (runs + 1) % 3], child } -> [runs > 0]
"""
)


class WithHosts(Program):
    def node(self, depth):
        if not depth or self.random.random() < 0.5:
            return super().node(depth)
        if self.random.random() < 0.5:
            return f"{self.random.choice(DECORATORS)} {{ {self.node(depth - 1)} }}"
        children = [self.node(depth - 1) for _ in range(self.random.randint(2, 3))]
        return f"{self.random.choice(CONTROLS)} {{ {', '.join(children)} }}"


def run(*command, steps=()):
    lines = "".join(json.dumps(step) + "\n" for step in steps)
    return subprocess.run(command, input=lines, capture_output=True, text=True, check=False)


def compiled(source, folder):
    (folder / "t.dstruct").write_text(source)
    done = run("dstruct", "compile", folder / "t.dstruct", "-o", folder / "t.json")
    assert done.returncode == 0, done.stderr
    return folder / "t.json"


def actions(answer):
    """Its starts and ticks in order, and its halts in any."""
    events = [(it["event"], it["node"]) for it in answer["events"] if it["event"] != "check"]
    return [it for it in events if it[0] != "halt"], sorted(it for it in events if it[0] == "halt")


def test_the_example_ticks_as_dstruct_does(tmp_path):
    ticks = throws = 0
    for seed in range(TREES):
        program = WithHosts(Random(seed), "T")
        graph = compiled(SOURCE + program.definition, tmp_path)
        fields = ("true", "returns", "keys")
        steps = [{field: step[field] for field in fields} for step in program.steps(STEPS)]
        flags = ["--states", "-", "--json", "--keys"]
        ours = run("dstruct", "tick", tmp_path / "t.dstruct", "T", *flags, steps=steps)
        example = run(sys.executable, EXAMPLE, graph, "T", "--json", steps=steps)
        expected = [json.loads(line) for line in ours.stdout.splitlines()]
        has_thrown = "error" in expected[-1]
        case = f"seed {seed}: {program.definition}\n{example.stderr}{expected[-1]}"
        assert example.stderr.startswith("error: ") == has_thrown, case
        answers = [json.loads(line) for line in example.stdout.splitlines()]
        assert len(answers) == len(expected) - has_thrown, case
        for answer, wanted in zip(answers, expected, strict=False):
            assert (answer["status"], actions(answer)) == (wanted["status"], actions(wanted)), case
            assert wanted["keys"].items() <= answer["keys"].items(), case
        ticks, throws = ticks + len(answers), throws + has_thrown
    print(f"{TREES} trees, {ticks} ticks, {throws} throws")
    assert ticks > TREES * STEPS / 2 and throws > 0


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("Timeout(msec = 5) { Go }", "`Timeout` has children, and hosts.py does not say"),
        ('Go(_skipIf = "true")', "`Go` has a script"),
        ('Script(code = "x := 1")', "`Script` has a script"),
    ],
)
def test_the_example_stops_at_what_it_does_not_know(tree, message, tmp_path):
    graph = compiled(f"use btcpp action Go tree T = {tree}", tmp_path)
    done = run(sys.executable, EXAMPLE, graph, "T", steps=[{}])
    assert (done.returncode, done.stdout) == (1, "") and message in done.stderr
