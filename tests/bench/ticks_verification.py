"""Times `dstruct verify` on trees with memory, and beside NuSMV on what `--emit smv` writes.

Usage, with tests/tools/env.sh sourced: ticks_verification.py PATH_OF_RELEASE_DSTRUCT

Each time is that of a whole process with one claim, counterexample included. NuSMV is asked for
none. Public trees are read from DSTRUCT_BTCPP_CORPUS.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from measuring import ROOT, Cost, Table, best

sys.path.append(str(ROOT / "tests/peers/nusmv"))
import nusmv

CORPUS = Path(os.environ["DSTRUCT_BTCPP_CORPUS"])
NAV2 = CORPUS / "ros-navigation+navigation2/navigate_to_pose_w_replanning_and_recovery.xml"
NAV2_TREE = "NavigateToPoseWReplanningAndRecovery"
GIVES_UP = f"G (succeeded(BackUp) => failed({NAV2_TREE}))"
NAV2_CLAIMS = [
    ("lyrical", GIVES_UP, "holds"),
    ("jazzy", GIVES_UP, "fails"),
    ("lyrical", "G !(running(FollowPath) & running(Spin))", "holds"),
    ("lyrical", "G (started(Spin) => F (ticked(FollowPath) | !running(Spin)))", "fails"),
    ("lyrical", f"G (started(Spin) => F !running({NAV2_TREE}))", "fails"),
]
LIMIT_SECONDS = 60


class Bench:
    def __init__(self, dstruct: str, folder: str) -> None:
        self.dstruct, self.file = dstruct, Path(folder, "claim.dstruct")

    def decide(self, source: str, runs: int = 3) -> tuple[str, Cost]:
        self.file.write_text(source)
        command = [self.dstruct, "verify", "--json", f"--timeout={LIMIT_SECONDS}", self.file]
        done = subprocess.run(command, capture_output=True, check=False)
        results = json.loads(done.stdout)["results"]
        verdict = results[0]["verdict"] if results else "error"
        if verdict == "unknown" and "ran out of" not in results[0]["summary"]:
            verdict = "in doubt"
        return verdict, best(1 if verdict == "unknown" else runs, *command, status=done.returncode)

    def nusmv(self) -> tuple[str, float]:
        """On the last source."""
        model = self.file.with_suffix(".smv")
        export = [self.dstruct, "compile", "--emit", "smv", self.file]
        model.write_bytes(subprocess.check_output(export, stderr=subprocess.DEVNULL))
        start = time.perf_counter()
        try:
            [fails] = nusmv.failures(model, LIMIT_SECONDS)
        except subprocess.TimeoutExpired:
            return "unknown", LIMIT_SECONDS
        return "fails" if fails else "holds", time.perf_counter() - start


def about(xml: Path, tree: str, claim: str, release: str | None = None) -> str:
    library = f"use nav2_{release}\n" if release else ""
    return f'{library}import "{xml}"\nverify `{tree}` satisfies {claim}\n'


def balanced(nodes: int) -> str:
    """Sequences and Fallbacks in turn, two wide. Every third leaf is a condition."""
    numbers, leaves = count(), []

    def node(size: int, depth: int) -> str:
        if size < 3:
            number = next(numbers)
            leaves.append(f"c{number}" if number % 3 == 1 else f"A{number}")
            return leaves[-1]
        left = (size - 1) // 2 | 1
        children = node(left, depth + 1), node(size - 1 - left, depth + 1)
        return f"{'Fallback' if depth % 2 else 'Sequence'} {{ {', '.join(children)} }}"

    tree = node(nodes | 1, 0)
    actions = [leaf for leaf in leaves if leaf[0] == "A"]
    return (
        f"use btcpp\naction {', '.join(actions)}\n"
        f"condition {', '.join(leaf for leaf in leaves if leaf[0] == 'c')}\ntree T = {tree}\n"
        f"verify T satisfies G (running({actions[-1]}) => X !ticked({actions[1]}))\n"
    )


def corpus_claims() -> Iterator[tuple[str, str]]:
    """A safety and a response claim about the first and the last leaf of each file's main tree."""
    for xml in sorted(CORPUS.glob("*/*.xml")):
        # Some are not well-formed, although the engine reads them.
        text = re.sub(r"(?s)<!--.*?-->", "", xml.read_text())
        trees = dict(re.findall(r'(?s)<BehaviorTree\s+ID="(.*?)"(.*?)</BehaviorTree>', text))
        if not trees:
            continue
        main = re.search(r'main_tree_to_execute\s*=\s*"(.*?)"', text)
        name = main[1] if main and main[1] in trees else next(iter(trees))
        empty = re.findall(r'<(\w+)((?:"[^"]*"|[^">])*)/>', trees[name])
        leaves = [(re.findall(r'\bID="(.*?)"', rest) or [tag])[0] for tag, rest in empty]
        first, last = f"`{leaves[0]}`", f"`{leaves[-1]}`"
        safety = f"G !(running({first}) & running({last}))"
        for claim in [safety, f"G (ticked({first}) => F (ticked({last}) | !running(`{name}`)))"]:
            yield xml.name, about(xml, name, claim)


