"""Gives the steps of `dstruct tick` to the real engine, and its answers back in dstruct's terms."""

import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass

LETTERS = {"s": "S", "f": "F", None: "R"}
STATUSES = {"S": "s", "F": "f", "K": "skipped", "R": None, "-": None}
ENDS = ("DEAD", "LOOP")


@dataclass
class Case:
    """A document and its steps. Leaves are listed by instance name, or else by type."""

    xml: str
    steps: list[dict]
    actions: Sequence[str] = ()
    instants: Sequence[str] = ()
    conditions: Sequence[str] = ()
    # The node types to register as actions and as conditions, besides `Act`, `Sync` and `Cond`.
    action_types: Sequence[str] = ()
    condition_types: Sequence[str] = ()


def variable(release: str) -> str:
    return f"DSTRUCT_REALTICK_{release.upper()}"


def is_available(release: str) -> bool:
    return bool(os.environ.get(variable(release)))


def command(case: Case, step: dict) -> str:
    # In realtick a leaf that is not named succeeds.
    truths = step.get("true", ())
    plans = dict.fromkeys(case.actions, "R") | {
        it: "F" for it in case.conditions if it not in truths
    }
    for name, results in step.get("returns", {}).items():
        results = results if isinstance(results, list) else [results]
        plans[name] = "".join([LETTERS[result] for result in results])
    words = ["HALT" if step.get("halt") else "TICK"]
    words += [f"{name}={letters}" for name, letters in plans.items()]
    words += [f"@{key}={value}" for key, value in step.get("keys", {}).items()]
    words += [f"!{name}" for name in step.get("elapsed", ())]
    words += [f"^{name}" for name in step.get("again", ())]
    return " ".join(words)


def answer(case: Case, line: str) -> dict:
    status, *words = line.partition(" | ")[0].split()
    events = []
    for word in words:
        event, _, node = word.partition(":")
        events.append({"event": "start" if node in case.instants else event, "node": node})
    if status in STATUSES:
        return {"status": STATUSES[status], "events": events}
    return {"status": None, "events": events, "error": line.partition(" | ")[2]}


def tick(cases: Sequence[Case], release: str) -> list[list[dict]]:
    """Each case's lines as `dstruct tick --json` would print them, up to the first that throws.

    They stop before a tick that does not end.
    """
    script = []
    for case in cases:
        script.append(" ".join(["ACTS", *case.action_types]))
        script.append(" ".join(["CONDS", *case.condition_types]))
        script.append(f"CLIENTS {int(any('again' in step for step in case.steps))}")
        script.append(f"TREE {' '.join(case.xml.splitlines())}")
        script += [command(case, step) for step in case.steps]
    program = os.environ[variable(release)]
    # The engine prints its own warnings, which say nothing that the answers do not.
    done = subprocess.run(
        program, input="\n".join(script), capture_output=True, text=True, check=True
    )
    lines = iter(done.stdout.splitlines())
    answers = []
    for case in cases:
        loaded = [next(lines) for _ in range(4)]
        assert loaded == ["ok"] * 4, f"{loaded[-1]}\n{case.xml}"
        own = [next(lines) for _ in case.steps]
        answers.append([answer(case, line) for line in own if line.split()[0] not in ENDS])
    return answers
