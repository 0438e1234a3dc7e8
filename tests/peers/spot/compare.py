"""Decides random problems with dstruct and with Spot.

Usage: compare.py [COUNT]
"""

import json
import sys
import tempfile
from collections import Counter
from pathlib import Path

import oracle
from problems import Problem
from program import decided, dstruct


def check(problem: Problem, file: Path, result: dict) -> None:
    expected = oracle.verdict(problem)
    assert result["verdict"] == expected, f"Spot says {expected}"

    printed = dstruct("verify", "--print-formula", file).strip()
    if expected != "vacuous":
        assert oracle.satisfiable(f"!({printed})") == (expected == "fails"), "the formula differs"

    counterexample = result["counterexample"]
    assert (counterexample is not None) == (expected == "fails")
    if counterexample:
        assert oracle.refutes(problem, counterexample), "the counterexample does not replay"
        steps = counterexample["prefix"] + counterexample["cycle"]
        states = "".join(json.dumps(step) + "\n" for step in steps)
        lines = dstruct("run", file, "Q", "--json", "--states", "-", stdin=states).splitlines()
        assert [json.loads(line)["action"] for line in lines] == [step["action"] for step in steps]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 800
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for problem, file, result in decided(folder, range(count)):
            try:
                check(problem, file, result)
            except AssertionError:
                print(f"{file.name}:\n{problem.source()}{result}", file=sys.stderr)
                raise
            replaced = "refines in" if problem.context else "refines"
            tally["satisfies" if problem.specification else replaced, result["verdict"]] += 1
    for (claim, verdict), times in sorted(tally.items()):
        print(f"{times:5} {claim}: {verdict}")
    assert len(tally) == 9, "some claim never had some verdict"
    assert min(tally.values()) >= count / 50, "some verdict is rare"
    print(f"{count} problems agree with Spot")


if __name__ == "__main__":
    main()
