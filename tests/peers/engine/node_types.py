"""Records the node types that realtick has registered, as the engine reports them."""

import subprocess
from xml.etree import ElementTree

from recording import Recording, realtick

DIRECTIONS = {"input_port": "in", "output_port": "out", "inout_port": "inout"}


def of_release(release: str) -> Recording:
    model = ElementTree.fromstring(subprocess.check_output([realtick(release), "model"]))
    yield {"about": "The engine's node types, and those of Nav2 that realtick has"}
    for node in model.find("TreeNodesModel"):
        ports = [it.attrib | {"direction": DIRECTIONS[it.tag]} for it in node]
        ports.sort(key=lambda port: port["name"])
        yield {"name": node.get("ID"), "category": node.tag.lower(), "port_details": ports}
