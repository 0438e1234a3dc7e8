"""Times a batch of 1,000 files on one core and on two."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import Table, measure, save

FILES = 1000
RUNS = 7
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
    table = Table("each of 1,000 files", "one core, s", "two cores, s", "speed-up")
    cores = sorted(os.sched_getaffinity(0))
    sources, out = folder / "sources", folder / "out"
    sources.mkdir()
    save(folder / "library.dstruct", library())

    def seconds_on(count: int) -> float:
        shutil.rmtree(out, ignore_errors=True)
        os.sched_setaffinity(0, cores[:count])
        return measure(dstruct, "compile", sources, "--out-dir", out).seconds

    for definitions in (5, 50):
        for n in range(FILES):
            save(sources / f"robot{n}.dstruct", robot(definitions))
        one, two = map(
            min, zip(*[(seconds_on(1), seconds_on(2)) for _ in range(RUNS)], strict=True)
        )
        ratio = table.judge(f"{one / two:.2f}×", one / two >= TARGET)
        table.row(f"{definitions} definitions and an import", f"{one:.2f}", f"{two:.2f}", ratio)
    table.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(temporary))
