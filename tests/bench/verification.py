"""Times `dstruct verify` beside Spot's fast mode on the same problems.

Usage, with tests/tools/env.sh sourced: verification.py PATH_OF_RELEASE_DSTRUCT

dstruct's time is that of the whole process: reading the files, the check for vacuity, and
counterexamples. Spot's is only that of translating the negated formula, as `--print-formula` gives
it, and testing it for emptiness.
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import spot
from measuring import ROOT, Table

DRONE = ROOT / "tests/figures/drone.dstruct"
GIB = 1 << 30


def checklist(folder: str, count: int) -> Path:
    indices = range(count)
    lines = [
        "condition " + ", ".join(f"ok{i}" for i in indices),
        "always " + " & ".join(f"(ok{i} => X ok{i})" for i in indices),
        *(f"action Fix{i} {{ ensures F ok{i} }}" for i in indices),
        "tree T = " + " -> ".join(f"(ok{i} ? Fix{i})" for i in indices),
        "verify T satisfies F G (" + " & ".join(f"ok{i}" for i in indices) + ")",
    ]
    file = Path(folder) / f"checklist{count}.dstruct"
    file.write_text("\n".join(lines) + "\n")
    return file


def timed(decide: Callable[[], list[str]], repeats: int) -> tuple[float, list[str]]:
    """The median time in milliseconds, and the verdicts."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        verdicts = decide()
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1000, verdicts


def verify(dstruct: str, file: Path, prepare: Callable[[], None] | None = None) -> list[str]:
    command = [dstruct, "verify", "--json", file]
    output = subprocess.run(command, capture_output=True, check=False, preexec_fn=prepare).stdout
    return [result["verdict"] for result in json.loads(output)["results"]]


def spot_verdict(formula: spot.formula) -> str:
    automaton = spot.translate(spot.formula.Not(formula), "low", "any")
    return "holds" if automaton.is_empty() else "fails"


def compare(table: Table, dstruct: str, title: str, file: Path, target: int, repeats: int) -> None:
    printed = subprocess.check_output([dstruct, "verify", "--print-formula", file], text=True)
    formulas = [spot.formula(line) for line in printed.splitlines()]
    theirs, expected = timed(lambda: [spot_verdict(formula) for formula in formulas], repeats)
    ours, verdicts = timed(lambda: verify(dstruct, file), 21)
    assert verdicts == expected, f"{title}: {verdicts}, but Spot says {expected}"
    ratio = table.judge(f"{theirs / ours:,.0f}×", theirs / ours >= target)
    table.row(title, f"{ours:.1f}", f"{theirs:,.0f}", ratio, f"{target}×")


def within_a_gibibyte(table: Table, dstruct: str, title: str, file: Path) -> None:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (GIB, GIB))

    ours, verdicts = timed(lambda: verify(dstruct, file, cap), 5)
    result = table.judge(verdicts[0], verdicts == ["holds"])
    table.row(title, f"{ours:.1f}", "not run", result, "decided in 1 GiB of address space")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    dstruct = sys.argv[1]
    table = Table("problem", "dstruct, ms", f"Spot {spot.version()}, ms", "result", "target")
    with tempfile.TemporaryDirectory() as folder:
        compare(table, dstruct, "the drone's nine checks", DRONE, target=10, repeats=5)
        compare(table, dstruct, "checklist(11)", checklist(folder, 11), target=100, repeats=1)
        within_a_gibibyte(table, dstruct, "checklist(100)", checklist(folder, 100))
    table.finish()


if __name__ == "__main__":
    main()
