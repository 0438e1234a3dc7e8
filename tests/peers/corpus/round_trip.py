"""Imports each XML file under a folder, checks it, exports it, and compares the two documents.

Usage: round_trip.py FOLDER
"""

import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from command import dstruct

EXPLICIT = {"Action", "Condition", "Control", "Decorator"}
SHARED = "__shared_blackboard"


class Node(NamedTuple):
    tag: str
    attributes: dict[str, str]
    children: list["Node"]


def parse(text: str) -> Element:
    """The engine takes raw `&`, `<` and line breaks in attributes, which XML does not."""

    def escape(match: re.Match[str]) -> str:
        if match[1] is None:
            return f"<!--{re.sub('[-<>&]', ' ', match[0])}-->"
        value = re.sub(r"&(?!#?\w+;)", "&amp;", match[1]).replace("<", "&lt;")
        return "=" + value.replace("\n", "&#10;").replace("\t", "&#9;")

    pattern = r"""<!--.*?-->|=\s*("[^"]*"|'[^']*')"""
    text = re.sub(r"<\?xml.*?\?>", "", text)
    return ElementTree.fromstring(re.sub(pattern, escape, text, flags=re.S))


def documents(path: Path) -> list[Element]:
    root = parse(path.read_text(encoding="utf-8-sig"))
    included = [it.attrib["path"] for it in root.findall("include") if "ros_pkg" not in it.attrib]
    return [root] + [document for name in included for document in documents(path.parent / name)]


class Project:
    """Trees as the engine builds them, with each subtree of version 3 as a SubTreePlus."""

    def __init__(self, roots: list[Element], is_version_3: bool) -> None:
        self.main = roots[0].get("main_tree_to_execute")
        self.defaults = {
            model.get("ID"): {
                it.get("name"): it.get("default") for it in model if it.get("default")
            }
            for root in roots
            for model in root.findall("TreeNodesModel/SubTree")
        }
        self.trees = {
            tree.get("ID", "MainTree"): self.node(tree[0], is_version_3)
            for root in roots
            for tree in root.findall("BehaviorTree")
        }

    def node(self, element: Element, is_version_3: bool) -> Node:
        attributes = dict(element.attrib)
        tag = attributes.pop("ID") if element.tag in EXPLICIT else element.tag
        if is_version_3:
            attributes = {name: re.sub(r"^\$(?=\{)", "", it) for name, it in attributes.items()}
            if tag == "SubTree":
                for port in attributes.keys() - {"ID", "name", SHARED}:
                    attributes[port] = "{" + attributes[port] + "}"
                    if attributes.get(SHARED) == "true" or attributes[port] == "{}":
                        del attributes[port]
                if SHARED in attributes:
                    attributes["__autoremap"] = attributes.pop(SHARED)
                tag = "SubTreePlus"
        elif tag == "SubTree" and attributes.get("_autoremap") != "true":
            attributes = self.defaults.get(attributes["ID"], {}) | attributes
        return Node(tag, attributes, [self.node(child, is_version_3) for child in element])


def first_difference(before: Node, after: Node) -> str | None:
    if (*before[:2], len(before.children)) != (*after[:2], len(after.children)):
        return f"{before[:2]} became {after[:2]}"
    return next(filter(None, map(first_difference, before.children, after.children)), None)


def node_comments(text: str) -> list[str]:
    """The words of the comments inside trees. An export must part two hyphens in a row."""
    trees = re.findall(r"<!--.*?-->|(<BehaviorTree\b.*?</BehaviorTree>)", text, flags=re.S)
    comments = re.findall(r"<!--(.*?)-->", "".join(trees), flags=re.S)
    return re.findall(r"\w+", " ".join(comments))


def models(roots: list[Element]) -> dict[tuple, tuple]:
    """Each node type's kind, and each port's direction, type, default and description."""
    found: dict[tuple, tuple] = {}
    for entry in (it for root in roots for it in root.findall("TreeNodesModel/*[@ID]")):
        if entry.tag in EXPLICIT and (entry.get("ID"),) not in found:
            found[(entry.get("ID"),)] = (entry.tag,)
            for port in (it for it in entry if it.tag.endswith("_port")):
                words = (port.get("description") or port.text or "").split()
                direction = port.tag.replace("bidirectional", "inout")
                details = (direction, port.get("type") or None, port.get("default"), words)
                found.setdefault((entry.get("ID"), port.get("name")), details)
    return found


def round_trip(path: Path, source: Path) -> int:
    dstruct("check", path)
    dstruct("import", path, "-o", source)
    dstruct("check", source)
    roots, exported = documents(path), dstruct("compile", source, "--emit", "btcpp").stdout
    comments = Counter(node_comments(path.read_text(encoding="utf-8-sig")))
    assert not (lost := comments - Counter(re.findall(r"\w+", exported))), lost
    old, new = models(roots), models([ElementTree.fromstring(exported)])
    assert not (changed := [key for key in old | new if old.get(key) != new.get(key)]), changed

    is_version_3 = 'BTCPP_format="3"' in exported
    before = Project(roots, is_version_3)
    after = Project([ElementTree.fromstring(exported)], is_version_3)
    assert before.trees.keys() == after.trees.keys()
    assert before.main in (None, after.main), f"the main tree became {after.main}"
    for name, tree in before.trees.items():
        difference = first_difference(tree, after.trees[name])
        assert difference is None, f"in {name}, {difference}"
    return len(before.trees)


def main() -> None:
    paths = sorted(Path(sys.argv[1]).rglob("*.xml"))
    if not paths:
        sys.exit(f"no XML file is under {sys.argv[1]}")
    trees = failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            try:
                trees += round_trip(path, Path(folder, "imported.dstruct"))
            except AssertionError as error:
                print(f"{path}: {error}", file=sys.stderr)
                failures += 1
    print(f"{len(paths) - failures} of {len(paths)} files came back the same, with {trees} trees")
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
