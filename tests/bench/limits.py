"""Tries each limit from both sides, and inputs that are built to explode, under caps.

Each must give its result or a `limit` error, with the address space and processor time capped.
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from measuring import Table, save

GIB = 8
SECONDS = 120
FILE_BYTES = 256 << 20
CHAIN = 100_000

# In each item, `a` is its own name and `b` is the next one's.
CHAINS = [
    ("definitions that double 80 times", 80, "tree {a} = {b} ? {b}", True),
    ("host nodes that double 80 times", 80, "tree {a} = Both {{ {b}, {b} }}", True),
    ("conditions that double 80 times", 80, "condition {a} = {b} & ({b} | x)", False),
    ("100,000 conditions in a chain", CHAIN, "condition {a} = !{b}", False),
    ("100,000 definitions in a chain", CHAIN, "tree {a} = {b}", False),
    ("the same, each adding a node", CHAIN, "tree {a} = x -> {b}", True),
    ("the same, each adding a host node", CHAIN, "tree {a} = Retry {{ {b} }}", True),
    ("the same, each adding a guard", CHAIN, "rules {a} {{ when x => {b} }}", True),
]

SUBTREE_CHAINS = [
    ("100,000 definitions in a chain, with a library", CHAIN, "tree {a} = {b}", False),
    ("10,000 subtrees in a chain", CHAIN // 10, 'tree {a}(k) = {b}(k = "{{k}}")', False),
    ("100,000 subtrees in a chain", CHAIN, 'tree {a}(k) = {b}(k = "{{k}}")', True),
    ("subtrees that double 80 times", 80, 'tree {a}(k) = {b}(k = "{{j}}") ? {b}', True),
]

Source = Callable[[], Iterable[str]]


def comment_of(size: int) -> Iterator[str]:
    yield from ["/" * 1023 + "\n"] * (size // 1024)
    yield "\n" * (size % 1024)


def nested(
    opening: str, core: str, closing: str, depth: int, start: str = "tree T = "
) -> list[str]:
    return [start, opening * depth, core, closing * depth]


def nodes(total: int) -> Iterator[str]:
    """A row of 1,000, used until the file has `total`."""
    copies, rest = divmod(total - 1000, 1000)
    yield "tree Row = " + " -> ".join(["a"] * 1000)
    yield "\ntree T = " + " ? ".join(["Row"] * copies + ["b"] * rest)


def arcs(total: int) -> Iterator[str]:
    """100 labels out of each node of a long row, and a path for the rest."""
    # Row has 999 arcs. Each copy has 999 too, 100,000 to the end, and 1,000 to the next copy.
    copies, rest = divmod(total - 999 + 1000, 101_999)
    yield "tree Row = " + " -> ".join(["a"] * 1000)
    yield "\nstructure S { node many = " + " ? ".join(["Row"] * copies)
    yield "\nmany -" + ",".join(f"r{n}" for n in range(100)) + "-> end }"
    yield "\ntree Rest = " + " -> ".join(["b"] * (rest + 1))


def long_names(copies: int) -> Iterator[str]:
    yield f"tree Long = {'a' * (1 << 20)}\ntree T = " + " -> ".join(["Long"] * (copies - 1))


def chain(count: int, item: str) -> Iterator[str]:
    yield "tree T = D0 -> D1\n"
    yield from (item.format(a=f"D{n}", b=f"D{n + 1}") + "\n" for n in range(count))


def subtree_chain(count: int, item: str) -> Iterator[str]:
    yield "use btcpp\n"
    yield from chain(count, item)


def nested_xml(depth: int) -> list[str]:
    start = '<root BTCPP_format="4"><BehaviorTree ID="T">'
    return [*nested("<Hold>", "<a/>", "</Hold>", depth, start), "</BehaviorTree></root>"]


def import_chain(folder: Path) -> Iterator[str]:
    for n in range(CHAIN // 10):
        (folder / f"{n}.dstruct").write_text(f'import "{n + 1}.dstruct" tree D{n} = D{n + 1}')
    (folder / f"{CHAIN // 10}.dstruct").touch()
    yield 'import "0.dstruct" tree T = D0'


def cases(folder: Path) -> Iterator[tuple[str, Source, bool]]:
    """Each with whether it should be refused."""
    for title, write, most in [
        ("a file of {:,} bytes", comment_of, FILE_BYTES),
        ("{:,} nested brackets", lambda n: nested("(a -> ", "b", " ? c)", n), 1000),
        ("{:,} nested host nodes", lambda n: nested("Retry { ", "a", " }", n), 1000),
        (
            "{:,} nested brackets in a formula",
            lambda n: nested("!(a & ", "b", ")", n, "always "),
            1000,
        ),
        ("{:,} nodes", nodes, 5_000_000),
        ("{:,} arcs", arcs, 20_000_000),
        ("{:,} MiB of names", long_names, 2048),
    ]:
        for size in (most, most + 1):
            yield title.format(size), partial(write, size), size > most
    yield "a million open brackets", partial(nested, "(", "", "", 10 * CHAIN), True
    for title, count, item, is_refused in CHAINS:
        yield title, partial(chain, count, item), is_refused
    for title, count, item, is_refused in SUBTREE_CHAINS:
        yield title, partial(subtree_chain, count, item), is_refused
    for depth in (1000, 1002):
        yield f"{depth:,} nested elements of XML", partial(nested_xml, depth), depth > 1000
    yield "10,000 imports in a chain", partial(import_chain, folder), False


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (GIB << 30, GIB << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))


def main(dstruct: str, folder: Path) -> None:
    table = Table("input", "outcome", "s")
    for title, source, is_refused in cases(folder):
        command = [dstruct, "compile", save(folder / "input", source())]
        start = time.perf_counter()
        run = subprocess.run(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, preexec_fn=cap
        )
        was_refused = run.returncode == 1 and b"error[limit]" in run.stderr
        outcome = "refused" if was_refused else "compiled" if run.returncode == 0 else "crashed"
        expected = "refused" if is_refused else "compiled"
        table.row(
            title, table.judge(outcome, outcome == expected), f"{time.perf_counter() - start:.2f}"
        )
    table.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(temporary))
