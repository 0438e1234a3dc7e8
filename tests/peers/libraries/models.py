"""Reads node types from a library's source text or from a TreeNodesModel, into one form."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree


class Port(NamedTuple):
    direction: str
    type: str | None
    default: str | None


class Node(NamedTuple):
    category: str
    ports: dict[str, Port]


Model = dict[str, Node]

DECLARATION = re.compile(
    r"^(?:@\w+ )?(action|condition|control|decorator) (\w+)\((.*?)\)$", re.M | re.S
)
PORT = re.compile(r'\b(in|out|inout) `?(\w+)`?(?:: (`.*?`|\w+))?(?: = (".*?"|[-\w.]+))?')
DIRECTIONS = {"input": "in", "output": "out", "inout": "inout", "bidirectional": "inout"}
SPELLINGS = {
    "unsignedint": "unsigned",
    "uint16_t": "uint16",
    "Any": None,
    "AnyTypeAllowed": None,
    "": None,
}


def port(direction: str, type_name: str | None, default: str | None) -> Port:
    """Drops what is only spelling: namespaces, quotes, and the form of a number."""
    type_name = re.sub(r"\w+::|[` ]", "", type_name or "")
    if default is not None:
        default = default.strip('"')
        with suppress(ValueError):
            default = f"{float(default):g}"
    # The engine treats an empty default as none.
    return Port(direction, SPELLINGS.get(type_name, type_name), default or None)


def read_library(path: Path) -> Model:
    """Its own nodes and those of its parts, but not those of btcpp."""
    text = re.sub(r"^ *//.*\n", "", path.read_text(), flags=re.M)
    model = {
        name: Node(category, {it[2]: port(it[1], it[3], it[4]) for it in PORT.finditer(ports)})
        for category, name, ports in DECLARATION.findall(text)
    }
    for part in re.findall(r'^import "(nav2_.*)"', text, re.M):
        model |= read_library(path.with_name(part))
    return model


def read_xml(path: Path) -> Model:
    def ports(node: ElementTree.Element) -> dict[str, Port]:
        return {
            it.get("name"): port(DIRECTIONS[it.tag[:-5]], it.get("type"), it.get("default"))
            for it in node
            if it.tag.endswith("_port")
        }

    nodes = ElementTree.parse(path).find("TreeNodesModel")
    return {node.get("ID"): Node(node.tag.lower(), ports(node)) for node in nodes}
