"""Records what a released program does. `cargo test --test releases` holds later ones to it.

Usage: record.py PROGRAM FOLDER

FOLDER has `project/`, where the program runs, and `calls.txt`, with command lines beyond those
that every source file gets. This adds `graphs/`, `help/` and `results.jsonl`. Record each release
once, and never again. Every record is replayed, so a new one needs only what its release added.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

STATES = 8
PROGRAM, FOLDER = (Path(argument).resolve() for argument in sys.argv[1:])


def call(*args: str, stdin: str = "") -> dict:
    """Runs on a copy of the project. `written` lists the files that appear under `out`."""
    if "--message-format" not in args and not args[0].startswith("-"):
        args = (*args, "--message-format", "json")
    with tempfile.TemporaryDirectory() as temporary:
        project = shutil.copytree(FOLDER / "project", Path(temporary, "project"))
        done = subprocess.run(
            [PROGRAM, *args], input=stdin, cwd=project, capture_output=True, text=True, check=False
        )
        written = [it.relative_to(project) for it in project.glob("out/**/*") if it.is_file()]
    return {
        "args": args,
        "stdin": stdin,
        "status": done.returncode,
        "stdout": done.stdout,
        "stderr": done.stderr,
        "written": sorted(it.as_posix() for it in written),
    }


def save(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def atoms(formula: bool | str | dict) -> set[str]:
    if isinstance(formula, dict):
        return set().union(*map(atoms, formula["args"]))
    return {formula} if isinstance(formula, str) else set()


def states(graph: dict, structure: dict) -> Iterator[dict]:
    random, nodes = Random(structure["name"]), structure["nodes"]
    enums = [enum["values"] for enum in graph.get("enums", [])]
    declared = graph.get("conditions", [])
    free = {it["name"] for it in declared}
    free |= {it["action"] for it in nodes if it["kind"] == "condition" and "formula" not in it}
    free = free.union(*(atoms(it.get(key)) for it in nodes for key in ("guard", "formula")))
    free = free.difference(*enums, (it["name"] for it in declared if "formula" in it))
    unmodelled = {it["action"] for it in nodes if it["kind"] != "condition"}
    unmodelled -= {it["name"] for it in graph.get("actions", []) if "returns" in it}
    labels = [*structure["analysis"]["labels"] * 3, "s", "f", None]
    for _ in range(STATES):
        truths = [name for name in sorted(free) if random.random() < 0.5]
        returns = {name: label for name in sorted(unmodelled) if (label := random.choice(labels))}
        yield {"true": truths + list(map(random.choice, enums)), "returns": returns}


def calls_on(source: str) -> Iterator[dict]:
    yield call("check", source)
    yield call("analyze", source) | {"stdout": ""}
    if source.endswith(".dstruct") and (formatted := call("fmt", "--check", source))["status"] == 0:
        yield formatted
    if b"verify " in (FOLDER / "project" / source).read_bytes():
        yield call("verify", source, "--json")
    compiled = call("compile", source)
    yield compiled | {"stdout": ""}
    if compiled["status"] == 0:
        save((FOLDER / "graphs" / source).with_suffix(".json"), compiled["stdout"])
        graph = json.loads(compiled["stdout"])
        for structure in graph["structures"]:
            lines = "".join(json.dumps(state) + "\n" for state in states(graph, structure))
            ran = call("run", source, structure["name"], "--states", "-", "--json", stdin=lines)
            assert ran["status"] == 0, ran
            yield ran


def sources() -> list[Path]:
    trees = [it for it in FOLDER.glob("project/**/*.xml") if b"<BehaviorTree" in it.read_bytes()]
    return sorted([*FOLDER.glob("project/**/*.dstruct"), *trees])


def calls() -> Iterator[dict]:
    for path in sources():
        yield from calls_on(path.relative_to(FOLDER / "project").as_posix())
    for line in (FOLDER / "calls.txt").read_text().splitlines():
        result = call(*shlex.split(line))
        is_json = result["stdout"].startswith("{")
        yield result if is_json else result | {"stdout": ""}
    for code in re.findall(r"^([a-z-]+) ", call("explain")["stdout"], re.M):
        yield call("explain", code) | {"stdout": ""}


def main() -> None:
    save(FOLDER / "results.jsonl", "".join(json.dumps(result) + "\n" for result in calls()))
    overview = subprocess.check_output([PROGRAM, "--help"], text=True)
    for command in re.findall(r"^  ([a-z]+)  ", overview, re.M):
        if command != "help":
            text = subprocess.check_output([PROGRAM, command, "-h"], text=True)
            save(FOLDER / "help" / f"{command}.txt", text)


if __name__ == "__main__":
    main()
