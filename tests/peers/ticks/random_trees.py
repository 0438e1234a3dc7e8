"""Seeded random trees of the engine's and Nav2's nodes, and steps for them.

The leaves are those of realtick, each with an instance name that no other node of its tree has.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from random import Random
from xml.sax.saxutils import quoteattr

# What a `nodes.dstruct` beside the XML needs, after its `use` line.
DECLARATIONS = "action Act\n@instant action Sync\ncondition Cond\n"

# Each key and the values that steps give it. The first step sets them all.
KEYS = {"p": [0, 1], "q": [0, 1], "n": [0, 1, 2], "mode": [0, 1, 2, 3], "seen": [0]}
TESTS = ["@p == 1", "@q == 1", "@p != @q", "@p == 1 && @q == 1", "@n > 0", "@seen > 1", "p"]
SCRIPTS = ["@p = 1 - @p", "@q = 0", "@q = 1", "@seen += 1", "@seen = 0", "@n = 1", "p = !p"]
STATUSES = ["SUCCESS", "FAILURE", "SKIPPED", "RUNNING"]

SCRIPTED = {"Script", "ScriptCondition", "Precondition"}
TIMED = {"Timeout", "Delay", "Sleep", "RateController"}
# The least and the most children.
CONTROLS = {
    **dict.fromkeys(["Sequence", "Fallback", "AsyncSequence", "AsyncFallback"], (1, 4)),
    **dict.fromkeys(["SequenceWithMemory", "ReactiveSequence", "ReactiveFallback"], (1, 4)),
    **dict.fromkeys(["Parallel", "ParallelAll", "PipelineSequence", "RoundRobin"], (1, 4)),
    **dict.fromkeys(["IfThenElse", "WhileDoElse"], (2, 3)),
    "TryCatch": (2, 4),
    "Switch2": (3, 3),
    "Switch3": (4, 4),
    "RecoveryNode": (2, 2),
}
FROM_LYRICAL = {"NonblockingSequence": (1, 3), "PersistentSequence": (1, 3)}
OF_NAV2 = {"PipelineSequence", "RoundRobin", "RecoveryNode", "SingleTrigger", "RateController"}
DECORATORS = [
    *["Inverter", "ForceSuccess", "ForceFailure", "KeepRunningUntilFailure", "Repeat"],
    *["RetryUntilSuccessful", "RunOnce", "Precondition", "LoopInt", "LoopString", "LoopBool"],
    *["SkipUnlessUpdated", "WaitValueUpdate", "Timeout", "Delay", "SubTree", "SubTree"],
    *["SingleTrigger", "RateController"],
]
BUILT_IN_LEAVES = [
    *["AlwaysSuccess", "AlwaysFailure", "Script", "ScriptCondition", "SetBlackboard"],
    *["WasEntryUpdated", "Sleep"],
]


@dataclass
class Node:
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Node"] = field(default_factory=list)

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def names(self, *tags: str) -> list[str]:
        return [node.attributes["name"] for node in self.walk() if node.tag in tags]


def definitions(root: Node, name: str) -> str:
    """The `<BehaviorTree>` of this name, and one for each of its subtrees, on one line."""
    subtrees = []

    def element(node: Node) -> str:
        attributes = "".join(f" {key}={quoteattr(text)}" for key, text in node.attributes.items())
        if node.tag in ("SubTree", "SubTreePlus"):
            inner = f"{name}_{node.attributes['name']}"
            subtrees.append(definitions(node.children[0], inner))
            return f'<{node.tag} ID="{inner}"{attributes}/>'
        if not node.children:
            return f"<{node.tag}{attributes}/>"
        return f"<{node.tag}{attributes}>{''.join(map(element, node.children))}</{node.tag}>"

    return f'<BehaviorTree ID="{name}">{element(root)}</BehaviorTree>' + "".join(subtrees)


def library(release: str) -> str:
    """A release is a distribution of Nav2, or the engine alone, such as `4_8`."""
    return f"nav2_{release}" if release.isalpha() else f"btcpp_{release}"


def version(release: str) -> int:
    return 3 if release in ("humble", "3_8") else 4


def document(trees: str, main: str, release: str = "lyrical") -> str:
    mark = ' BTCPP_format="4"' if version(release) == 4 else ""
    return f'<root{mark} main_tree_to_execute="{main}">{trees}</root>'


class Generator:
    """Makes one tree for version 4. Without `blackboard`, it has no script and no key."""

    def __init__(self, random: Random, release: str, blackboard: bool = True) -> None:
        self.random, self.release, self.blackboard = random, release, blackboard
        self.controls = CONTROLS | (FROM_LYRICAL if release == "lyrical" else {})
        self.decorators, self.leaves = DECORATORS, BUILT_IN_LEAVES
        self.attribute_rate = random.choice([0, 0.1, 0.3]) if blackboard else 0
        self.count = 0

    def tree(self, depth: int) -> Node:
        while not loads(root := self.node(depth, is_root=True)):
            pass
        return root

    def node(self, depth: int, is_root: bool = False) -> Node:
        random = self.random
        kind = random.uniform(0.25 * is_root, 1) if depth else 0
        if kind < 0.25:
            leaves = self.leaves if random.random() < 0.15 else ["Act"] * 4 + ["Cond", "Sync"]
            tag, children = random.choice(leaves), 0
        elif kind < 0.5:
            tag, children = random.choice(self.decorators), 1
        else:
            tag = random.choice(list(self.controls))
            children = random.randint(*self.controls[tag])
        ports = self.ports(tag, children)
        if not self.blackboard and (tag in SCRIPTED or "{" in "".join(ports.values())):
            return self.node(depth, is_root)
        self.count += 1
        attributes = {"name": f"{tag[0].lower()}{self.count}"} | ports | self.conditions(tag)
        return Node(tag, attributes, [self.node(depth - 1) for _ in range(children)])

    def ports(self, tag: str, children: int) -> dict[str, str]:
        choice = self.random.choice
        flag = choice(["true", "false"])

        def number(*literals: int) -> str:
            return "{@n}" if self.random.random() < 0.15 else str(choice(literals))

        def threshold(port: str) -> dict[str, str]:
            value = number(*range(-children - 1, children + 1))
            return {port: value} if self.random.random() < 0.6 else {}

        match tag:
            case "Parallel":
                return threshold("success_count") | threshold("failure_count")
            case "ParallelAll":
                return threshold("max_failures")
            case "TryCatch":
                return {"catch_on_halt": flag}
            case "Switch2" | "Switch3":
                cases = {f"case_{n}": choice(["0", "1", "2", "1.0"]) for n in range(1, children)}
                return {"variable": choice(["{@mode}", "{@mode}", "{@mode}", "1"])} | cases
            case "RecoveryNode":
                value = str(choice([0, 1, 2, 3, -1]))
                return {"number_of_retries": choice([value] * 5 + ["{@n}"])}
            case "RoundRobin" if self.release == "lyrical":
                return choice([{}, {"wrap_around": flag}, {"wrap_around": "true"}])
            case "PersistentSequence":
                return {"current_child_idx": choice(["{@n}", "{@n}", "0", "1"])}
            case "Repeat":
                return {"num_cycles": number(-1, 0, 1, 2, 2, 3)}
            case "RetryUntilSuccessful":
                return {"num_attempts": number(-1, 0, 1, 2, 2, 3)}
            case "RunOnce":
                return {"then_skip": flag}
            case "Precondition":
                return {"if": choice(TESTS), "else": choice(STATUSES)}
            case "LoopBool":
                return {"queue": choice(["true", "true;false"])}
            case "LoopInt" | "LoopString":
                ports = {"queue": choice(["1", "0;1", "2;0;1"]), "if_empty": choice(STATUSES[:3])}
                return ports | ({"value": "{@n}"} if tag == "LoopInt" and flag == "true" else {})
            case "SkipUnlessUpdated" | "WaitValueUpdate" | "WasEntryUpdated":
                return {"entry": choice(["{@p}", "{@seen}"])}
            case "Timeout" | "Sleep":
                return {"msec": choice(["0", "100", "100", "100"])}
            case "Delay":
                return {"delay_msec": "100"}
            case "SubTree":
                return choice([{"_autoremap": "true"}, {"p": "{@q}"}, {"p": "{p}"}, {"p": "1"}])
            case "Script":
                return {"code": choice(SCRIPTS)}
            case "ScriptCondition":
                return {"code": choice(TESTS)}
            case "SetBlackboard":
                value = choice(["{@p}", "{@copy}", "1"])
                return {"output_key": choice(["@q", "@copy"]), "value": value}
        return {}

    def conditions(self, tag: str) -> dict[str, str]:
        tests = ["_skipIf", "_while", "_skipIf", "_while", "_failureIf", "_successIf"]
        # When one of the last two decides, the real RateController goes on with an unset clock.
        tests = tests[:4] if tag == "RateController" else tests
        scripts = ["_onSuccess", "_onFailure", "_post", "_onHalted", "_onHalted"]
        found = {}
        for names, values in [(tests, TESTS), (scripts, SCRIPTS)]:
            while self.random.random() < self.attribute_rate:
                found[self.random.choice(names)] = self.random.choice(values)
        return found


def loads(root: Node) -> bool:
    """The engine refuses two asynchronous children under a ReactiveSequence."""
    reactive = (node for node in root.walk() if node.tag == "ReactiveSequence")
    return all(sum(it.tag.startswith("Async") for it in node.children) < 2 for node in reactive)


def random_tree(random: Random, release: str, blackboard: bool = True) -> Node:
    return Generator(random, release, blackboard).tree(random.choice([2, 2, 3, 3, 4]))


def random_steps(random: Random, root: Node, count: int) -> list[dict]:
    """Input for `dstruct tick`. An action that a step does not name is running."""
    actions, instants, conditions = root.names("Act"), root.names("Sync"), root.names("Cond")
    timers, chance, choice = root.names(*TIMED), random.random, random.choice
    finishing = choice([0.25, 0.5, 0.8])
    results = choice([["s", "f"], ["s", "s", "s", "f"], ["s", "f", "f", "f"]])
    results = results * 2 + [[first, then] for first in [None, *results] for then in [None, "s"]]
    steps = []
    for number in range(count):
        returns = {name: choice(results) for name in actions if chance() < finishing}
        returns |= {name: choice(["f", ["f", "s"]]) for name in instants if chance() < 0.4}
        step = {
            "true": [name for name in conditions if chance() < 0.5],
            "returns": returns,
            "elapsed": [name for name in timers if chance() < 0.3],
            "keys": {key: choice(all) for key, all in KEYS.items() if not number or chance() < 0.2},
            "halt": number > 0 and chance() < 0.06,
        }
        steps.append({key: value for key, value in step.items() if value})
    return steps
