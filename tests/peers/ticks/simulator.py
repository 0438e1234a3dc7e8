"""Runs `dstruct tick` on many trees of one file, and compares its answers with the engine's."""

import json
import subprocess
from pathlib import Path


def tick(file: Path, runs: list[tuple[str, list[dict]]], *flags: str) -> list[list[dict]]:
    """For each tree's name and steps, its lines. They are cut short if dstruct gives up."""
    lines = [line for name, steps in runs for line in [{"tree": name}, *steps]]
    options = ["--states", "-", "--json", "--message-format=short", *flags]
    done = subprocess.run(
        ["dstruct", "tick", file, runs[0][0], *options],
        input="\n".join(map(json.dumps, lines)),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    is_whole = len(answers) + len(runs) == len(lines)
    assert is_whole or (answers and "error" in answers[-1]), done.stderr[-2000:]
    remaining = iter(answers)
    return [[line for _, line in zip(steps, remaining, strict=False)] for _, steps in runs]


def difference(steps: list[dict], real: list[dict], ours: list[dict]) -> str | None:
    """The steps up to the first on which the two differ. Errors are worded differently."""
    for number, expected in enumerate(real):
        actual = ours[number] if number < len(ours) else {}
        if "error" in expected and "error" in actual:
            actual = actual | {"error": expected["error"]}
        if actual != expected:
            shown = "\n".join(map(json.dumps, steps[: number + 1]))
            return f"{shown}\nengine:  {json.dumps(expected)}\ndstruct: {json.dumps(actual)}"
    return None
