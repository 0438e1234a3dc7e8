"""What the benchmarks share: timing a process, and printing a table that notes missed targets."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 5

# Gives the pieces of a file with about so many nodes.
Writer = Callable[[int], Iterator[str]]


class Cost(NamedTuple):
    seconds: float
    mib: float


def measure(*command: str | Path, status: int = 0) -> Cost:
    """One whole process, with its output thrown away."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, ending, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def best(runs: int, *command: str | Path, status: int = 0) -> Cost:
    return min(measure(*command, status=status) for _ in range(runs))


def instructions(*command: str | Path, status: int = 0) -> int:
    """Counted by Valgrind, so the same on a busy machine."""
    with tempfile.NamedTemporaryFile() as counts:
        options = ["--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={counts.name}"]
        measure("valgrind", *options, *command, status=status)
        return int(Path(counts.name).read_text().rpartition("summary:")[2])


def side_by_side(small: Callable[[], Cost], large: Callable[[], Cost]) -> tuple[Cost, Cost]:
    """One large run, and the mean of the ten small ones around it.

    Both sides then take about as long and at the same time, so a busy machine slows them alike.
    """
    before = [small() for _ in range(5)]
    middle = large()
    around = before + [small() for _ in range(5)]
    return Cost(*map(statistics.fmean, zip(*around, strict=True))), middle


def save(file: Path, pieces: Iterable[str]) -> Path:
    """Streams, since a child's peak memory starts from its parent's."""
    with file.open("w") as stream:
        stream.writelines(pieces)
    return file


class Table:
    """Markdown, printed as it grows."""

    def __init__(self, *headings: str) -> None:
        self.misses = 0
        self.row(*headings)
        self.row(*["---"] * len(headings))

    def row(self, *cells: str) -> None:
        print(f"| {' | '.join(cells)} |", flush=True)

    def judge(self, figure: str, is_met: bool) -> str:
        self.misses += not is_met
        return figure if is_met else f"**{figure}** (missed)"

    def finish(self) -> None:
        sys.exit(1 if self.misses else 0)


def growth(dstruct: str, cases: Iterable[tuple[str, list[str], Writer]], status: int = 0) -> None:
    """From 100,000 to a million nodes: at most 12 times the time and the memory, and 1 GiB."""
    table = Table("input", "s", "MiB", "time", "its range", "instructions", "memory")
    with tempfile.TemporaryDirectory() as folder:
        for title, arguments, write in cases:
            files = [save(Path(folder, str(size)), write(size)) for size in (100_000, 1_000_000)]
            runs = [partial(measure, dstruct, *arguments, file, status=status) for file in files]
            rounds = [side_by_side(*runs) for _ in range(ROUNDS)]
            rounds.sort(key=lambda costs: costs[1].seconds / costs[0].seconds)
            ratios = [large.seconds / small.seconds for small, large in rounds]
            small, large = rounds[ROUNDS // 2]
            slower, larger = ratios[ROUNDS // 2], large.mib / small.mib
            few, many = (instructions(dstruct, *arguments, file, status=status) for file in files)
            table.row(
                title,
                f"{large.seconds:.2f}",
                table.judge(f"{large.mib:.0f}", large.mib <= 1024),
                table.judge(f"{slower:.1f}×", slower <= 12),
                f"{ratios[0]:.1f} to {ratios[-1]:.1f}",
                table.judge(f"{many / few:.1f}×", many / few <= 12),
                table.judge(f"{larger:.1f}×", larger <= 12),
            )
    table.finish()
