"""Times a batch of 1,000 files on one core and on two."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

from measuring import Table, measure, save

FILES = 1000
RUNS = 15
TARGET = 1.6


def library() -> Iterator[str]:
    yield from (f"condition c{n}\naction A{n}, B{n}\n" for n in range(20))
    yield "tree Recover = c0 -> A0 ? B0\n"


def robot(definitions: int) -> Iterator[str]:
    yield 'import "../library.dstruct"\n'
    for n in range(definitions):
        a, b = n % 19 + 1, (n + 7) % 19 + 1
        yield f"tree T{n} = c{a} -> (A{a} ? Retry(times = {n}) {{ B{a} }})"
        yield f" ? c{b} -> B{b} ? Recover\n"


def main(dstruct: str, folder: Path) -> None:
    table = Table("each of 1,000 files", "one core, s", "two cores, s", "speed-up", "control")
    first, second, *_ = sorted(os.sched_getaffinity(0))
    sources, out = folder / "sources", folder / "out"
    sources.mkdir()
    save(folder / "library.dstruct", library())

    def compile_on(cores: str) -> float:
        command = [dstruct, "compile", sources, "--out-dir", out / cores]
        return measure("taskset", "--cpu-list", cores, *command).seconds

    def seconds(*core_lists: str) -> float:
        """Compiles the batch once for each list, all at the same time."""
        shutil.rmtree(out, ignore_errors=True)
        with ThreadPoolExecutor() as pool:
            return max(pool.map(compile_on, core_lists))

    # The last shows how much the machine's cores slow each other when they share no work.
    setups = [[f"{first}"], [f"{first},{second}"], [f"{first}", f"{second}"]]
    for definitions in (5, 50):
        for n in range(FILES):
            save(sources / f"robot{n}.dstruct", robot(definitions))
        rounds = [[seconds(*setup) for setup in setups] for _ in range(RUNS)]
        figures = [(one, two, one / two, 2 * one / apart) for one, two, apart in rounds]
        one, two, speed_up, control = map(median, zip(*figures, strict=True))
        table.row(
            f"{definitions} definitions and an import",
            f"{one:.2f}",
            f"{two:.2f}",
            table.judge(f"{speed_up:.2f}×", speed_up >= TARGET),
            f"{control:.2f}×",
        )
    table.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(temporary))
