"""Builds with each tool in folders with odd names. Either all goes right, or dstruct refuses.

Right means: a second build does nothing, an edit to an import rebuilds, and so does its removal.
"""

import json
import os
import string
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

MODULE = Path(os.environ["DSTRUCT_ROOT"], "examples/cmake/Dstruct.cmake")
COMPILE = 'echo Compiling && dstruct compile main.dstruct -o "$$OUTPUT" --depfile main.d'

# The marks for which a refusal is the right answer.
REFUSED = {
    "make": "\t;\\",
    "ninja": "\t;\\\"&'*<>?^`|",
    "cmake-make": "\t;\\:[|",
    "cmake-ninja": "\t;\\\"#$&'*<>?^`|",
}
MARKS = string.punctuation.replace("/", "") + " \té"
PROJECT_FOLDERS = ["feat%2Fx", "label=linux", "my robot", "c++@2 (é)", "v[1]"]


class Project(NamedTuple):
    build: list[str | Path]
    output: Path


def set_up(tool: str, root: Path, folder: str) -> Project:
    """A build of `root/main.dstruct` that writes under `folder`."""
    output = f"{folder}/main.json"
    if tool == "make":
        recipe = f"{COMPILE} --depfile-format make"
        (root / "Makefile").write_text(f"%.json: main.dstruct\n\t{recipe}\n-include main.d\n")
        word = output.replace(" ", "\\ ").replace("=", "$(strip =)")
        goal = f"export OUTPUT := {output}\nall: {word}"
        return Project(["make", "--silent", "--eval", goal, "all"], root / output)
    if tool == "ninja":
        rule = f"rule c\n  command = {COMPILE} --depfile-format ninja\n  depfile = main.d\n"
        (root / "build.ninja").write_text(f"{rule}build {output.replace(' ', '$ ')}: c\n")
        return Project(["env", f"OUTPUT={output}", "ninja"], root / output)
    (root / "CMakeLists.txt").write_text(
        f'cmake_minimum_required(VERSION 3.20)\nproject(p NONE)\ninclude("{MODULE}")\n'
        "dstruct_compile(trees SOURCES main.dstruct)\n"
    )
    generator = "Ninja" if tool == "cmake-ninja" else "Unix Makefiles"
    subprocess.check_output(["cmake", "-S", root, "-B", root / folder, "-G", generator])
    return Project(["cmake", "--build", root / folder], root / folder / "trees/main.json")


def save(file: Path, text: str, after: Path | None = None) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)
    # A file system's clock may be coarse.
    while after and file.stat().st_mtime_ns <= after.stat().st_mtime_ns:
        file.touch()


def outcome(tool: str, root: Path, library: str, folder: str) -> str:
    imported, main = root / library / "lib.dstruct", root / "main.dstruct"
    save(imported, "tree L = first")
    # What a pattern would match in its place.
    save(root / library.replace("[1]", "1").replace("?", "1") / "lib.dstruct", "tree L = first")
    save(main, f"import {json.dumps(f'{library}/lib.dstruct')}  tree T = L")
    project = set_up(tool, root, folder)

    def build() -> tuple[int, str]:
        done = subprocess.run(project.build, cwd=root, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout + done.stderr

    def builds(word: str) -> bool:
        return build()[0] == 0 and word in project.output.read_text()

    status, log = build()
    if status != 0:
        is_refusal = "in a depfile" in log and not project.output.exists() and build()[0] != 0
        return "refused" if is_refusal else f"fails: {log}"
    status, log = build()
    if status != 0 or "Compiling" in log:
        return f"does not settle: {log}"
    save(imported, "tree L = second", after=project.output)
    if not builds("second"):
        return "is stale"
    imported.unlink()
    save(main, "tree T = third", after=project.output)
    return "right" if builds("third") else "stops when an import is deleted"


def main() -> None:
    faults = 0
    for tool, refused in REFUSED.items():
        libraries = ["a[1]b" if mark == "[" else f"a{mark}b" for mark in MARKS]
        cases = [("project", library, "out") for library in libraries]
        cases += [(folder, "lib", folder) for folder in PROJECT_FOLDERS]
        for root, library, folder in cases:
            expected = "refused" if set(library + folder) & set(refused) else "right"
            if tool == "cmake-make" and "%" in library + folder:
                # CMake writes an empty rule for each import, and Make takes this one for a pattern.
                expected = "stops when an import is deleted"
            with tempfile.TemporaryDirectory() as temporary:
                found = outcome(tool, Path(temporary, root), library, folder)
            if found != expected:
                print(f"{tool}, from {library!r} into {folder!r}: {found}; expected {expected}")
                faults += 1
        print(f"{tool}: tried {len(cases)} folders")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
