"""The trees on which generated code is timed, and the same trees for its rivals.

Each is a list of priorities. Every branch but the last is turned down by its three conditions, and
the last ends in an action that keeps running.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple


class Leaf(NamedTuple):
    number: int
    is_action: bool
    # What it returns: S, F or R.
    answer: str

    @property
    def name(self) -> str:
        return f"{'act' if self.is_action else 'test'}{self.number}"


class Chain(NamedTuple):
    is_sequence: bool
    children: list["Chain | Leaf"]


def priorities(*widths: int) -> Chain:
    """Fallbacks of these widths, one inside the other, over branches of seven nodes."""
    numbers = count(1)

    def node(widths: tuple[int, ...], is_last: bool) -> Chain:
        if widths:
            last = widths[0] - 1
            return Chain(
                False, [node(widths[1:], is_last and at == last) for at in range(last + 1)]
            )
        tests = [Leaf(next(numbers), False, answer) for answer in ("SFS" if is_last else "SFF")]
        actions = [Leaf(next(numbers), True, answer) for answer in "SR"]
        return Chain(True, [tests[0], Chain(False, tests[1:]), *actions])

    return node(widths, True)


def walk(node: Chain | Leaf) -> Iterator[Chain | Leaf]:
    yield node
    for child in getattr(node, "children", ()):
        yield from walk(child)


def leaves(tree: Chain) -> list[Leaf]:
    return [node for node in walk(tree) if isinstance(node, Leaf)]


def xml(tree: Chain) -> str:
    def element(node: Chain | Leaf) -> str:
        if isinstance(node, Leaf):
            return f"<{node.name}/>"
        tag = "ReactiveSequence" if node.is_sequence else "ReactiveFallback"
        return f"<{tag}>\n{''.join(map(element, node.children))}</{tag}>\n"

    model = [
        f'<{"Action" if it.is_action else "Condition"} ID="{it.name}"/>' for it in leaves(tree)
    ]
    return (
        f'<root BTCPP_format="4"><BehaviorTree ID="T">{element(tree)}</BehaviorTree>'
        f"<TreeNodesModel>{''.join(model)}</TreeNodesModel></root>"
    )


def branches(tree: Chain) -> Iterator[list[Leaf]]:
    return (leaves(node) for node in walk(tree) if isinstance(node, Chain) and node.is_sequence)


def c_by_hand(tree: Chain) -> str:
    """As a person would write it: a run of `if`s, and the number of the action that is running."""
    halts = [
        f"case {it.number}: T_{it.name}(user, DSTRUCT_HALT); break;"
        for it in leaves(tree)
        if it.is_action
    ]
    tests = [
        f"if (T_{a.name}(user) && (T_{b.name}(user) || T_{c.name}(user))) {{"
        f" status = RUN({first.name}, {first.number});"
        f" if (status == DSTRUCT_SUCCESS) status = RUN({then.name}, {then.number});"
        " if (status != DSTRUCT_FAILURE) goto done; }"
        for a, b, c, first, then in branches(tree)
    ]
    return f"""
#define RUN(name, number) \\
    (last = number, T_##name(user, running == number ? DSTRUCT_TICK : DSTRUCT_START))
__attribute__((noinline)) static dstruct_status by_hand(void *user) {{
    static int running;
    int last = 0;
    dstruct_status status = DSTRUCT_FAILURE;
    {" ".join(tests)}
done:
    if (running != last) switch (running) {{ {" ".join(halts)} }}
    running = status == DSTRUCT_RUNNING ? last : 0;
    return status;
}}
"""


def rust_rivals(tree: Chain) -> str:
    """The same by hand in Rust, and for bonsai-bt."""

    def run(leaf: Leaf) -> str:
        call = f"if *running == {leaf.number} {{ Call::Tick }} else {{ Call::Start }}"
        return f"last = {leaf.number}; status = user.{leaf.name}({call});"

    def behavior(node: Chain | Leaf) -> str:
        if isinstance(node, Leaf):
            return f"Behavior::Action({node.number})"
        children = ", ".join(map(behavior, node.children))
        kind = "Sequence" if node.is_sequence else "Select"
        return f"Behavior::{kind}(vec![{children}]).memory(false)"

    halts = [
        f"{it.number} => _ = user.{it.name}(Call::Halt)," for it in leaves(tree) if it.is_action
    ]
    tests = [
        f"if user.{a.name}() && (user.{b.name}() || user.{c.name}()) {{ {run(first)}"
        f" if status == Status::Success {{ {run(then)} }}"
        " if status != Status::Failure { break 'done; } }"
        for a, b, c, first, then in branches(tree)
    ]
    check = "{} => if user.{}() {{ Status::Success }} else {{ Status::Failure }},"
    calls = [
        ("{} => user.{}(Call::Tick)," if it.is_action else check).format(it.number, it.name)
        for it in leaves(tree)
    ]
    return f"""
#[inline(never)]
fn by_hand(running: &mut u32, user: &mut User) -> Status {{
    let (mut last, mut status) = (0, Status::Failure);
    'done: {{ {" ".join(tests)} }}
    if *running != last {{ match *running {{ {" ".join(halts)} _ => {{}} }} }}
    *running = if status == Status::Running {{ last }} else {{ 0 }};
    status
}}
fn behavior() -> Behavior<u32> {{ {behavior(tree)} }}
fn leaf(user: &mut User, number: u32) -> Status {{
    match number {{ {" ".join(calls)} _ => Status::Failure }}
}}
"""


# For a tree that has no such rivals. They fail, and so are not timed.
NO_C_RIVAL = "static dstruct_status by_hand(void *user) { (void)user; return DSTRUCT_FAILURE; }\n"
NO_RUST_RIVALS = """
fn by_hand(_: &mut u32, _: &mut User) -> Status { Status::Failure }
fn behavior() -> Behavior<u32> { Behavior::Action(0) }
fn leaf(_: &mut User, _: u32) -> Status { Status::Failure }
"""
