"""Seeded random trees for version 3 of the engine, which has other nodes and no scripts."""

from random import Random

import random_trees
from random_trees import Generator, Node

SHARED = ["IfThenElse", "Switch2", "Switch3", "PipelineSequence", "RoundRobin", "RecoveryNode"]
CONTROLS = {
    **dict.fromkeys(["Sequence", "Fallback", "SequenceStar", "Parallel"], (1, 4)),
    **dict.fromkeys(["ReactiveSequence", "ReactiveFallback"], (1, 4)),
    **{tag: random_trees.CONTROLS[tag] for tag in SHARED},
    "WhileDoElse": (3, 3),
}
CHECKS = [f"BlackboardCheck{kind}" for kind in ["Int", "Bool", "Double", "String"]]
DECORATORS = [
    *["Inverter", "ForceSuccess", "ForceFailure", "KeepRunningUntilFailure", "Repeat"],
    *["RetryUntilSuccessful", "Timeout", "Timeout", "Delay", "SubTree", "SubTreePlus"],
    *["SingleTrigger", "RateController", *CHECKS],
]
LEAVES = ["AlwaysSuccess", "AlwaysFailure", "SetBlackboard", "SetBlackboard"]


class Version3(Generator):
    def __init__(self, random: Random, release: str, blackboard: bool = True) -> None:
        super().__init__(random, release, blackboard)
        self.controls, self.decorators, self.leaves = CONTROLS, DECORATORS, LEAVES
        self.attribute_rate = 0

    def node(self, depth: int, is_root: bool = False) -> Node:
        """A port shows what SetBlackboard has written.

        Without a port, the host would make the key's entry, with a type that takes no text.
        """
        node = super().node(depth, is_root)
        if node.tag != "SetBlackboard":
            return node
        name, key = node.attributes["name"], node.attributes["output_key"]
        ports = {"name": f"{name}_check", "value_A": f"{{{key}}}", "value_B": "1"}
        check = Node(
            "BlackboardCheckString", ports, [Node("AlwaysSuccess", {"name": f"{name}_ok"})]
        )
        return Node("Sequence", {"name": f"{name}_both"}, [node, check])

    def ports(self, tag: str, children: int) -> dict[str, str]:
        choice = self.random.choice
        match tag:
            case "Parallel":
                counts = [*map(str, range(-children - 1, children + 1)), "-1", "1", "{n}"]
                failures = choice([{}, {"failure_threshold": choice(counts)}])
                return {"success_threshold": choice(counts)} | failures
            case _ if tag in CHECKS:
                values = [choice(["{p}", "{q}", "{n}"]), choice(["0", "1", "1", "{q}"])]
                self.random.shuffle(values)
                status = choice(["SUCCESS", "FAILURE", "RUNNING"])
                mismatch = choice([{}, {"return_on_mismatch": status}])
                return {"value_A": values[0], "value_B": values[1]} | mismatch
            case "SubTree":
                shared = {"__shared_blackboard": "true"}
                return choice([shared, shared | {"p": "q"}, {"p": "q", "n": "n", "mode": "mode"}])
            case "SubTreePlus":
                links = choice([{}, {"p": "{q}"}, {"p": "1"}, {"n": "2"}, {"mode": "1"}])
                shares = {"__autoremap": choice(["true"] * 5 + ["false"])}
                return choice([links | shares, shares | links])
            case "SetBlackboard":
                return {"output_key": choice(["p", "q"]), "value": choice(["{p}", "0", "1"])}
        return {port: it.replace("@", "") for port, it in super().ports(tag, children).items()}


class Bounded(Version3):
    """Without loops that have no limit. A tick in one may never end."""

    def ports(self, tag: str, children: int) -> dict[str, str]:
        ports = super().ports(tag, children)
        is_loop = tag in ("Repeat", "RetryUntilSuccessful", "RecoveryNode")
        return {port: "3" if is_loop and it == "-1" else it for port, it in ports.items()}
