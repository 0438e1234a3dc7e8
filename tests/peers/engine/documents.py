"""Random documents that the engine should load, made of the nodes that realtick registers."""

from random import Random
from xml.etree.ElementTree import Element, SubElement

# The C++ type, the key that holds one, and some literals.
TYPES = {
    "Int": ("int", "{count}", ["0", "7", "-3"]),
    "UInt": ("unsigned int", "{size}", ["0", "12"]),
    "Double": ("double", "{speed}", ["0.5", "-2", "1e3", ".5", "inf"]),
    "Bool": ("bool", "{flag}", ["true", "False", "1"]),
    "String": ("std::string", "{text}", ["dock", "", "a b"]),
}
LEAVES = {
    "Act": {},
    "Sync": {},
    "Cond": {},
    "AlwaysSuccess": {},
    "AlwaysFailure": {},
    "Sleep": {"msec": "0"},
    "Script": {"code": "laps := 1 + 2"},
    "ScriptCondition": {"code": "1 < 2 && true"},
    "SetBlackboard": {"value": "wet", "output_key": "mode"},
    "UnsetBlackboard": {"key": "spare"},
    "WasEntryUpdated": {"entry": "{count}"},
}
DECORATORS = {
    "Inverter": {},
    "ForceSuccess": {},
    "ForceFailure": {},
    "KeepRunningUntilFailure": {},
    "SingleTrigger": {},
    "RateController": {"hz": "2.5"},
    "Repeat": {"num_cycles": "2"},
    "RetryUntilSuccessful": {"num_attempts": "2"},
    "RunOnce": {"then_skip": "false"},
    "Precondition": {"if": "true", "else": "SUCCESS"},
    "Timeout": {"msec": "0"},
    "Delay": {"delay_msec": "0"},
    "LoopInt": {"queue": "1;2", "value": "{count}"},
    "LoopBool": {"queue": "true;0", "value": "{flag}"},
    "LoopDouble": {"queue": "0.5", "value": "{speed}", "if_empty": "FAILURE"},
    "LoopString": {"queue": "a;b", "value": "{text}"},
    "WaitValueUpdate": {"entry": "{speed}"},
}
# The fewest and most children to give each, and its ports.
CONTROLS = {
    "Sequence": (1, 3, {}),
    "Fallback": (1, 3, {}),
    "AsyncFallback": (1, 3, {}),
    "SequenceWithMemory": (1, 3, {}),
    "ReactiveSequence": (1, 3, {}),
    "ReactiveFallback": (1, 3, {}),
    "Parallel": (2, 3, {"success_count": "2", "failure_count": "1"}),
    "ParallelAll": (2, 3, {"max_failures": "2"}),
    "IfThenElse": (2, 3, {}),
    "WhileDoElse": (2, 3, {}),
    "TryCatch": (2, 3, {"catch_on_halt": "false"}),
    "Switch2": (3, 3, {"variable": "{text}", "case_1": "a", "case_2": "b"}),
    "Switch3": (4, 4, {"variable": "{text}", "case_1": "a"}),
    "RecoveryNode": (2, 2, {"number_of_retries": "2"}),
    "PipelineSequence": (1, 3, {}),
    "NonblockingSequence": (1, 3, {}),
    "PersistentSequence": (1, 3, {"current_child_idx": "0"}),
    "RoundRobin": (1, 3, {"wrap_around": "true"}),
}
FROM_LYRICAL = {"NonblockingSequence", "PersistentSequence"}
FROM_VERSION_4 = {
    *["Sleep", "Script", "ScriptCondition", "UnsetBlackboard", "WasEntryUpdated", "RunOnce"],
    *["Precondition", "LoopInt", "LoopBool", "LoopDouble", "LoopString", "WaitValueUpdate"],
    *["AsyncFallback", "ParallelAll", "TryCatch"],
}
IN_VERSION_3 = {
    "success_count": "success_threshold",
    "failure_count": "failure_threshold",
    "_autoremap": "__autoremap",
}


