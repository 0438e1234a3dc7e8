"""Compares time and memory with those of another build, which $DSTRUCT_BASELINE names."""

import os
import sys
import tempfile
from pathlib import Path

from imports import INPUTS
from measuring import Table, measure, save
from shapes import SHAPES

SIZE = 200_000
ROUNDS = 7
ALLOWED = 1.1


def main(dstruct: str, folder: Path) -> None:
    programs = [os.environ["DSTRUCT_BASELINE"], dstruct]
    table = Table("command", "input", "time", "memory")
    for command, inputs in [("compile", SHAPES), ("import", INPUTS)]:
        for title, write in inputs.items():
            file = save(folder / "input", write(SIZE))
            rounds = [[measure(it, command, file) for it in programs] for _ in range(ROUNDS)]
            old, new = map(min, zip(*rounds, strict=True))
            ratios = [new.seconds / old.seconds, new.mib / old.mib]
            table.row(command, title, *(table.judge(f"{it:.2f}×", it <= ALLOWED) for it in ratios))
    table.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(temporary))
