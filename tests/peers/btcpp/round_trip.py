"""Imports each XML file under a folder, checks it, exports it, and compares the two documents.

Usage: round_trip.py FOLDER
"""

import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from command import dstruct

OPERATORS = {"ReactiveSequence", "ReactiveFallback"}
EXPLICIT = {"Action", "Condition", "Control", "Decorator"}
VERSION_4 = {
    "SequenceStar": "SequenceWithMemory",
    "RetryUntilSuccesful": "RetryUntilSuccessful",
    "SubTreePlus": "SubTree",
    "success_threshold": "success_count",
    "failure_threshold": "failure_count",
    "__shared_blackboard": "_autoremap",
    "__autoremap": "_autoremap",
}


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
    """Trees as the engine builds them, in the terms of version 4, with operators merged."""

    def __init__(self, roots: list[Element]) -> None:
        self.main = roots[0].get("main_tree_to_execute")
        self.defaults = {
            model.get("ID"): {
                it.get("name"): it.get("default") for it in model if it.get("default")
            }
            for root in roots
            for model in root.findall("TreeNodesModel/SubTree")
        }
        self.trees = {
            tree.get("ID", "MainTree"): self.node(tree[0], "BTCPP_format" not in root.attrib)
            for root in roots
            for tree in root.findall("BehaviorTree")
        }

    def node(self, element: Element, is_version_3: bool) -> Node:
        attributes = dict(element.attrib)
        tag = attributes.pop("ID") if element.tag in EXPLICIT else element.tag
        if is_version_3:
            if tag == "SubTree":
                for port in attributes.keys() - {"ID", "name", "__shared_blackboard"}:
                    attributes[port] = "{" + attributes[port].strip("{}") + "}"
            tag = VERSION_4.get(tag, tag)
            attributes = {VERSION_4.get(name, name): value for name, value in attributes.items()}
        elif tag == "SubTree" and attributes.get("_autoremap") != "true":
            attributes = self.defaults.get(attributes["ID"], {}) | attributes
        return Node(tag, attributes, [self.node(child, is_version_3) for child in element])

    def merged(self, node: Node) -> Node:
        if node.tag not in OPERATORS | {"Inverter"} or node.attributes.keys() - {"name"}:
            return node._replace(children=[self.merged(child) for child in node.children])
        children = []
        for child in map(self.merged, node.children):
            is_same = child.tag == node.tag != "Inverter" and not child.attributes
            children += child.children if is_same else [child]
        is_needless = len(children) == 1 and node.tag != "Inverter"
        return children[0] if is_needless else Node(node.tag, {}, children)


def first_difference(before: Node, after: Node) -> str | None:
    if (*before[:2], len(before.children)) != (*after[:2], len(after.children)):
        return f"{before[:2]} became {after[:2]}"
    return next(filter(None, map(first_difference, before.children, after.children)), None)


def remarks(path: Path, roots: list[Element]) -> list[str]:
    """The lines of the comments, and the instance names."""
    comments = re.findall(r"<!--(.*?)-->", path.read_text(encoding="utf-8-sig"), flags=re.S)
    nodes = [node for root in roots for node in root.findall("BehaviorTree//*")]
    names = [node.get("name", "") for node in nodes]
    return [line.strip() for text in comments + names for line in text.splitlines()]


def round_trip(path: Path, source: Path) -> int:
    dstruct("import", path, "-o", source)
    dstruct("check", source, "--deny-warnings")
    roots, text = documents(path), source.read_text(encoding="utf-8")
    assert not (lost := [line for line in remarks(path, roots) if line not in text]), lost

    exported = dstruct("compile", source, "--emit", "btcpp").stdout
    before, after = Project(roots), Project([ElementTree.fromstring(exported)])
    assert before.trees.keys() == after.trees.keys()
    assert before.main in (None, after.main), f"the main tree became {after.main}"
    for name, tree in before.trees.items():
        difference = first_difference(before.merged(tree), after.merged(after.trees[name]))
        assert difference is None, f"in {name}, {difference}"
    return len(before.trees)


def main() -> None:
    paths = sorted(Path(sys.argv[1]).rglob("*.xml"))
    if not paths:
        sys.exit(f"no XML file is under {sys.argv[1]}; set DSTRUCT_BTCPP_CORPUS")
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