def alone(bench: Bench, table: Table) -> None:
    for release, claim, expected in NAV2_CLAIMS:
        verdict, cost = bench.decide(about(NAV2, NAV2_TREE, claim, release), runs=5)
        figure = table.judge(f"{cost.seconds * 1000:.0f} ms", cost.seconds < 1)
        assert verdict == expected, f"{claim} {verdict}"
        table.row(f"Nav2's default tree, {release}: `{claim}`", verdict, figure, "1 s")

    decided = [(name, *bench.decide(source, runs=1)) for name, source in corpus_claims()]
    refused = sorted({name for name, verdict, _ in decided if verdict == "error"})
    decided = [row for row in decided if row[1] != "error"]
    decided.sort(key=lambda row: row[2].seconds, reverse=True)
    for rank, (name, verdict, cost) in enumerate(decided):
        is_met = cost.seconds < 5 and verdict != "unknown"
        if rank < 3 or not is_met:
            figure = table.judge(f"{cost.seconds * 1000:.0f} ms", is_met)
            table.row(f"slowest of {len(decided)} public claims: {name}", verdict, figure, "5 s")
    doubts = sum(verdict == "in doubt" for _, verdict, _ in decided)
    table.row("public claims that are unknown, but not for want of time", "", str(doubts), "")
    if refused:
        table.row(f"with errors: {', '.join(refused)}", "none", "not run", "")

    verdict, cost = bench.decide(balanced(10_000))
    is_met = verdict == "holds" and cost.seconds < 10 and cost.mib < 1024
    figure = table.judge(f"{cost.seconds * 1000:.0f} ms, {cost.mib:.0f} MiB", is_met)
    table.row("a balanced tree of 10,001 nodes", verdict, figure, "10 s, 1 GiB")


def beside_nusmv(bench: Bench, table: Table) -> None:
    """NuSMV is stopped after a minute, so a ratio can be too low but not too high."""
    example = ROOT / "examples/nav2"
    again = "G (succeeded(BackUp) => ticked(ComputePathToPose))"
    problems = {
        "deliver.xml": about(example / "deliver.xml", "Deliver", again, "lyrical"),
        "mended.xml": about(example / "mended.xml", "Mended", again, "lyrical"),
        "31 balanced nodes": balanced(31),
        "127 balanced nodes": balanced(127),
        "Nav2's default tree": about(NAV2, NAV2_TREE, GIVES_UP, "lyrical"),
    }
    for title, source in problems.items():
        verdict, cost = bench.decide(source, runs=5)
        theirs, seconds = bench.nusmv()
        assert theirs in (verdict, "unknown"), f"{title}: {verdict}, but NuSMV says {theirs}"
        over, ratio = "over " * (theirs == "unknown"), seconds / cost.seconds
        figure = f"{cost.seconds * 1000:.1f} ms; NuSMV {over}{seconds:.2f} s, {ratio:,.0f}×"
        table.row(f"beside NuSMV: {title}", verdict, table.judge(figure, ratio >= 20), "20×")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if not NAV2.exists():
        sys.exit(f"{NAV2} is missing; set DSTRUCT_BTCPP_CORPUS")
    table = Table("problem", "verdict", "result", "target")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(sys.argv[1], folder)
        alone(bench, table)
        beside_nusmv(bench, table)
    table.finish()


if __name__ == "__main__":
    main()
