"""Runs the `dstruct` on PATH over random problems."""

import json
import subprocess
from pathlib import Path

from problems import Problem


def dstruct(
    *arguments: str | Path, statuses: tuple[int, ...] = (0,), stdin: str | None = None
) -> str:
    done = subprocess.run(
        ["dstruct", *map(str, arguments)], input=stdin, capture_output=True, text=True, check=False
    )
    assert done.returncode in statuses, done.stderr
    return done.stdout


def decided(folder: str, seeds: range) -> list[tuple[Problem, Path, dict]]:
    """Each seed's problem, its file, and dstruct's result for it."""
    problems = [Problem(seed) for seed in seeds]
    files = [Path(folder) / f"{seed}.dstruct" for seed in seeds]
    for problem, file in zip(problems, files, strict=True):
        file.write_text(problem.source())
    results = json.loads(dstruct("verify", "--json", *files, statuses=(1,)))["results"]
    by_name = {Path(result["file"]).name: result for result in results}
    return [(p, file, by_name[file.name]) for p, file in zip(problems, files, strict=True)]
