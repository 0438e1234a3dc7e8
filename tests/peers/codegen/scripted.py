"""Seeded random trees whose nodes read and write keys of every kind that generated code holds."""

from random import Random

import random_trees
from random_trees import Node

WORDS = ["idle", "busy", "", "1", "1.0", "2"]
# The host's keys, each with its type and the values that steps give it.
HOST_KEYS = {
    "p": ("int", [0, 1]),
    "n": ("int", [0, 1, 2]),
    "mode": ("int", [0, 1, 2, 3]),
    "level": ("int", [-7, -1, 0, 1, 2, 3, 100, 2**31 - 1]),
    "stamp": ("long", [0, 1, 5, -3, 2**40, 2**40, 2**53 - 1, 2**60]),
    "byte": ("uint8", [0, 1, 7, 200]),
    "armed": ("bool", [0, 1]),
    "ratio": ("double", [0.0, 0.5, 1.0, 1.00000001, 2.0, -1.5, 1e300]),
    "word": ("string", WORDS),
}
DECLARATIONS = "".join(f"key {key}: {ty}\n" for key, (ty, _) in HOST_KEYS.items())

# What the tree's own scripts create, by the kind of expression that each takes.
OWN_KEYS = {"a": "integer", "count": "integer", "r": "real", "done": "truth", "state": "text"}
FIRST = {"integer": ["0", "1", "3"], "real": ["0.0", "2.5"], "truth": ["true", "false"]}
FIRST["text"] = ["'idle'", "'busy'"]
CASES = {"{@mode}": ["0", "1", "2", "1.0", "x"], "{@a}": ["0", "1", "3.0", "1.5", "{@count}"]}
CASES |= {"{@m}": [*WORDS, "{@state}"], "{@state}": WORDS, "{@word}": ["idle", "busy", ""]}
CASES["{@done}"] = ["0", "1", "true"]


class Scripts:
    """Mostly well typed, so that most trees are generated and most runs are long."""

    def __init__(self, random: Random) -> None:
        self.random, self.choice = random, random.choice

    def integer(self, depth: int) -> str:
        """A number that is whole, unless it is rare."""
        choice = self.choice
        if not depth or self.random.random() < 0.35:
            keys = ["@a", "@a", "@count", "@level", "@byte", "@p", "@n", "@armed", "@done"]
            return choice([*keys * 2, "@stamp", *"0112357", "-1", "-4", "1000"])
        left, right = self.integer(depth - 1), self.integer(depth - 1)
        operator = choice([*"++--**&|^"] * 3 + ["/"])
        return choice(
            [f"({left} {operator} {right})"] * 6
            + [f"({choice('-~')}({left}))", self.truth(depth - 1), f"(@a = {left})"]
            + [f"({self.truth(depth - 1)} ? {left} : {right})"]
        )

    def real(self, depth: int) -> str:
        choice = self.choice
        if not depth or self.random.random() < 0.3:
            return choice(["@r", "@r", "@ratio", "0.5", "-2.25", "1e-8", self.integer(depth)])
        left, right = self.real(depth - 1), self.real(depth - 1)
        compound = [f"(-({left}))", f"({self.truth(depth - 1)} ? {left} : {right})"]
        return choice([f"({left} {choice('+-*/')} {right})"] * 5 + compound)

    def text(self) -> str:
        return self.choice(["@state", "@word", *[f"'{it}'" for it in WORDS]])

    def truth(self, depth: int) -> str:
        choice = self.choice

        def comparison(operand) -> str:
            links = [choice(["==", "!=", "<", ">", "<=", ">="]) for _ in range(choice([1, 1, 2]))]
            return operand(depth) + "".join(f" {it} {operand(depth)}" for it in links)

        match self.random.randrange(9 if depth else 6):
            case 0:
                return choice(["@done", "@armed", "@p", "true", "false", "(!@done)", "(!@a)"])
            case 1 | 2 | 3:
                return f"({comparison(self.integer)})"
            case 4:
                return f"({comparison(self.real)})"
            case 5:
                return f"({self.text()} {choice(['==', '!='])} {self.text()})"
            case 6:
                return f"(!{choice([self.truth, self.truth, self.real])(depth - 1)})"
        operands = [self.truth(depth - 1) for _ in range(choice([2, 2, 3, 5]))]
        if self.random.random() < 0.08:
            operands[0] = choice([self.integer, self.real])(0)
        return f"({choice([' && ', ' || ']).join(operands)})"

    def test(self) -> str:
        rare = [self.integer(1), self.real(1), f"{self.statement()}; {self.truth(0)}"]
        return self.choice([self.truth(self.choice([0, 0, 1, 2])) for _ in range(9)] + rare)

    def statement(self) -> str:
        choice, depth = self.choice, self.choice([0, 0, 1, 2])
        if self.random.random() < 0.01:
            return choice(["@a := 0.5", "@state = @word .. 'x'", "@r = @word", "@lost += 1"])
        return choice(
            [
                f"@count {choice(['+=', '-='])} {choice('123')}",
                choice(["@count = @count + 1", "@count := 0", "@a := 2", "@r := 1.5", "@a"]),
                f"@a {choice(['=', '=', '+=', '-=', '*='])} {self.integer(depth)}",
                f"@r {choice(['=', '=', '+=', '*=', '/='])} {self.real(depth)}",
                f"@done = {self.truth(depth)}",
                f"@state {choice(['=', ':='])} {self.text()}",
                f"@state = {self.truth(0)} ? {self.text()} : {self.text()}",
                f"{self.truth(0)} ? (@count += 1) : (@r = {self.real(0)})",
                choice(
                    ["@level -= 1", "@byte += 3", "@p = !@p", "@armed = !@armed", "@word = 'x'"]
                ),
                f"@{choice(['level', 'stamp', 'ratio', 'ratio'])} = {self.integer(depth)}",
            ]
        )

    def script(self) -> str:
        return "; ".join(self.statement() for _ in range(self.choice([1, 1, 2, 3])))


