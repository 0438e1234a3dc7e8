"""Reads the node types that Nav2's C++ registers. Compiling it would need all of ROS."""

import re
from pathlib import Path

from models import DIRECTIONS, Model, Node, Port, port

CLASS = re.compile(r"^class (\w+)\s*:\s*public (?:\w+::)*(\w+)(.*?)^};", re.M | re.S)
REGISTRATION = re.compile(r'register\w+<(?:\w+::)*(\w+)>\(\s*"(\w+)"')
TEXT = r'(?:"[^"]*"\s*)+'
PORT = re.compile(
    rf'BT::(Input|Output|Bidirectional)Port<([^(]*)>\(\s*"(\w+)"'
    rf'(?:,\s*({TEXT}|[^",][^,]*),\s*{TEXT}\))?'
)
CATEGORIES = {
    "ActionNodeBase": "action",
    "SyncActionNode": "action",
    "ConditionNode": "condition",
    "ControlNode": "control",
    "DecoratorNode": "decorator",
}
# The fields of action results, whose message files are not among the sources.
FIELDS = {
    "_error_code_type": "uint16",
    "_route_type": "Route",
    "_total_elapsed_time_type": "Duration",
}


def code(paths: list[Path]) -> str:
    text = "\n".join(path.read_text() for path in paths)
    return re.sub(r"/\*.*?\*/|^ *//[^\n]*", "", text, flags=re.M | re.S)


def own_ports(body: str) -> dict[str, Port]:
    aliases = FIELDS | {name: meaning for meaning, name in re.findall(r"typedef (.*) (\w+);", body)}
    ports = {}
    for direction, type_name, name, default in PORT.findall(body):
        default = re.sub(r"^std::string\((.*)\)$|^(\d+)ms$", r"\1\2", default.strip())
        default = re.sub(r"^std::chrono::milliseconds\((.*)\)$", r"\1", default)
        default = "inf" if "infinity" in default else default
        if type_name != "nav_msgs::msg::Goals":
            type_name = aliases.get(type_name.split("::")[-1], type_name)
        ports[name] = port(DIRECTIONS[direction.lower()], type_name, default)
    return ports


def read_source(package: Path) -> Model:
    headers = code(sorted(package.glob("include/**/*.hpp")))
    plugins = code(sorted(package.glob("plugins/*/*.cpp")))
    classes = {name: (base, body) for name, base, body in CLASS.findall(headers)}

    def node(name: str) -> Node:
        if name in CATEGORIES:
            return Node(CATEGORIES[name], {})
        base, body = classes[name]
        inherited = node(base)
        inherits_ports = "providedPorts" not in body or "providedBasicPorts" in body
        return Node(
            inherited.category, (inherited.ports if inherits_ports else {}) | own_ports(body)
        )

    model = {name: node(class_name) for class_name, name in REGISTRATION.findall(plugins)}
    simple = re.findall(r'registerSimpleCondition\(\s*"(\w+)"', plugins)
    return model | {name: Node("condition", {}) for name in simple}
