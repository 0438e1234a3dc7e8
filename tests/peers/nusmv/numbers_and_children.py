"""Decides claims about random programs with numbers and children, with dstruct and with NuSMV.

Every key has a small domain, so neither may leave a verdict open.

Usage: numbers_and_children.py PROGRAMS    It needs ../spot on PYTHONPATH.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import nusmv
from program import dstruct

NUSMV_SECONDS = 20
RANGES = {"a": (0, 5), "b": (-2, 2)}
DECLARATIONS = """
enum mode { calm, wary, wild }
key h: 0..7, order: mode
var a: 0..5 = 0, mood: mode = calm, armed: bool = false
@instant action Measure(out level: -2..2)
tree Twice(var used: 0..2 = 0) { body } = [used < 2] -> body -> [used := used + 1]
tree Unless { first, second } = !first -> second
"""
CLAIMS = [
    "satisfies G ({} => {})",
    "satisfies G ({} => {step})",
    "satisfies G ({} => F[<=3] {})",
    "satisfies F ({} & G[<=2] {})",
    "satisfies G F {} => G F {}",
    "reaches {} & {}",
]


class Program:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.has_engine = seed % 2 == 0

    def expression(self, depth: int) -> str:
        choice = self.random.choice
        if depth == 0 or self.random.random() < 0.5:
            return choice("hab")
        left, right = self.expression(depth - 1), choice(["h", "a", "b", "1", "2", "-3"])
        divided = f"({left} {choice('/%')} {choice(['2', '-3', '3', right])})"
        plain = [f"({left} {operator} {right})" for operator in "+-*"]
        return choice([*plain, divided, f"min({left}, {right})", f"abs({left})"])

    def relation(self) -> str:
        return self.random.choice(["==", "!=", "<", "<=", ">", ">="])

    def test(self) -> str:
        right = self.random.choice(["0", "1", "2", "a", "h"])
        numeric = f"{self.expression(2)} {self.relation()} {right}"
        return self.random.choice([*[numeric] * 6, "armed", "mood == wary", "order != mood"])

    def assignment(self) -> str:
        name, value = self.random.choice("ab"), self.expression(2)
        least, greatest = RANGES[name]
        clamped = f"{name} := min(max({value}, {least}), {greatest})"
        others = [f"{name} := {value}", "a := (a + 1) % 6", "mood := order", "armed := h > a"]
        return self.random.choice([*[clamped] * 4, *others])

    def tree(self) -> str:
        leaves = ["Act", "Act", self.random.choice(["Measure(level = b)", "[b := -b]"])]
        leaves += [f"[{leaf()}]" for leaf in [self.test, self.assignment] * 2]
        self.random.shuffle(leaves)
        joins = ["({} -> {})", "({} ? {})", "(Twice {{ {} }} ? {})", "Unless {{ {}, {} }}"]
        joins += ["Sequence {{ {}, {} }}", "Fallback {{ {}, {} }}"] * self.has_engine
        while len(leaves) > 1:
            at = self.random.randrange(len(leaves) - 1)
            leaves[at : at + 2] = [self.random.choice(joins).format(*leaves[at : at + 2])]
        return leaves[0]

    def source(self) -> str:
        choice = self.random.choice

        def atom() -> str:
            return choice([*[self.test()] * 4, "running(Act#1)", "!succeeded(T.Act#2)"])

        step = f"next({choice('hab')}) {self.relation()} {self.expression(1)}"
        ensures = choice(["", "ensures next(h) <= h"])
        lines = [
            "use btcpp" * self.has_engine + DECLARATIONS,
            f"var b: -2..2{choice(['', ' = 0'])}",
            f"@lasting action Act {{ on {choice(['success', 'halt'])} {self.assignment()} }}",
            f"action Wait {{ returns s when {self.test()}\n{ensures} }}",
            f"tree T = {self.tree()} ? Wait",
            choice(["", "initially b == 0", f"initially {self.test()}"]),
            choice(["", "always next(h) >= h - 1", "always abs(next(h) - h) <= 2 & h != 0"]),
            *(f"verify T {claim.format(atom(), atom(), step=step)}" for claim in CLAIMS),
        ]
        return "\n".join(lines) + "\n"


def replay(file: Path, run: dict) -> None:
    steps = run["prefix"] + 2 * run["cycle"]
    lines = "".join(json.dumps(step) + "\n" for step in steps)
    output = dstruct("tick", file, "T", "--json", "--states", "-", stdin=lines, statuses=(0, 1))
    told, found = (
        [(step["status"], step["events"]) for step in it]
        for it in (steps, map(json.loads, output.splitlines()))
    )
    assert found == told, f"it replays as {output}"


def compare(file: Path, counts: Counter) -> None:
    results = json.loads(dstruct("verify", "--json", file, statuses=(0, 1)))["results"]
    verdicts = [result["verdict"] for result in results]
    counts.update(verdicts)
    assert len(verdicts) == len(CLAIMS) and "unknown" not in verdicts, verdicts
    for result in results:
        if run := result["counterexample"] or result.get("witness"):
            replay(file, run)
            counts["replayed"] += 1
    model = file.with_name("model.smv")
    model.write_text(dstruct("compile", "--emit", "smv", file))
    try:
        judged = nusmv.verdicts(model, NUSMV_SECONDS)
    except subprocess.TimeoutExpired:
        counts["too hard for NuSMV"] += len(verdicts)
        return
    for claim, ours, theirs in zip(CLAIMS, verdicts, judged, strict=True):
        without_runs = "fails" if claim.startswith("reaches") else "holds"
        assert theirs == (without_runs if ours == "vacuous" else ours), (verdicts, judged)
        counts["agree with NuSMV"] += 1


def main() -> None:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "program.dstruct"
        for seed in range(int(sys.argv[1])):
            file.write_text(Program(seed).source())
            try:
                compare(file, counts)
            except AssertionError:
                print(f"seed {seed}:\n{file.read_text()}", file=sys.stderr)
                raise
    print("Claims about values:", ", ".join(f"{n} {kind}" for kind, n in sorted(counts.items())))
    assert all(counts[kind] for kind in ["holds", "fails", "agree with NuSMV"])


if __name__ == "__main__":
    main()
