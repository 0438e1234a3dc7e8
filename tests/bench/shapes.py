"""Source files that each strain the compiler in another way. Every action has a name of its own."""

from collections.abc import Iterator

from measuring import Writer


def wide_tree(size: int) -> Iterator[str]:
    yield "tree T = c0 -> A0\n"
    yield from (f"? c{n} -> A{n}\n" for n in range(1, size // 2))


def prime_graph(size: int) -> Iterator[str]:
    yield "structure S {\n"
    yield from (f"a{n} -s-> a{n + 1}  a{n} -f-> a{n + 2}\n" for n in range(size - 2))
    yield "}\n"


def else_if_chain(size: int) -> Iterator[str]:
    yield "tree T =\n"
    yield from (f"if c{n} then A{n} else\n" for n in range(size // 2))
    yield "Idle\n"


def alternating_arcs(size: int) -> Iterator[str]:
    """((((a0 -> a1) ? a2) -> a3) ? a4) and so on."""
    yield "structure S {\n"
    for n in range(1, size):
        yield from (f"a{tail} -{'fs'[n % 2]}-> a{n}\n" for tail in range(max(n - 2, 0), n))
    yield "}\n"


def small_definitions(size: int) -> Iterator[str]:
    return (f"tree T{n} = c{n} -> (A{n} ? B{n}) -> C{n} ? D{n}\n" for n in range(size // 5))


def distinct_labels(size: int) -> Iterator[str]:
    yield "structure S {\n"
    yield from (f"a{n} -r{n}-> a{n + 1}\n" for n in range(size - 1))
    yield "}\n"


SHAPES: dict[str, Writer] = {
    "a wide tree": wide_tree,
    "one prime graph": prime_graph,
    "an `else if` chain": else_if_chain,
    "a deep alternating BT, as arcs": alternating_arcs,
    "definitions of five nodes": small_definitions,
    "a path whose labels all differ": distinct_labels,
}