class Generator(random_trees.Generator):
    def __init__(self, random: Random) -> None:
        super().__init__(random, "lyrical")
        self.scripts = Scripts(random)
        self.attribute_rate = random.choice([0.1, 0.2, 0.3])

    def tree(self, depth: int) -> Node:
        """It creates its keys first. Under RunOnce, only a run can tell that it has."""
        choice = self.random.choice
        code = "; ".join(f"{key} := {choice(FIRST[kind])}" for key, kind in OWN_KEYS.items())
        start = [Node("Script", {"name": "start", "code": code})]
        start.append(Node("SetBlackboard", {"output_key": "cycles", "value": choice("12")}))
        start.append(Node("SetBlackboard", {"output_key": "m", "value": "idle", "_skipIf": "p"}))
        if self.random.random() < 0.7:
            start = [Node("RunOnce", {}, [Node("Sequence", {}, start)])]
        # Each tick reaches these, so they put the most values through the operators.
        for number in range(choice([0, 0, 6])):
            probe = {"name": f"probe{number}", "_skipIf": self.scripts.test()}
            start.append(Node("Script", probe | {"code": self.scripts.script()}))
        return Node("ReactiveSequence", {}, [*start, super().tree(depth)])

    def node(self, depth: int, is_root: bool = False) -> Node:
        if depth or self.random.random() < 0.6:
            return super().node(depth, is_root)
        tags = ["Script", "Script", "ScriptCondition", "SetBlackboard", "SetBlackboard"]
        tag = self.random.choice([*tags, "UnsetBlackboard", "WasEntryUpdated"])
        return Node(tag, self.ports(tag, 0))

    def ports(self, tag: str, children: int) -> dict[str, str]:
        choice, ports = self.random.choice, super().ports(tag, children)
        match tag:
            case "Script":
                return {"code": self.scripts.script()}
            case "ScriptCondition":
                return {"code": self.scripts.test()}
            case "Precondition":
                return ports | {"if": self.scripts.test()}
            case "SetBlackboard":
                writes = [("@m", choice(WORDS))] * 4 + [("@cycles", choice("013"))]
                writes += [("@copy", "{@m}"), ("@m", "{@word}"), ("@level", "4"), ("@twin", "{@a}")]
                return dict(zip(["output_key", "value"], choice(writes), strict=True))
            case "UnsetBlackboard":
                return {"key": choice(["m", "m", "m", "copy", "item", "count"])}
            case "SkipUnlessUpdated" | "WaitValueUpdate" | "WasEntryUpdated":
                return {"entry": choice(["@count", "@m", "@done"])}
            case "Switch2" | "Switch3":
                variable = choice([*CASES, "{@m}"])
                cases = {f"case_{n}": choice(CASES[variable]) for n in range(1, children)}
                return {"variable": variable} | cases
            case "LoopInt":
                return ports | {"value": choice(["{@item}", "{@item}", "{@n}"])}
            case "LoopString":
                return ports | {"value": "{@m}"}
            case "Repeat" | "RetryUntilSuccessful" | "RecoveryNode" if choice([True, False]):
                return dict.fromkeys(ports, choice(["{@cycles}", "{@n}"]))
            case "SubTree":
                return choice([{"_autoremap": "true"}, {"own": "2"}, {"own": "{@a}"}])
        return ports

    def conditions(self, tag: str) -> dict[str, str]:
        found = super().conditions(tag)
        is_test = {name: name.endswith("If") or name == "_while" for name in found}
        return {it: self.scripts.test() if is_test[it] else self.scripts.script() for it in found}


def host_keys(random: Random, is_first: bool) -> dict:
    """The first step sets them all."""
    chosen = [key for key in HOST_KEYS if is_first or random.random() < 0.2]
    return {key: random.choice(HOST_KEYS[key][1]) for key in chosen}
