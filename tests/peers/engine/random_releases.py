"""Random trees with what tells one release from another, and with Nav2's nodes that need ROS.

Proofs and generated code refuse much of this, so only the simulator is given these trees.
"""

from itertools import compress
from random import Random

import random_trees
from random_trees import OF_NAV2, Generator, Node, version
from random_version3 import CHECKS, Version3

SIGNALLED = [
    "DistanceController",
    "SpeedController",
    "GoalUpdatedController",
    "PathLongerOnApproach",
]
ROS_CONDITIONS = ["GoalUpdated", "GlobalUpdatedGoal", "TimeExpired", "DistanceTraveled"]
PAUSE = "PauseResumeController"
# Those nodes load only in a subtree that shares the navigator's keys.
SHARING = {
    ("SubTree", 4): {"_autoremap": "true"},
    ("SubTree", 3): {"__shared_blackboard": "true"},
    ("SubTreePlus", 3): {"__autoremap": "true"},
}
# Releases differ in which of these match each other.
CASES = ["0", "1", "2", "1.0", "1.5", "0.2", "1a", "1b", "01", "1e1", "10", "+1", "dry"]
MIXED_TESTS = ["@p == 1 || @q == 1 && @n > 0", "@p == 1 && @q == 1 || @n > 0", "p + 1 == 2"]


class Quirks(Generator):
    """Adds to a generator for either version."""

    def __init__(self, random: Random, release: str) -> None:
        super().__init__(random, release)
        lacking = {"TryCatch"} if release == "4_8" else set()
        lacking |= set() if release.isalpha() else OF_NAV2
        self.has_ros = release.isalpha() and random.random() < 0.5
        if self.has_ros:
            self.decorators = [*self.decorators, *SIGNALLED * 2, "GoalUpdater"]
            self.leaves = [*self.leaves, *ROS_CONDITIONS * 2]
            self.controls = self.controls | ({PAUSE: (1, 4)} if release == "lyrical" else {})
        self.controls = {tag: it for tag, it in self.controls.items() if tag not in lacking}
        self.decorators = [tag for tag in self.decorators if tag not in lacking]

    def ports(self, tag: str, children: int) -> dict[str, str]:
        choice, ports = self.random.choice, super().ports(tag, children)
        if tag == PAUSE:
            return {"pause_service_name": "pause", "resume_service_name": "resume"}
        if self.has_ros:
            ports |= SHARING.get((tag, version(self.release)), {})
        if self.random.random() < 0.6:
            return ports
        match tag:
            case "Switch2" | "Switch3":
                cases = {f"case_{n}": choice(CASES) for n in range(1, children)}
                return {"variable": choice([ports["variable"], "{word}", choice(CASES)])} | cases
            case "SubTree" if version(self.release) == 4:
                return ports | {"word": choice(CASES), "wraps": choice(["true", "false"])}
            case "SubTreePlus":
                return ports | {"word": choice(CASES)}
            case "SetBlackboard" if version(self.release) == 3:
                text = {"output_key": "word", "value": choice(CASES)}
                return choice([text, ports | {"value": choice(["true", "{n}", "{unset}"])}])
            case _ if tag in CHECKS:
                return ports | {"value_B": choice([choice(CASES), "true", "{word}"])}
            case "Parallel" if version(self.release) == 3:
                return choice([ports] * 8 + [{"success_threshold": str(-children - 2)}])
            case "ScriptCondition":
                return {"code": choice(MIXED_TESTS)}
            case "RoundRobin" if self.release == "lyrical":
                return {"wrap_around": "{wraps}"}
        return ports

    def conditions(self, tag: str) -> dict[str, str]:
        # As for RateController, a node that one of these answers for would never be set up.
        is_set_up = tag in [*SIGNALLED, *ROS_CONDITIONS, PAUSE]
        found = super().conditions(tag)
        return {
            it: found[it] for it in found if not (is_set_up and it in ("_failureIf", "_successIf"))
        }


class Version3Quirks(Quirks, Version3):
    pass


def random_tree(random: Random, release: str) -> Node:
    generator = Version3Quirks if version(release) == 3 else Quirks
    return generator(random, release).tree(random.choice([2, 2, 3, 3, 4]))


def random_steps(random: Random, root: Node, release: str, count: int) -> list[dict]:
    steps = random_trees.random_steps(random, root, count)
    distances = [node for node in root.walk() if node.tag == "DistanceController"]
    losses = [f"{node.attributes['name']}.lost" for node in distances]
    # A step can name the look-up after a success only if the child can succeed.
    is_free = [node.children[0].tag in ("Act", "Cond", "Sync") for node in distances]
    losses += [f"{name}_after" for name in compress(losses, is_free)]
    for step in steps:
        step["true"] = step.get("true", []) + some(random, root.names(*ROS_CONDITIONS), 0.5)
        elapsed = step.get("elapsed", []) + some(random, losses, 0.1)
        elapsed += some(random, root.names(*SIGNALLED, PAUSE), 0.4)
        # The Delay of 4.8.4 waits for no time.
        step["elapsed"] = elapsed + root.names("Delay") * (release == "4_8")
    return steps


def some(random: Random, names: list[str], share: float) -> list[str]:
    return [name for name in names if random.random() < share]
