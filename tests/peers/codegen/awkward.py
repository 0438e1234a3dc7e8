"""Awkward names and text must give code that every tool accepts, and headers must get along."""

import re
import subprocess
from pathlib import Path

import toolchains
from toolchains import DIALECTS, STRICT, run

ROOT = Path(__file__).resolve().parents[3]
# The contract's declarations, which a compiler checks against the header's.
CONTRACT = """
#include "patrol.h"
Patrol tree = {0};
dstruct_status Patrol_tick(Patrol *tree, void *user);
void Patrol_halt(Patrol *tree, void *user);
bool Patrol_near(void *user);
dstruct_status Patrol_Dock(void *user, dstruct_call call);
typedef char statuses[DSTRUCT_RUNNING == 0 && DSTRUCT_SUCCESS == 1
    && DSTRUCT_FAILURE == 2 && DSTRUCT_SKIPPED == 3 ? 1 : -1];
typedef char calls[DSTRUCT_START == 0 && DSTRUCT_TICK == 1 && DSTRUCT_HALT == 2 ? 1 : -1];
"""


def generated(name: str, text: str) -> tuple[Path, Path]:
    source = Path(f"{name}.dstruct")
    source.write_text(text)
    return toolchains.generate(source, Path.cwd())


def awkward_names() -> None:
    text = Path(__file__).with_name("awkward.dstruct").read_text()
    unseen = "/// \u202e reversed, \u2066 isolated, \x1b[0m\ntree Unseen = Dock\n"
    header, rust = generated("awkward", text + unseen)
    toolchains.lint(header, rust)
    for output in [header, rust]:
        assert not re.search("[\u202e\u2066\x1b\r]", output.read_bytes().decode()), output
    leaves = re.findall(r"(\w+)\(\s*void \*user", header.read_text())
    assert len(leaves) == len(set(leaves)) > 50, "two leaves share a function in C"
    doctests = run("rustdoc", "--edition=2024", "--test", "bare.rs")
    assert "running 0 tests" in doctests, doctests
    for shared in ["Leaves", "Types", "Unseen", "a name that is long, and has spaces 北京"]:
        toolchains.lint(*toolchains.generate(Path("awkward.dstruct"), Path.cwd(), shared))
    print("ok: awkward names and text")


def examples() -> None:
    sources = sorted(ROOT.glob("examples/*/*.dstruct")) + sorted(ROOT.glob("examples/*.dstruct"))
    # This one has a host node of unknown behaviour.
    sources.remove(ROOT / "examples/guard.dstruct")
    for source in sources:
        toolchains.lint(*toolchains.generate(source, Path.cwd()))
    game = ROOT / "examples/game/trees/enemies.dstruct"
    toolchains.lint(*toolchains.generate(game, Path.cwd(), "Enemy"))
    print(f"ok: {len(sources) + 1} examples")


def headers_together() -> None:
    generated("patrol", "condition near  action Dock  tree Patrol = near ? Dock")
    generated("labelled", "action A, B  tree Labelled = A *m B")
    generated("other", "action A, B  tree Other = A *n B")
    for dialect in DIALECTS:
        text = f'#include "labelled.h"\n#include "patrol.h"\n{CONTRACT}'
        run(*dialect, *STRICT, "-fsyntax-only", "-I.", "-", stdin=text)
    command = [*DIALECTS[0], "-fsyntax-only", "-I.", "-"]
    text = '#include "labelled.h"\n#include "other.h"\n'
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    assert "an earlier header has other labels" in done.stderr, done.stderr
    print("ok: headers have the promised signatures, and get along")


if __name__ == "__main__":
    awkward_names()
    examples()
    headers_together()