def model(tags: set[str]) -> Element:
    """Of the nodes with ports, it has only the pairs that are in use."""
    nodes = Element("TreeNodesModel")
    for category, name in [("Action", "Act"), ("Action", "Sync"), ("Condition", "Cond")]:
        SubElement(nodes, category, ID=name)
    for name, (cpp_type, _, _) in TYPES.items():
        if tags.isdisjoint([f"Get{name}", f"Put{name}"]):
            continue
        get = SubElement(nodes, "Action", ID=f"Get{name}")
        SubElement(get, "input_port", name="in", type=cpp_type)
        put = SubElement(nodes, "Action", ID=f"Put{name}")
        SubElement(put, "input_port", name="value", type=cpp_type)
        SubElement(put, "output_port", name="out", type=cpp_type)
    return nodes


def leaf(random: Random, subtrees: list[str]) -> Element:
    kind = random.choice(list(TYPES))
    _, key, literals = TYPES[kind]
    match random.randrange(5):
        case 0:
            return Element(f"Get{kind}", {"in": random.choice([key, *literals])})
        case 1:
            return Element(f"Put{kind}", value=random.choice(literals), out=key)
        case 2 if subtrees:
            links = random.choice([{}, {"_autoremap": "true"}, {key[1:-1]: key}, {"other": "5"}])
            return Element("SubTree", links, ID=random.choice(subtrees))
    name = random.choice(list(LEAVES))
    return Element(name, LEAVES[name])


def node(random: Random, depth: int, subtrees: list[str]) -> Element:
    if depth == 0 or random.random() < 0.15:
        element, count = leaf(random, subtrees), 0
    elif random.random() < 0.4:
        name = random.choice(list(DECORATORS))
        element, count = Element(name, DECORATORS[name]), 1
    else:
        name = random.choice(list(CONTROLS))
        fewest, most, ports = CONTROLS[name]
        element, count = Element(name, ports), random.randint(fewest, most)
    element.extend([node(random, depth - 1, subtrees) for _ in range(count)])
    if random.random() < 0.15:
        element.set("name", f"step {random.randrange(10**9)}")
    if random.random() < 0.05:
        element.set(random.choice(["_description", "_onSuccess"]), "done := true")
    return element


def document(random: Random) -> Element:
    """`Main` uses every other tree, so that the engine builds them all."""
    root = Element("root", BTCPP_format="4", main_tree_to_execute="Main")
    subtrees = ["Fetch", "Carry"][: random.randrange(3)]
    main = SubElement(SubElement(root, "BehaviorTree", ID="Main"), "Sequence")
    main.append(node(random, 3, subtrees))
    for index, name in enumerate(subtrees):
        main.append(Element("SubTree", ID=name))
        SubElement(root, "BehaviorTree", ID=name).append(node(random, 2, subtrees[index + 1 :]))
    root.append(model({it.tag for it in root.iter()}))
    return root


def for_release(root: Element, release: str) -> Element:
    """Replaces what a release before Lyrical lacks."""
    if release == "lyrical":
        return root
    nodes = [node for tree in root.findall("BehaviorTree") for node in tree[0].iter()]
    for node in nodes:
        node.attrib.pop("wrap_around", None)
        if node.tag in FROM_LYRICAL or (release == "humble" and node.tag in FROM_VERSION_4):
            node.tag, node.attrib = ["AlwaysSuccess", "Inverter", "Sequence"][min(len(node), 2)], {}
    if release == "humble":
        del root.attrib["BTCPP_format"]
        for node in nodes:
            respell_for_version_3(node)
    return root


def respell_for_version_3(node: Element) -> None:
    node.attrib.pop("_onSuccess", None)
    if node.tag == "SequenceWithMemory":
        node.tag = "SequenceStar"
    elif node.tag == "WhileDoElse" and len(node) == 2:
        SubElement(node, "AlwaysFailure")
    elif node.tag == "SubTree" and set(node.attrib) != {"ID"}:
        node.tag = "SubTreePlus"
    node.attrib = {IN_VERSION_3.get(name, name): value for name, value in node.attrib.items()}
