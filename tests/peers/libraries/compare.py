"""Compares each library with its references. They must differ just as differences.toml says."""

import os
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

from models import Model, Port, read_library, read_xml
from nav2_source import read_source

LIBRARIES = Path(os.environ["DSTRUCT_ROOT"], "compiler/db/src/library")
DISTRIBUTIONS = ["humble", "jazzy", "kilted", "lyrical"]


def names_differences(ours: dict, theirs: dict, prefix: str = "") -> Iterator[str]:
    yield from (f"+{prefix}{name}" for name in ours.keys() - theirs.keys())
    yield from (f"-{prefix}{name}" for name in theirs.keys() - ours.keys())


def differences(ours: Model, theirs: Model, has_gaps: bool) -> Iterator[str]:
    """With `has_gaps`, a type or default that they leave out is no difference."""
    yield from names_differences(ours, theirs)
    for name in ours.keys() & theirs.keys():
        our, their = ours[name], theirs[name]
        if our.category != their.category:
            yield f"{name}: {our.category}, not {their.category}"
        yield from names_differences(our.ports, their.ports, f"{name}.")
        for port in our.ports.keys() & their.ports.keys():
            for field, a, b in zip(Port._fields, our.ports[port], their.ports[port], strict=True):
                if a != b and not (has_gaps and b is None):
                    yield f"{name}.{port}: {field} {a}, not {b}"


def pairs() -> Iterator[tuple[str, Model, Model]]:
    for name in DISTRIBUTIONS:
        ours = read_library(LIBRARIES / f"nav2_{name}.dstruct")
        package = Path(os.environ["DSTRUCT_NAV2_SOURCES"], f"nav2-{name}", "nav2_behavior_tree")
        yield f"{name}-source", ours, read_source(package)
        yield f"{name}-model", ours, read_xml(package / "nav2_tree_nodes.xml")


def main() -> None:
    groups = tomllib.loads(Path(__file__).with_name("differences.toml").read_text())["group"]
    assert all(group["reason"] for group in groups)
    problems = []
    for reference, ours, theirs in pairs():
        found = set(differences(ours, theirs, has_gaps=reference.endswith("-model")))
        listed = {it for group in groups for it in group.get(reference, [])}
        problems += [f"{reference}: not listed: {it}" for it in sorted(found - listed)]
        problems += [
            f"{reference}: listed, but no longer so: {it}" for it in sorted(listed - found)
        ]
        ports = sum(len(node.ports) for node in ours.values())
        print(f"{reference}: {len(ours)} nodes, {ports} ports, {len(found)} differences")
    sys.exit("\n".join(problems) or None)


if __name__ == "__main__":
    main()
