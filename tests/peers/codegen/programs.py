"""Seeded random source text, with what XML cannot say: labels, rules, graphs, models and ports."""

import json
from random import Random

CONDITIONS = ["near", "busy", "lit"]
ACTIONS = ["Go", "Dock", "Wave", "Plan"]
MODEL_CONDITIONS = ["arrived", "stuck"]
ENUMS = {"size": ["small", "medium", "large"]}
TIMED = ["Timeout", "Delay", "RateController"]
SIGNALS = {
    "DistanceController": ["moved", "lost", "lost_after"],
    "GoalUpdatedController": ["goal"],
    "PathLongerOnApproach": ["longer"],
    "PauseResumeController": ["pause", "resume"],
}
# An action's `id` must arrive as it is written.
TEXTS = ['*/ "a" \\', "??/ ??= %s", "größe 北京 🦀", "\u202e1\n\t\x7f7", "long " * 30]

DECLARATIONS = f"""
use nav2_lyrical
key wait: unsigned
enum size {{ small, medium, large }}
condition {", ".join(CONDITIONS + MODEL_CONDITIONS)}
condition ready = near & !busy | large
action {", ".join(ACTIONS)}, Say(in id: string)
@instant action Log
action Drive {{ returns s when arrived  returns e when stuck & !arrived }}
tree Speak(in words: string) = Say(id = "{{words}}", name = "said")
tree Labels = (rules_first *e Go) *g Dock
rules rules_first {{ when near => Go }}
"""


class Program:
    def __init__(self, random: Random, name: str) -> None:
        self.random, self.name = random, name
        self.definitions: list[str] = []
        self.definitions.append(f"tree {name} = {self.node(random.choice([2, 2, 3]))}")

    def formula(self, depth: int) -> str:
        random = self.random
        if not depth or random.random() < 0.3:
            return random.choice(["", "!"]) + random.choice([*CONDITIONS, "ready", "small"])
        operands = [self.formula(depth - 1) for _ in range(random.randint(2, 3))]
        return "(" + random.choice([" & ", " | ", " => ", " <=> "]).join(operands) + ")"

    def leaf(self) -> str:
        text = json.dumps(self.random.choice(TEXTS), ensure_ascii=False)
        # Without a name of its own, a leaf would have that of its `node` in events.
        names = ["Log", "Drive", "medium", *ACTIONS * 2, *CONDITIONS]
        leaves = [f'{name}(name = "{name}")' for name in names]
        leaves += ["ready", 'Speak(words = "said")', f"[{self.formula(2)}]"]
        return self.random.choice([*leaves, f"Say(id = {text}, name = {text})"])

    def children(self, depth: int, least: int = 2) -> list[str]:
        """Sometimes too many to be unrolled, or to fit one dispatch."""
        if self.random.random() < 0.07:
            return [
                self.node(self.random.random() < 0.1) for _ in range(self.random.choice([13, 34]))
            ]
        return [self.node(depth - 1) for _ in range(self.random.randint(least, 4))]

    def define(self, keyword: str, body: str) -> str:
        name = f"{self.name}part{len(self.definitions)}"
        self.definitions.append(f"{keyword} {name} {body}")
        return name

    def structure(self, depth: int) -> str:
        nodes = self.children(depth)
        lines = [f"node n{at} = {node}" for at, node in enumerate(nodes)]
        for at in range(len(nodes) - 1):
            first, second = self.random.sample("sfeg", 2)
            lines.append(f"n{at} -{first}-> n{at + 1}")
            if at + 2 < len(nodes):
                lines.append(f"n{at} -{second}-> n{self.random.randrange(at + 2, len(nodes))}")
        return self.define("structure", "{\n  " + "\n  ".join(lines) + "\n}")

    def node(self, depth: int) -> str:
        random, choice = self.random, self.random.choice
        if not depth:
            return self.leaf()

        def child() -> str:
            return self.node(depth - 1)

        match random.randrange(11):
            case 0 | 1 | 2:
                operator = choice([" -> ", " -> ", " ? ", " ? ", " *e ", " *g "])
                return f"({operator.join(self.children(depth))})"
            case 3:
                return f"!({child()})"
            case 4:
                tests = [
                    f"if {self.leaf()} then {child()} else" for _ in range(random.randint(1, 2))
                ]
                return f"({' '.join(tests)} {child()})"
            case 5:
                rules = [f"when {self.formula(1)} => {body}" for body in self.children(depth, 1)]
                return self.define("rules", "{\n  " + "\n  ".join(rules) + "\n}")
            case 6:
                return self.structure(depth)
            case 7:
                return self.define("tree", f"= {child()}")
            case 8:
                hosts = ["Sequence", "Fallback", "Parallel", "ParallelAll", "PipelineSequence"]
                hosts += ["RoundRobin(wrap_around = true)", "SequenceWithMemory", "TryCatch"]
                return f"{choice(hosts)} {{ {', '.join(self.children(depth))} }}"
            case 9:
                hosts = [
                    'Timeout(msec = "{wait}")',
                    'Delay(delay_msec = "{wait}")',
                    "RateController",
                ]
                return f"{choice([*hosts, 'RunOnce'])} {{ {child()} }}"
            case _:
                host = choice(list(SIGNALS))
                ports = '(pause_service_name = "p", resume_service_name = "r")' * ("Pause" in host)
                return f"{host}{ports} {{ {child()} }}"

    def steps(self, count: int) -> list[dict]:
        random, text = self.random, "\n".join(self.definitions)
        results = random.choice(["sf", "ssf", "sff", "ssffeg"])
        timers = [name for name in TIMED if name in text]
        signals = [f"{name}.{it}" for name, all in SIGNALS.items() for it in all if name in text]
        actions = ACTIONS + ["said"] * ("Speak" in text)
        steps = []
        for _ in range(count):
            truths = [it for it in CONDITIONS + MODEL_CONDITIONS if random.random() < 0.5]
            passes = random.random() < 0.3
            returns = {it: random.choices(results, k=2) for it in actions if random.random() < 0.7}
            steps.append(
                {
                    "true": [*truths, random.choice(ENUMS["size"])],
                    "returns": returns | {"Log": random.choice("sf")},
                    "elapsed": timers * passes + [it for it in signals if random.random() < 0.2],
                    "time passes": passes,
                    "keys": {"wait": 100} if "{wait}" in text else {},
                    "halt": random.random() < 0.05,
                }
            )
        return steps
