"""Decides claims about random XML trees with dstruct and NuSMV, and replays counterexamples.

NuSMV is a second opinion only where the export unrolls the nodes' code. For trees with keys or
unbounded loops, the export is the graph of runs that dstruct itself found, and a wrong graph would
mislead both alike. Those comparisons test only the search of that graph, and are counted apart.

Usage: stateful.py TREES    It needs ../spot and ../ticks on PYTHONPATH.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import nusmv
import real_engine
from program import dstruct
from random_trees import DECLARATIONS, KEYS, Generator, Node, definitions, document

EVENTS = ["ticked", "started", "succeeded", "failed", "halted", "running"]
CLAIMS = [
    "G ({} => {})",
    "G ({} => X ({} | {}))",
    "G ({} => F {})",
    "G F {} => G F {}",
    "G ({} => ({} W {}))",
    "F G {} | ({} U {})",
]
MAX_NODES = 16
NUSMV_SECONDS = 20
AGREED = "agree with NuSMV"
CIRCULAR = "checked only on our own graph"
THROWN = "end in a throw"
# The variable that only an exported graph of runs has.
GRAPH_VARIABLE = "m_vertex"


def random_root(random: Random, release: str, has_keys: bool) -> Node:
    root = Generator(random, release, has_keys).tree(3)
    while sum(1 for _ in root.walk()) > MAX_NODES:
        root = Generator(random, release, has_keys).tree(3)
    # A tree that does not set its keys first will mostly throw, so only some are left so.
    if not has_keys or random.random() < 0.4:
        return root
    code = "; ".join(f"{key} := {random.choice(values)}" for key, values in KEYS.items())
    first = Node("Script", {"name": "first", "code": code})
    return Node("Sequence", {"name": "whole"}, [first, root])


def claims(random: Random, root: Node) -> str:
    names = [node.attributes["name"] for node in root.walk()]

    def atom() -> str:
        return f"{random.choice(['', '', '!'])}{random.choice(EVENTS)}({random.choice(names)})"

    fair = [name for name in root.names("Act") if random.random() < 0.3]
    lines = [f"always running({name}) => F !running({name})" for name in fair]
    lines += [f"verify T satisfies {claim.format(atom(), atom(), atom())}" for claim in CLAIMS]
    return "\n".join(lines) + "\n"


def in_tick(file: Path, steps: list[dict]) -> list[dict]:
    lines = "".join(json.dumps(step) + "\n" for step in steps)
    output = dstruct("tick", file, "T", "--json", "--states", "-", stdin=lines, statuses=(0, 1))
    return list(map(json.loads, output.splitlines()))


def in_engine(xml: str, root: Node, release: str, steps: list[dict]) -> list[dict]:
    case = real_engine.Case(xml, steps, root.names("Act"), root.names("Sync"), root.names("Cond"))
    return real_engine.tick([case], release)[0]


def check_replay(answers: list[dict], steps: list[dict], ends_in_throw: bool) -> None:
    told, found = ([(it["status"], it["events"]) for it in run] for run in (steps, answers))
    assert (found, "error" in answers[-1]) == (told, ends_in_throw), f"it replays as {answers}"


def compare_with_nusmv(file: Path, verdicts: list[str], tally: Counter) -> None:
    model = file.with_name("model.smv")
    model.write_text(dstruct("compile", "--emit", "smv", file))
    try:
        failures = nusmv.failures(model, NUSMV_SECONDS)
    except subprocess.TimeoutExpired:
        tally["too hard for NuSMV"] += len(verdicts)
        return
    is_circular = GRAPH_VARIABLE in model.read_text()
    for verdict, fails in zip(verdicts, failures, strict=True):
        if verdict != "unknown":
            assert fails == (verdict == "fails"), f"NuSMV finds these failures: {failures}"
            tally[CIRCULAR if is_circular else AGREED] += 1


def compare(release: str, seed: int, folder: Path, tally: Counter) -> None:
    random, has_keys = Random(f"{release} {seed}"), seed % 4 == 3
    root = random_root(random, release, has_keys)
    xml, file = document(definitions(root, "T"), "T"), folder / "claims.dstruct"
    (folder / "tree.xml").write_text(xml)
    file.write_text(f'use nav2_{release}\nimport "tree.xml"\n{DECLARATIONS}{claims(random, root)}')
    results = json.loads(dstruct("verify", "--json", file, statuses=(0, 1)))["results"]
    verdicts = [result["verdict"] for result in results]
    tally.update(verdicts)
    try:
        assert len(results) == len(CLAIMS)
        assert has_keys or "unknown" not in verdicts
        for run in (it["counterexample"] for it in results if it["verdict"] == "fails"):
            # Twice round the loop shows that it closes.
            steps = run["prefix"] + 2 * run["cycle"]
            assert not any("assume" in step for step in steps), "a run needs an invented answer"
            ends_in_throw = not run["cycle"]
            tally[THROWN] += ends_in_throw
            check_replay(in_tick(file, steps), steps, ends_in_throw)
            if real_engine.is_available(release):
                check_replay(in_engine(xml, root, release, steps), steps, ends_in_throw)
                tally["replayed in the engine"] += 1
        compare_with_nusmv(file, verdicts, tally)
    except AssertionError:
        shown = "\n".join(map(json.dumps, results))
        print(f"{release}, seed {seed}:\n{xml}\n{file.read_text()}{shown}", file=sys.stderr)
        raise


def main() -> None:
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for release in ["lyrical", "jazzy"]:
            for seed in range(int(sys.argv[1])):
                compare(release, seed, Path(folder), tally)
    print("Claims about ticks:", ", ".join(f"{n} {kind}" for kind, n in sorted(tally.items())))
    assert all(tally[kind] for kind in ["holds", "fails", AGREED, CIRCULAR, THROWN])


if __name__ == "__main__":
    main()
