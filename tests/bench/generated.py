"""Times a tick of generated code beside its rivals, and the compilers on a large tree.

Usage: generated.py DSTRUCT [ticks|compilers]
Every leaf reads its answer from memory, and none is inlined. A figure is the fastest round.
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import generated_trees as trees
from measuring import Table

HERE = Path(__file__).resolve().parent
CORPUS = Path(os.environ["DSTRUCT_BTCPP_CORPUS"])
NAV2 = CORPUS / "ros-navigation+navigation2/navigate_to_pose_w_replanning_and_recovery.xml"
MANIFEST = """\
[package]
name = "ticks"
version = "0.0.0"
edition = "2024"
[dependencies]
bonsai-bt = "=0.14.0"
[workspace]
"""


class Case(NamedTuple):
    title: str
    xml: str
    # The leaves that do not succeed.
    answers: dict[str, str]
    tree: trees.Chain | None = None


def listed(shape: str, *widths: int) -> Case:
    tree = trees.priorities(*widths)
    answers = {leaf.name: leaf.answer for leaf in trees.leaves(tree) if leaf.answer != "S"}
    return Case(
        f"{sum(1 for _ in trees.walk(tree)):,} nodes{shape}", trees.xml(tree), answers, tree
    )


def nav2() -> Case:
    """Following a path, and planning again every hundredth tick."""
    text = re.sub(r' name="[^"]*"', "", NAV2.read_text())
    text = text.replace(re.search(r'<BehaviorTree ID="(\w+)"', text)[1], "T")
    return Case("Nav2's default tree", text, {"FollowPath": "R"})


def output(*command: str | Path, folder: Path) -> str:
    return subprocess.check_output(command, cwd=folder, text=True)


def answer_table(case: Case, names: list[str]) -> str:
    answers = {name.lower(): answer for name, answer in case.answers.items()}
    return ", ".join(
        str("RSF".index(answers.get(it.lower().replace("_", ""), "S"))) for it in names
    )


def write_c(dstruct: str, case: Case, folder: Path, rival: str) -> None:
    header = output(dstruct, "compile", "tree.xml", "--emit", "c", folder=folder)
    found = re.findall(r"^(\w+) T_(\w+)\((\s*void \*user[^)]*)\);", header, re.MULTILINE)
    bodies = {"bool": "((uint8_t *)user)[{}] == 1", "dstruct_status": "((uint8_t *)user)[{}]"}
    leaves = [
        f"{returns} T_{name}({params}) {{ return {bodies.get(returns, 'ms += 10').format(at)}; }}\n"
        for at, (returns, name, params) in enumerate(found)
    ]
    answers = answer_table(case, [name for _, name, _ in found])
    (folder / "tree.h").write_text(header)
    (folder / "leaves.c").write_text(f'#include "tree.h"\nstatic uint32_t ms;\n{"".join(leaves)}')
    (folder / "setup.h").write_text(
        f'#include "tree.h"\nenum {{ TICKS = {ticks(case)} }};\n'
        f"static uint8_t answers[] = {{{answers}}};\n{rival}"
    )


def write_rust(dstruct: str, case: Case, folder: Path) -> str:
    """The generated code, with leaves."""
    code = output(dstruct, "compile", "tree.xml", "--emit", "rust", folder=folder)
    trait = re.search(r"pub trait Leaves.*?\n    }", code, re.DOTALL)[0]
    found = re.findall(r"fn (\w+)(\([^)]*\)) -> (\w+);", trait)
    bodies = {
        "bool": "self.0[{}] == 1",
        "Status": "match self.0[{}] {{ 0 => Status::Running, 1 => Status::Success, "
        "_ => Status::Failure }}",
        "u32": "self.1 += 10; self.1",
    }
    methods = [
        f"#[inline(never)] fn {name}{params.replace('T::', '<Self as t::Types>::')} -> {returns} "
        f"{{ {bodies[returns].format(at)} }}\n"
        for at, (name, params, returns) in enumerate(found)
    ]
    types = [
        f"type {it} = &'static str;" for it in re.findall(r"^ +type (\w+):", code, re.MULTILINE)
    ]
    state = re.search(r"pub struct (\w+)", code)[1] + "<User>" * bool(types)
    return (
        f"{code}\nstruct User([u8; {len(found)}], u32);\ntype Tree = t::{state};\n"
        f"const ANSWERS: [u8; {len(found)}] = [{answer_table(case, [it[0] for it in found])}];\n"
        f"impl t::Leaves for User {{ {''.join(methods)} }}\n"
        + f"impl t::Types for User {{ {' '.join(types)} }}\n"
        * bool(types)
    )


def ticks(case: Case) -> int:
    """In a round, which then takes about a millisecond."""
    return max(200, 2_000_000 // case.xml.count("<"))


def time_ticks(dstruct: str, folder: Path) -> int:
    headings = ["C, ns", "Rust, ns", "BehaviorTree.CPP ÷ C, Rust", "bonsai-bt ÷ Rust"]
    table = Table("tree", *headings, "C ÷ by hand", "Rust ÷ by hand", "bytes in C, Rust")
    (folder / "Cargo.toml").write_text(MANIFEST)
    (folder / "src").mkdir()
    cases = [listed("", 7), nav2(), listed("", 12, 12), listed(", flat", 143)]
    for case in cases:
        (folder / "tree.xml").write_text(case.xml)
        write_c(
            dstruct, case, folder, trees.c_by_hand(case.tree) if case.tree else trees.NO_C_RIVAL
        )
        output(
            "gcc", "-O2", "-I.", HERE / "generated_main.c", "leaves.c", "-o", "in-c", folder=folder
        )
        (folder / "src/main.rs").write_text(
            "#![allow(warnings)]\n"
            + (HERE / "generated_main.rs").read_text()
            + f"const TICKS: u32 = {ticks(case)};\n{write_rust(dstruct, case, folder)}"
            + (trees.rust_rivals(case.tree) if case.tree else trees.NO_RUST_RIVALS)
        )
        output("cargo", "build", "--quiet", "--release", "--target-dir=target", folder=folder)

        plans = [f"{name}={answer}" for name, answer in case.answers.items()]
        engine = output(
            os.environ["DSTRUCT_REALTICK_LYRICAL"],
            "bench",
            folder / "tree.xml",
            *plans,
            folder=folder,
        )
        engine = float(re.search(r"min (\d+)", engine)[1])
        c, c_hand, c_bytes = map(float, output("./in-c", folder=folder).split())
        rust, rust_hand, bonsai, rust_bytes = map(
            float, output("target/release/ticks", folder=folder).split()
        )
        assert min(c, rust) > 0, "the tree stopped running"

        def ratio(value: float, is_met: bool, case: Case = case) -> str:
            """The targets are for the first tree."""
            figure = f"{value:.0f}×" if value >= 20 else f"{value:.2f}×"
            return table.judge(figure, is_met or case is not cases[0]) if value > 0 else ""

        table.row(
            case.title,
            f"{c:.1f}",
            f"{rust:.1f}",
            ", ".join(ratio(engine / ours, engine / ours >= 100) for ours in (c, rust)),
            ratio(bonsai / rust, bonsai / rust >= 5),
            ratio(c / c_hand, c / c_hand <= 2),
            ratio(rust / rust_hand, rust / rust_hand <= 2),
            f"{c_bytes:.0f}, {rust_bytes:.0f}",
        )
    return table.misses


def cpu_seconds(*command: str | Path, folder: Path) -> float:
    """Of all threads, so it is what one core would take."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output(*command, folder=folder)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def time_compilers(dstruct: str, folder: Path) -> int:
    rustc = ["rustc", "--edition=2024", "--crate-type=lib", "--emit=link", "-Awarnings", "large.rs"]
    commands = {
        "gcc": ["gcc", "-c", "large.c"],
        "gcc -O2": ["gcc", "-O2", "-c", "large.c"],
        "clang -O2": ["clang", "-O2", "-c", "large.c"],
        "rustc": rustc,
        "rustc -O": [*rustc, "-O"],
    }
    table = Table("tree", *(f"{name}, s" for name in commands))
    for case in [listed("", 10, 12, 12), listed(", flat", 1429)]:
        (folder / "tree.xml").write_text(case.xml)
        write_c(dstruct, case, folder, "")
        (folder / "large.c").write_text(
            '#include "tree.h"\n'
            "int step(T *tree, void *user) { T_halt(tree, user); return T_tick(tree, user); }\n"
        )
        (folder / "large.rs").write_text(
            write_rust(dstruct, case, folder).replace("struct User", "pub struct User")
            + "#[inline(never)] pub fn step(tree: &mut Tree, user: &mut User) -> Status "
            + "{ tree.halt(user); tree.tick(user) }\n"
        )
        times = [cpu_seconds(*command, folder=folder) for command in commands.values()]
        table.row(case.title, *(table.judge(f"{it:.1f}", it < 60) for it in times))
    return table.misses


if __name__ == "__main__":
    parts, misses = {"ticks": time_ticks, "compilers": time_compilers}, 0
    for part in sys.argv[2:] or parts:
        with tempfile.TemporaryDirectory() as temporary:
            misses += parts[part](str(Path(sys.argv[1]).resolve()), Path(temporary))
        print()
    sys.exit(1 if misses else 0)
