"""How host nodes tick their children, as in version 4 of BehaviorTree.CPP.

Each function is one run of a node. It yields whenever the node is running, and returns its label.
A child that is still running then is halted for it.
"""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

Node = Child = Any
Run = Generator[None, None, str]


def resume(child: Child) -> Run:
    """Ticks a running child in each later tick, until it returns."""
    while True:
        yield
        if label := child.tick():
            return label


def decorate(node: Node, **changes: str) -> Run:
    label = node.children[0].tick() or (yield from resume(node.children[0]))
    return changes.get(label, label)


def sequence(node: Node, onward: str, rests: bool = False, remembers: bool = False) -> Run:
    """If it `rests`, the tick ends after a child that took no time."""
    node.place = node.place if remembers else 0
    for child in node.children[node.place :]:
        at_once = child.tick()
        if (label := at_once or (yield from resume(child))) != onward:
            return label
        node.place += 1
        if rests and at_once and node.place < len(node.children):
            yield
    node.place = 0
    return onward


def reactive(node: Node, onward: str) -> Run:
    while True:
        for child in node.children:
            if (label := child.tick()) != onward:
                break
        if label:
            return label
        for other in node.children:
            if other is not child:
                other.halt()
        yield


def repeat(node: Node, onward: str, port: str) -> Run:
    """The tick ends after a round that took no time."""
    rounds, child = 0, node.children[0]
    limit = node.number(port)
    while rounds < limit or limit == -1:
        at_once = child.tick()
        if (label := at_once or (yield from resume(child))) != onward:
            return label
        rounds += 1
        if at_once and rounds != limit:
            yield
    return onward


def threshold(node: Node, port: str, default: int) -> int:
    """A negative one counts back, so -1 is all the children."""
    count = node.number(port, default)
    return count if count >= 0 else max(len(node.children) + 1 + count, 0)


def parallel(node: Node) -> Run:
    labels: dict[Child, str | None] = {}
    needed, fatal = threshold(node, "success_count", -1), threshold(node, "failure_count", 1)
    while True:
        for child in node.children:
            labels[child] = labels.get(child) or child.tick()
            successes, failures = (list(labels.values()).count(label) for label in "sf")
            if successes >= needed:
                return "s"
            if failures == fatal or failures + needed > len(node.children):
                return "f"
        yield


def parallel_all(node: Node) -> Run:
    labels = [child.tick() for child in node.children]
    while not all(labels):
        yield
        labels = [label or child.tick() for label, child in zip(labels, node.children, strict=True)]
    return "s" if labels.count("f") < threshold(node, "max_failures", 1) else "f"


HOSTS: dict[str, Callable[[Node], Run]] = {
    "Sequence": partial(sequence, onward="s"),
    "Fallback": partial(sequence, onward="f"),
    "AsyncSequence": partial(sequence, onward="s", rests=True),
    "AsyncFallback": partial(sequence, onward="f", rests=True),
    "SequenceWithMemory": partial(sequence, onward="s", rests=True, remembers=True),
    "ReactiveSequence": partial(reactive, onward="s"),
    "ReactiveFallback": partial(reactive, onward="f"),
    "Parallel": parallel,
    "ParallelAll": parallel_all,
    "Repeat": partial(repeat, onward="s", port="num_cycles"),
    "RetryUntilSuccessful": partial(repeat, onward="f", port="num_attempts"),
    "Inverter": partial(decorate, s="f", f="s"),
    "ForceSuccess": partial(decorate, f="s"),
    "ForceFailure": partial(decorate, s="f"),
    "SubTree": decorate,
    # A node of your own needs only a line like this.
    "Retry": partial(repeat, onward="f", port="times"),
}
