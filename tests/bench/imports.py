"""Measures how `import` grows from 100,000 to a million nodes, in time and in memory.

Usage: imports.py PATH_OF_RELEASE_DSTRUCT
"""

import json
import sys
from collections.abc import Callable, Iterator

from measuring import Writer, growth


def wide_xml(size: int) -> Iterator[str]:
    yield '<root BTCPP_format="4"><BehaviorTree ID="T"><ReactiveFallback>\n'
    for n in range(size // 2):
        yield f'<ReactiveSequence><c{n}/><Go to="{n}"/></ReactiveSequence>\n'
    yield "</ReactiveFallback></BehaviorTree></root>\n"


def many_trees_xml(size: int) -> Iterator[str]:
    yield '<root BTCPP_format="4">\n'
    for n in range(size // 5):
        children = f'<Condition ID="c{n}"/><a/><b p="{n}"/><SubTree ID="T{n + 1}"/>'
        yield f'<BehaviorTree ID="T{n}"><Sequence>{children}</Sequence></BehaviorTree>\n'
    yield "</root>\n"


def ladder(size: int) -> Iterator[tuple[int, str, int]]:
    """One prime module."""
    for n in range(size - 2):
        yield from [(n, "s", n + 1), (n, "f", n + 2)]


def alternating(size: int) -> Iterator[tuple[int, str, int]]:
    return ((n, "sf"[n % 2], n + 1) for n in range(size - 1))


def distinct_labels(size: int) -> Iterator[tuple[int, str, int]]:
    return ((n, f"r{n}", n + 1) for n in range(size - 1))


Arcs = Callable[[int], Iterator[tuple[int, str, int]]]


def as_dot(arcs: Arcs) -> Writer:
    def write(size: int) -> Iterator[str]:
        yield "digraph G {\n"
        yield from (f"a{tail} -> a{head} [label={label}]\n" for tail, label, head in arcs(size))
        yield "}\n"

    return write


def as_json(arcs: Arcs) -> Writer:
    def items(values: Iterator[dict]) -> Iterator[str]:
        return (
            "," * (n > 0) + json.dumps(it, separators=(",", ":")) for n, it in enumerate(values)
        )

    def write(size: int) -> Iterator[str]:
        yield '{"format":"dstruct","version":1,"structures":[{"name":"G","nodes":['
        yield from items({"id": n, "action": f"a{n}", "kind": "action"} for n in range(size))
        yield '],"edges":['
        yield from items({"source": a, "target": b, "label": label} for a, label, b in arcs(size))
        yield "]}]}\n"

    return write


INPUTS: dict[str, Writer] = {
    "XML, a wide tree": wide_xml,
    "XML, many small trees": many_trees_xml,
    "DOT, one prime graph": as_dot(ladder),
    "DOT, labels that all differ": as_dot(distinct_labels),
    "JSON, one prime graph": as_json(ladder),
    "JSON, a deep alternating BT": as_json(alternating),
}


if __name__ == "__main__":
    growth(sys.argv[1], ((title, ["import"], write) for title, write in INPUTS.items()))
