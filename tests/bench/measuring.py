"""What the benchmarks share: timing a process, and printing a table that notes missed targets."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]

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
    table = Table("input", "a million nodes, s", "growth in time", "MiB", "growth in memory")
    with tempfile.TemporaryDirectory() as folder:
        for title, arguments, write in cases:
            files = [save(Path(folder, str(size)), write(size)) for size in (100_000, 1_000_000)]
            small, large = (best(5, dstruct, *arguments, file, status=status) for file in files)
            slower, larger = large.seconds / small.seconds, large.mib / small.mib
            table.row(
                title,
                f"{large.seconds:.2f}",
                table.judge(f"{slower:.1f}×", slower <= 12),
                table.judge(f"{large.mib:.0f}", large.mib <= 1024),
                table.judge(f"{larger:.1f}×", larger <= 12),
            )
    table.finish()
