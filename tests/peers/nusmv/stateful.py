"""Decides claims about random XML trees with dstruct and NuSMV, and replays counterexamples.

The export encodes the nodes' code and the keys by itself, so NuSMV shares no search with dstruct.
A quarter of the trees have no keys, a quarter have keys on any port, and half have scripts with
counters, flags, modes and keys of the host.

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
# NuSMV needs about as long for these, once they have their scripts.
MAX_SCRIPTED_NODES = 9
NUSMV_SECONDS = 20
AGREED = "agree with NuSMV"
AGREED_WITH_KEYS = "of those with keys"
THROWN = "end in a throw"

HOST_KEYS = "key level: int\nkey order: string\n"
SETUP = "tries := 0; laps := 0; armed := false; mode := 'idle'"
TESTS = [
    *["@tries < 2", "@tries == 1", "@laps > 2", "@armed", "!@armed", "@tries > 0 && @armed"],
    *["@mode == 'dock'", "@mode != 'idle'", "@level < 20", "@level >= 50", "@order == 'go'"],
]
SCRIPTS = [
    *["@tries = @tries < 3 ? @tries + 1 : 0", "@tries = 0", "@laps += 1", "@laps = 0"],
    *["@armed = !@armed", "@armed = true", "@armed = @level > 20", "@mode = 'dock'"],
    *["@mode = 'idle'", "@mode = @armed ? 'fly' : 'dock'"],
]


def small_tree(random: Random, release: str, has_keys: bool, max_nodes: int) -> Node:
    root = Generator(random, release, has_keys).tree(3)
    while sum(1 for _ in root.walk()) > max_nodes:
        root = Generator(random, release, has_keys).tree(3)
    return root


def with_scripts(random: Random, root: Node) -> Node:
    """Gives some nodes a precondition or a script. The keys are set once, and outlast the tree."""
    for node in root.walk():
        if random.random() < 0.35:
            node.attributes[random.choice(["_skipIf", "_while"])] = random.choice(TESTS)
        if random.random() < 0.45:
            moment = random.choice(["_onSuccess", "_onFailure", "_post"])
            node.attributes[moment] = random.choice(SCRIPTS)
    setup = Node("Script", {"name": "setup", "code": SETUP})
    return Node("Sequence", {"name": "whole"}, [Node("RunOnce", {"name": "once"}, [setup]), root])


def with_first_values(random: Random, root: Node) -> Node:
    # A tree that does not set its keys first will mostly throw, so only some are left so.
    if random.random() < 0.4:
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


def compare_with_nusmv(file: Path, verdicts: list[str], has_keys: bool, counts: Counter) -> None:
    model = file.with_name("model.smv")
    model.write_text(dstruct("compile", "--emit", "smv", file))
    try:
        judged = nusmv.verdicts(model, NUSMV_SECONDS)
    except subprocess.TimeoutExpired:
        counts["too hard for NuSMV"] += len(verdicts)
        return
    assert has_keys or "open" not in judged
    for ours, theirs in zip(verdicts, judged, strict=True):
        if theirs == "open":
            counts["left open by the export"] += 1
        elif ours != "unknown":
            assert (theirs == "fails") == (ours == "fails"), f"NuSMV finds {judged}"
            counts[AGREED] += 1
            counts[AGREED_WITH_KEYS] += has_keys


def compare(release: str, seed: int, folder: Path, counts: Counter) -> None:
    random, has_keys, declarations = Random(f"{release} {seed}"), seed % 4 > 0, DECLARATIONS
    if not has_keys:
        root = small_tree(random, release, False, MAX_NODES)
    elif seed % 4 == 3:
        root = with_first_values(random, small_tree(random, release, True, MAX_NODES))
    else:
        root = with_scripts(random, small_tree(random, release, False, MAX_SCRIPTED_NODES))
        declarations += HOST_KEYS
    xml, file = document(definitions(root, "T"), "T"), folder / "claims.dstruct"
    (folder / "tree.xml").write_text(xml)
    file.write_text(f'use nav2_{release}\nimport "tree.xml"\n{declarations}{claims(random, root)}')
    results = json.loads(dstruct("verify", "--json", file, statuses=(0, 1)))["results"]
    verdicts = [result["verdict"] for result in results]
    counts.update(verdicts)
    try:
        assert len(results) == len(CLAIMS)
        assert has_keys or "unknown" not in verdicts
        for run in (it["counterexample"] for it in results if it["verdict"] == "fails"):
            # Twice round the loop shows that it closes.
            steps = run["prefix"] + 2 * run["cycle"]
            assert not any("assume" in step for step in steps), "a run needs an invented answer"
            ends_in_throw = not run["cycle"]
            counts[THROWN] += ends_in_throw
            check_replay(in_tick(file, steps), steps, ends_in_throw)
            # The engine's driver can give only a number to a key that no port has typed.
            sets_text = any("order" in step.get("keys", {}) for step in steps)
            if real_engine.is_available(release) and not sets_text:
                check_replay(in_engine(xml, root, release, steps), steps, ends_in_throw)
                counts["replayed in the engine"] += 1
        compare_with_nusmv(file, verdicts, has_keys, counts)
    except AssertionError:
        shown = "\n".join(map(json.dumps, results))
        print(f"{release}, seed {seed}:\n{xml}\n{file.read_text()}{shown}", file=sys.stderr)
        raise


def main() -> None:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for release in ["lyrical", "jazzy"]:
            for seed in range(int(sys.argv[1])):
                compare(release, seed, Path(folder), counts)
    print("Claims about ticks:", ", ".join(f"{n} {kind}" for kind, n in sorted(counts.items())))
    assert all(counts[kind] for kind in ["holds", "fails", AGREED, AGREED_WITH_KEYS, THROWN])


if __name__ == "__main__":
    main()
