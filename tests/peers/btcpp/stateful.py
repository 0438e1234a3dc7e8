"""Ticks trees in BehaviorTree.CPP before and after an import and an export.

Usage: stateful.py TREES    with ../ticks on PYTHONPATH
"""

import os
import re
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random
from xml.etree import ElementTree

from command import dstruct
from random_trees import TIMED, Node, definitions, document, loads, random_steps, random_tree
from real_engine import Case, tick

STEPS = 12
TREES_PER_FILE = 100
MODEL = '<Action ID="Act"/><Action ID="Sync"/><Condition ID="Cond"/>'
# The nodes that an import may write as operators, for some that it never does.
REACTIVE = {
    "Sequence": "ReactiveSequence",
    "PipelineSequence": "ReactiveSequence",
    "Fallback": "ReactiveFallback",
    "IfThenElse": "WhileDoElse",
    "ForceSuccess": "Inverter",
    "ForceFailure": "Inverter",
}


def vary(random: Random, node: Node, tree: str) -> str:
    """Adds what a round trip might lose, and gives the models of the subtrees."""
    models = ""
    if node.tag == "SubTree":
        tree = f"{tree}_{node.attributes['name']}"
        # A port that is given or left to its default, and a key that is private to the subtree.
        test = Node("ScriptCondition", {"code": "level == 1"})
        steps = [Node("Script", {"code": "_own := 2"}), Node("ForceSuccess", {}, [test])]
        node.children[0].attributes.setdefault("_skipIf", "level == 1 && _own == 2")
        node.children = [Node("Sequence", {}, steps + node.children)]
        if node.attributes.get("_autoremap") == "true" or random.random() < 0.5:
            node.attributes["level"] = random.choice(["0", "0", "1", "{@p}"])
        port = f'<input_port name="level" default="{random.choice([0, 0, 1])}"/>'
        models = f'<SubTree ID="{tree}">{port}</SubTree>'
    elif node.children and node.tag not in TIMED and random.random() < 0.85:
        node.attributes.pop("name", None)
        if random.random() < 0.7 and not any(it.tag.startswith("Async") for it in node.children):
            node.tag = REACTIVE.get(node.tag, node.tag)
    return models + "".join(vary(random, child, tree) for child in node.children)


def with_model(trees: str, entries: str, main: str) -> str:
    return document(f"{trees}<TreeNodesModel>{entries}</TreeNodesModel>", main)


def round_trip(xml: str) -> tuple[str, str]:
    """The source text, and its export."""
    source = dstruct("import", "-", "--use", "nav2_lyrical", stdin=xml).stdout
    return source, dstruct("compile", "-", "--emit", "btcpp", stdin=source).stdout


def parts(xml: str, path: str) -> dict[str, str]:
    """The elements at `path`, by the main tree that they belong to."""
    found: dict[str, str] = {}
    for element in ElementTree.fromstring(xml).findall(path):
        main = element.attrib["ID"].partition("_")[0]
        found[main] = found.get(main, "") + ElementTree.tostring(element, encoding="unicode")
    return found


def compare(seeds: range, tally: Counter) -> None:
    cases, all_trees, all_models = {}, "", MODEL
    for seed in seeds:
        random, name = Random(seed), f"T{seed}"
        root = random_tree(random, "lyrical")
        steps, models = random_steps(random, root, STEPS), vary(random, root, name)
        assert loads(root)
        trees = definitions(root, name)
        leaves = [root.names(tag) for tag in ["Act", "Sync", "Cond"]]
        cases[name] = Case(with_model(trees, models, name), steps, *leaves)
        all_trees, all_models = all_trees + trees, all_models + models
    source, xml = round_trip(with_model(all_trees, all_models, f"T{seeds[0]}"))
    trees, models = parts(xml, "BehaviorTree"), parts(xml, "TreeNodesModel/SubTree")
    exported = [
        replace(case, xml=with_model(trees[name], models.get(name, ""), name))
        for name, case in cases.items()
    ]
    before, after = tick(list(cases.values()), "lyrical"), tick(exported, "lyrical")
    for case, export, old, new in zip(cases.values(), exported, before, after, strict=True):
        assert old == new, f"{case.xml}\nbecame\n{export.xml}\n{old}\n{new}"
        tally["ticks"] += len(old)
        tally["events"] += sum(len(line["events"]) for line in old)
    tally["trees"] += len(cases)
    code = re.sub(r'"[^"]*"', "", source)
    tally["operators"] += len(re.findall(r"->|\?|!|\bthen\b", code))
    tally["subtrees"] += all_models.count("<SubTree")


def compare_fixtures() -> None:
    """The documents that once changed. A `plan` comment gives each leaf's status on each tick."""
    folder = Path(os.environ["DSTRUCT_ROOT"], "compiler/import/tests/fixtures/round-trip")
    for name in ["while-wrapper", "no-format", "private-key", "dup-name", "two-async", "lib"]:
        xml = (folder / f"{name}.xml").read_text()
        plans = dict(re.findall(r"(\w+)=([SFR]+)\b", xml))
        results = {"S": "s", "F": "f", "R": None}
        steps = [
            {
                "returns": {
                    leaf: results[plan[min(n, len(plan) - 1)]] for leaf, plan in plans.items()
                }
            }
            for n in range(3)
        ]
        documents = [xml, round_trip(xml)[1]]
        if name == "lib":
            caller = '<BehaviorTree ID="Main"><SubTree ID="Sub"/></BehaviorTree><BehaviorTree'
            start = '<root BTCPP_format="4" main_tree_to_execute="Main">'
            documents = [
                re.sub(r"<root.*?<BehaviorTree", start + caller, it, flags=re.S) for it in documents
            ]
        old, new = tick([Case(it, steps, action_types=list(plans)) for it in documents], "lyrical")
        assert old == new and not any("error" in line for line in old), (name, old, new)


def main() -> None:
    count = int(sys.argv[1])
    compare_fixtures()
    tally: Counter[str] = Counter()
    for first in range(0, count, TREES_PER_FILE):
        compare(range(first, min(first + TREES_PER_FILE, count)), tally)
    assert tally["operators"] > count // 4 and tally["subtrees"] > count // 50, tally
    print("A round trip changes no event:", ", ".join(f"{n} {what}" for what, n in tally.items()))


if __name__ == "__main__":
    main()
