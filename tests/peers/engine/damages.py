"""Changes to a document. Most make the engine refuse it; some only look as if they might."""

from collections.abc import Callable
from copy import deepcopy
from random import Random
from xml.etree.ElementTree import Element, SubElement

from documents import CONTROLS, DECORATORS, LEAVES, TYPES

LITERALS = [
    *["", "0", "1", "-1", "-9", "2", "5", "3.7", "1e3", "+3", " 3", "3 ", "1,5", "0x10", "1e999"],
    *["4294967296", "three", "true", "yes", "SUCCESS", "success", "1;x", "1;;2"],
    *["{}", "{ }", "{=}", "=", "{open", "close}", " {count} ", "{@count}", "${count}", "{a} {b}"],
]
SCRIPTS = [
    "",
    ";",
    "a := ",
    "1 +",
    "(true",
    "a := 'x",
    "5 % 2",
    "a := .5",
    "a := 1;; b := 2",
    "true",
]
SCRIPT_ATTRIBUTES = ["_skipIf", "_while", "_successIf", "_failureIf", "_post", "_onHalted"]
OLD_NAMES = ["SequenceStar", "RetryUntilSuccesful", "BlackboardCheckInt", "ManualSelector"]

# Each changes the document at or around the given node, and says whether it could.
Damage = Callable[[Random, Element, Element], bool | None]
DAMAGES: list[Damage] = []


def damage(function: Damage) -> Damage:
    DAMAGES.append(function)
    return function


def misspelt(random: Random, name: str) -> str:
    at = random.randrange(len(name))
    return random.choice([name[:at] + name[at] + name[at:], name + "s", name.swapcase()])


def ports(node: Element) -> list[str]:
    return [it for it in node.attrib if it not in ("ID", "name") and not it.startswith("_")]


def become(node: Element, tag: str, children: list[Element], **attributes: str) -> None:
    node.tag, node.attrib, node[:] = tag, attributes, children


@damage
def nothing(random, root, node):
    pass


@damage
def unknown_type(random, root, node):
    if node.tag == "SubTree":
        return False
    node.tag = random.choice([misspelt(random, node.tag), "Unheard", *OLD_NAMES])


@damage
def other_type(random, root, node):
    node.tag = random.choice([*LEAVES, *DECORATORS, *CONTROLS])


@damage
def unknown_subtree(random, root, node):
    become(node, "SubTree", [], ID=random.choice(["Fetchh", "Elsewhere", "Act", "Sleep", ""]))


@damage
def subtree_as_tag(random, root, node):
    SubElement(SubElement(root, "BehaviorTree", ID="Extra"), "Act")
    tag, attributes = random.choice([("Extra", {}), ("Action", {"ID": "Extra"})])
    become(node, tag, [], **attributes)


@damage
def extra_attribute(random, root, node):
    names = ["speed", "_mine", "a.b", "xml:lang", "Name", "success_threshold", "_autoremap"]
    node.set(random.choice(names), random.choice(["1", "maybe"]))


@damage
def misspelt_port(random, root, node):
    if not ports(node):
        return False
    port = random.choice(ports(node))
    node.set(misspelt(random, port), node.attrib.pop(port))


@damage
def dropped_port(random, root, node):
    if not ports(node):
        return False
    del node.attrib[random.choice(ports(node))]


@damage
def other_literal(random, root, node):
    if not ports(node):
        return False
    node.set(random.choice(ports(node)), random.choice(LITERALS))


@damage
def other_key(random, root, node):
    if not ports(node):
        return False
    node.set(random.choice(ports(node)), random.choice(list(TYPES.values()))[1])


@damage
def other_script(random, root, node):
    node.set(random.choice(SCRIPT_ATTRIBUTES), random.choice(SCRIPTS))


@damage
def more_children(random, root, node):
    node.extend([Element("Act") for _ in range(random.randint(1, 2))])


@damage
def fewer_children(random, root, node):
    if len(node) == 0:
        return False
    del node[random.randrange(len(node)) :]


@damage
def long_form(random, root, node):
    if node.tag == "SubTree":
        return False
    node.set("ID", node.tag)
    node.tag = random.choice(["Action", "Condition", "Control", "Decorator"])


@damage
def long_form_under_reactive(random, root, node):
    parent = random.choice(["ReactiveSequence", "ReactiveFallback"])
    become(node, parent, [Element("Cond"), Element("Action", ID="Act")])


@damage
def stray_id(random, root, node):
    if node.tag == "SubTree":
        del node.attrib["ID"]
    else:
        node.set("ID", random.choice(["Act", node.tag]))


@damage
def async_sequences(random, root, node):
    children = [Element("AsyncSequence") for _ in range(random.randint(1, 3))]
    for child in children:
        SubElement(child, "Act")
    become(node, random.choice(["ReactiveSequence", "ReactiveFallback"]), children)


@damage
def recursion(random, root, node):
    become(node, "SubTree", [], ID="Main")


@damage
def subtrees_named_alike(random, root, node):
    SubElement(SubElement(root, "BehaviorTree", ID="Extra"), "Act")
    names = ["one", random.choice(["one", "two"])]
    become(node, "Sequence", [Element("SubTree", ID="Extra", name=name) for name in names])


@damage
def subtree_model(random, root, node):
    SubElement(SubElement(root, "BehaviorTree", ID="Extra"), "Act")
    declared = SubElement(root.find("TreeNodesModel"), "SubTree", ID="Extra")
    default = random.choice([{}, {"default": ""}, {"default": "5"}])
    SubElement(declared, random.choice(["input_port", "output_port"]), default, name="place")
    links = random.choice([{}, {"place": "{text}"}, {"_autoremap": "true"}, {"_autoremap": "0"}])
    become(node, "SubTree", [], ID="Extra", **links)


@damage
def deep_nesting(random, root, node):
    inner = deepcopy(node)
    become(node, "Sequence", [])
    for _ in range(random.randint(245, 260)):
        node = SubElement(node, "ForceSuccess")
    node.append(inner)


@damage
def tree_name(random, root, node):
    name = random.choice(["Root", "my tree", "a.b", "Sleep", "Act", "Tâche", "a-b"])
    SubElement(SubElement(root, "BehaviorTree", ID=name), "Act")


@damage
def tree_children(random, root, node):
    tree = SubElement(root, "BehaviorTree", ID="Extra")
    tree.extend([Element("Act") for _ in range(random.choice([0, 2]))])


@damage
def second_tree(random, root, node):
    SubElement(SubElement(root, "BehaviorTree", random.choice([{}, {"ID": "Main"}])), "Act")


@damage
def main_tree(random, root, node):
    root.set("main_tree_to_execute", random.choice(["Mian", "Act"]))


@damage
def outer_elements(random, root, node):
    match random.randrange(4):
        case 0:
            root.tag = "Root"
        case 1:
            SubElement(root, "TreeNodesModel")
        case 2:
            SubElement(root, "include", random.choice([{}, {"path": "absent.xml"}]))
        case 3:
            SubElement(root, "Notes")
