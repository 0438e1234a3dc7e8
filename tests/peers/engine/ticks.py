"""Records every status and event of random trees, step by step."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

import random_releases
import real_engine
import structures
from command import dstruct
from random_trees import (
    DECLARATIONS,
    Node,
    definitions,
    document,
    library,
    random_steps,
    random_tree,
)
from random_writes import random_writes
from real_engine import Case
from recording import Recording
from stateful import vary, with_model

STEPS = 20
# Below these, it matters whether a child is an action, an operator or a definition's name.
HOSTS = [
    "PipelineSequence {{ {}, Part, {} }}",
    "Sequence {{ {}, {} }}",
    "IfThenElse {{ {}, {} }}",
]


def without_unused_answers(step: dict, line: dict) -> dict:
    """Most leaves are not ticked in a step, and what they would have answered only takes room."""
    ticked = {event["node"] for event in line["events"] if event["event"] != "halt"}
    step = step | {
        "true": [name for name in step.get("true", ()) if name in ticked],
        "again": [name for name in step.get("again", ()) if name in ticked],
        "returns": {name: it for name, it in step.get("returns", {}).items() if name in ticked},
    }
    return {key: value for key, value in step.items() if value}


def in_short(line: dict) -> str:
    """Such as `s check:c1 start:a2`. The status is `-` while running and after a halt."""
    status = "throws" if "error" in line else line["status"] or "-"
    return " ".join([status, *(f"{it['event']}:{it['node']}" for it in line["events"])])


def runs(trees: list[tuple[dict, Case]], release: str) -> Iterator[dict]:
    """Adds `steps` to each tree's fields: its steps and their answers, up to a throw."""
    cases = [case for _, case in trees]
    cases = [
        replace(case, steps=list(map(without_unused_answers, case.steps, lines)))
        for case, lines in zip(cases, real_engine.tick(cases, release), strict=True)
    ]
    for (fields, _), case, lines in zip(
        trees, cases, real_engine.tick(cases, release), strict=True
    ):
        yield fields | {"steps": list(zip(case.steps, map(in_short, lines), strict=True))}


def in_xml(
    root: Node, name: str, steps: list[dict], model: str = "", release: str = "lyrical"
) -> tuple[dict, Case]:
    text = definitions(root, name)
    xml = with_model(text, model, name) if model else document(text, name, release)
    conditions = root.names("Cond", *random_releases.ROS_CONDITIONS)
    case = Case(xml, steps, root.names("Act"), root.names("Sync"), conditions)
    return {"tree": name, "text": text} | ({"model": model} if model else {}), case


def header(about: str, release: str, declarations: str = DECLARATIONS) -> dict:
    return {"about": about, "declarations": f"use {library(release)}\n{declarations}"}


def of_trees(release: str, count: int) -> Recording:
    trees = []
    for seed in range(count):
        random = Random(f"{release} {seed}")
        root = random_releases.random_tree(random, release)
        steps = random_releases.random_steps(random, root, release, STEPS)
        if seed % 3 == 0:
            for step in steps:
                step["again"] = [name for name in root.names("Act") if random.random() < 0.5]
        trees.append(in_xml(root, f"T{seed}", steps, release=release))
    yield header("Random trees of the library's nodes", release)
    yield from runs(trees, release)


def of_writes(count: int) -> Recording:
    steps = [{"keys": {"host": 1}}]
    trees = [in_xml(random_writes(Random(seed), 0), f"T{seed}", steps) for seed in range(count)]
    yield header("Keys that are written, copied and removed at random", "lyrical")
    yield from runs(trees, "lyrical")


def of_trees_to_import(count: int) -> Recording:
    trees = []
    for seed in range(count):
        random, name = Random(seed), f"T{seed}"
        root = random_tree(random, "lyrical")
        steps = random_steps(random, root, STEPS)
        trees.append(in_xml(root, name, steps, vary(random, root, name)))
    yield header("Random trees with what an import and an export might lose", "lyrical")
    yield from runs(trees, "lyrical")


def random_source(random: Random, name: str) -> str:
    forms = structures.ANY + HOSTS * random.randrange(2)
    main = structures.expression(random, random.randint(1, 3), forms)
    part = structures.expression(random, random.randrange(2), structures.ANY)
    return f"tree {name} = {main}\ntree Part = {part}\n".replace("Part", f"{name}Part")


def of_source(count: int) -> Recording:
    """The engine ticks what the `dstruct` on PATH exports."""
    actions, conditions = structures.ACTIONS, structures.CONDITIONS + structures.ATOMS

    def step(random: Random) -> dict:
        returns = {name: random.choice("sf") for name in actions if random.random() < 0.6}
        truths = [name for name in conditions if random.random() < 0.5]
        return {"true": truths, "returns": returns, "halt": random.random() < 0.05}

    first = header("Random source text, ticked as its export", "lyrical", structures.DECLARATIONS)
    trees = []
    for seed in range(count):
        random, name = Random(seed), f"T{seed}"
        text = random_source(random, name)
        export = ["compile", "-", "--emit", "btcpp", "--only", name]
        xml = dstruct(*export, stdin=first["declarations"] + text).stdout
        steps = [step(random) for _ in range(STEPS)]
        case = Case(xml, steps, actions, (), conditions, actions, conditions)
        trees.append(({"tree": name, "text": text}, case))
    yield first
    yield from runs(trees, "lyrical")
