"""Ticks random XML trees in `dstruct tick` and in the engine, and compares events and statuses.

Usage: compare.py TREES FIRST_SEED [RELEASE...]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import real_engine
import simulator
from random_trees import DECLARATIONS, definitions, document, random_steps, random_tree

STEPS = 20
TREES_IN_A_FILE = 500


def compare(seeds: range, release: str, folder: Path, tally: Counter) -> None:
    cases, texts = [], []
    for seed in seeds:
        random = Random(f"{release} {seed}")
        root = random_tree(random, release)
        texts.append(definitions(root, f"T{seed}"))
        leaves = root.names("Act"), root.names("Sync"), root.names("Cond")
        steps = random_steps(random, root, STEPS)
        cases.append(real_engine.Case(document(texts[-1], f"T{seed}"), steps, *leaves))
        tally["nodes"] += sum(1 for _ in root.walk())
    expected = real_engine.tick(cases, release)

    (folder / "nodes.dstruct").write_text(f"use nav2_{release}\n{DECLARATIONS}")
    (folder / "trees.xml").write_text(document("\n".join(texts), f"T{seeds[0]}"))
    all_three = list(zip(seeds, cases, expected, strict=True))
    runs = [(f"T{seed}", case.steps[: len(real)]) for seed, case, real in all_three]
    actual = simulator.tick(folder / "trees.xml", runs)

    for (seed, case, real), ours in zip(all_three, actual, strict=True):
        if found := simulator.difference(case.steps, real, ours):
            sys.exit(f"{release}, seed {seed}:\n{case.xml}\n{found}")
        tally["trees"] += 1
        tally["steps"] += len(real)
        for line in real:
            tally["throws" if "error" in line else f"status {line['status']}"] += 1
            tally.update(event["event"] for event in line["events"])


def main() -> None:
    count, first = int(sys.argv[1]), int(sys.argv[2])
    for release in sys.argv[3:] or ["lyrical", "jazzy"]:
        tally: Counter[str] = Counter()
        with tempfile.TemporaryDirectory() as folder:
            for start in range(first, first + count, TREES_IN_A_FILE):
                seeds = range(start, min(start + TREES_IN_A_FILE, first + count))
                compare(seeds, release, Path(folder), tally)
        # Three totals, throws, four statuses and four events: a generator that lost one is broken.
        assert len(tally) == 12 or count < TREES_IN_A_FILE, tally
        print(f"{release} agrees:", ", ".join(f"{n} {kind}" for kind, n in sorted(tally.items())))


if __name__ == "__main__":
    main()
