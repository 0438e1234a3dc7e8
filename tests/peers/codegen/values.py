"""Seeded random source text with variables, arithmetic, effects and definitions with children.

The ranges end at the edges of the fields' types, and many writes are one step from leaving them.
"""

from random import Random

MAX = 2**53 - 1
TEMPERS = ["calm", "wary", "angry"]
ENUM_KEYS = {"mood": TEMPERS, "order": TEMPERS}
KEYS = {"health": (0, 100), "level": (1, 5), "tilt": (-128, 127), "far": (-MAX, MAX)}
VARIABLES = {
    "ammo": (0, 6),
    "byte": (0, 255),
    "sign": (-3, 3),
    "debt": (-32768, -1),
    "word": (-(2**31), 2**31 - 1),
    "count": (0, 2**32 - 1),
    "huge": (2, MAX),
}
ACTIONS = ["Go", "Wait", "Shoot", "Load", "Spend", "Roll", "Sense", "Tell"]
CONDITIONS = ["near", "busy"]
# What the leaves with an output may write.
OUTPUTS = {"Roll": (0, 6), "Sense": (-1, 40)}

DECLARATIONS = f"""
use btcpp
const FULL = 6, LOW = -FULL / 4, RATE = 0.5, WORD = "a", USUAL = wary, ON = true
enum temper {{ calm, wary, angry }}
key {", ".join(f"{name}: {low}..{high}" for name, (low, high) in KEYS.items())}
key order: temper, alarm: bool, ratio: double, plain: int
var ammo: 0..FULL = FULL, byte: 0..255 = 250, sign: -3..3, debt: -32768..-1 = -2
var word: {-(2**31)}..{2**31 - 1} = 7, count: 0..{2**32 - 1} = 1, huge: 2..{MAX}
var mood: temper = USUAL, armed: bool = ON, label: string = WORD
condition near, busy
condition weak = health < 30 | ammo == 0 & near
action Go, Tell(in level, in amount: 0..9 = 1)
action Wait {{ returns s when ammo > 3  returns f when health < 20 & alarm }}
action Shoot {{ on success ammo := max(ammo - 1, 0)  on halt mood := angry }}
action Load {{ on success ammo := FULL, armed := health > 50 | near  on failure armed := false }}
action Spend(in cost: 0..9) {{ on success byte := max(byte - cost, 0) }}
action Roll(out value: 0..6), Sense(out value: int)
tree Step(in by: -2..2, inout total: -3..3) = [abs(total + by) <= 3] -> [total := total + by]
tree Limit(in most: 0..9, var used: 0..9 = 0) {{ body }} =
  [used < most] -> Sequence {{ body, [used := used + 1] }}
tree Turns(var turn: 1..3 = 2) {{ first, second }} =
  Sequence {{ if [turn % 2 == 1] then first else second, [turn := turn % 3 + 1] }}
tree Twice {{ body }} = Sequence {{ body, body }}
decorator Armed(in least: 0..6) {{ child }} = [ammo >= least] -> child
"""


class Program:
    def __init__(self, random: Random, name: str) -> None:
        self.random, self.name = random, name
        self.definition = f"tree {name} = {self.node(random.choice([2, 2, 3]))}"

    def near(self, low: int, high: int) -> int:
        """A number of this range, and often at its ends."""
        ends = [low, high, low + 1, high - 1, 0, 1, -1, self.random.randint(low, high)]
        return min(max(self.random.choice(ends), low), high)

    def integer(self, depth: int) -> str:
        """It has a key or a variable, so no part of it is worked out or refused beforehand."""
        random, choice = self.random, self.random.choice
        if not depth:
            small = [it for it in KEYS | VARIABLES if it not in ("far", "huge")]
            return choice([*small * 4, "plain", "far", "huge"])
        one, other = self.integer(depth - 1), self.integer(random.randrange(depth))
        if random.random() < 0.4:
            other = choice(["1", "2", "3", "-1", "-7", "100", "255", "65536", "FULL", "LOW"])
        operands = random.sample([one, other], 2)
        match choice(["+", "-", "*", "/", "%", "min", "max", "abs", "negate"]):
            case "abs":
                return f"abs({one})"
            case "negate":
                return f"(-{one})"
            case ("min" | "max") as function:
                return f"{function}({', '.join(operands)})"
            case ("/" | "%") as operator if random.random() < 0.7:
                return f"({one} {operator} {choice(['level', 'debt', '3', '-1', '(ammo + 1)'])})"
            case operator:
                return f"({f' {operator} '.join(operands)})"

    def comparison(self, name: str) -> str:
        relation = self.random.choice(["==", "!=", "<", "<=", ">", ">="])
        return f"{name} {relation} {self.near(*(KEYS | VARIABLES)[name])}"

    def formula(self, depth: int) -> str:
        random, choice = self.random, self.random.choice
        if depth and random.random() < 0.5:
            operands = [self.formula(depth - 1) for _ in range(random.randint(2, 3))]
            return choice(["", "!"]) + f"({choice([' & ', ' | ', ' => ', ' <=> ']).join(operands)})"
        if random.random() < 0.5:
            return f"{self.integer(random.randrange(3))} {choice(['<', '>=', '!='])} " + choice(
                [self.integer(random.randrange(2)), "0", "3"]
            )
        tests = ["alarm", "!armed", "mood == order", "mood != calm", "ratio < RATE", "weak"]
        tests += ["label == WORD", "armed == alarm", self.comparison(choice(list(KEYS)))]
        return choice(tests + CONDITIONS)

    def assignment(self) -> str:
        random, choice = self.random, self.random.choice
        if random.random() < 0.25:
            others = ["mood := order", "mood := calm", 'label := "b"', "armed := alarm"]
            return choice([*others, f"armed := {self.formula(1)}"])
        name, (low, high) = choice(list(VARIABLES.items()))
        value = self.integer(random.randrange(4))
        clamped = f"min(max({value}, {low}), {high})"
        wrapped = f"{low} + abs({value} % {min(high - low + 1, 1000)})"
        return f"{name} := {random.choices([clamped, wrapped, value], [6, 6, 1])[0]}"

    def guarded_step(self, depth: int) -> str:
        """The test may or may not make the check of the step needless."""
        choice = self.random.choice
        name = choice(["ammo", "ammo", "byte", "sign", "debt"])
        (low, high), sign = VARIABLES[name], choice("+-")
        safe = f"{name} < {high}" if sign == "+" else f"{name} > {low}"
        test = f"[{choice([safe, safe, self.comparison(name)])}]"
        step = f"[{name} := {name} {sign} 1]"
        step = choice([step, step, f"({self.node(depth)} -> {step})", f"Twice {{ {step} }}"])
        step = choice([step] * 5 + [f"Repeat(num_cycles = 2) {{ {step} }}"])
        shapes = [f"({test} -> {step})"] * 4 + [f"({test} ? {step})"]
        shapes += [f"(if {test} then {step} else Go)", f"(if {test} then Go else {step})"]
        return choice([*shapes, f"Sequence {{ {test}, Go, {step} }}"])

    def leaf(self) -> str:
        random, choice = self.random, self.random.choice
        match random.randrange(7):
            case 0 | 1:
                return f"[{self.formula(2)}]"
            case 2 | 3:
                return f"[{', '.join(self.assignment() for _ in range(random.randint(1, 2)))}]"
            case 4:
                return choice(["Go", "Wait", "Shoot", "Shoot", "Load", "weak"])
        calls = [f"Roll(value = {choice(['ammo', 'byte', 'count'])})"]
        calls += [f"Sense(value = {choice(['byte', 'word'])})"]
        calls += [f"Spend(cost = {choice(['2', 'level'])})"]
        calls += [f"Tell(level = {choice([*KEYS, 'ammo', '3'])}, amount = level)"]
        return choice([*calls, f"Step(by = {choice([-2, 1, 0])}, total = sign)"])

    def node(self, depth: int) -> str:
        random, choice = self.random, self.random.choice
        if not depth:
            return self.leaf()
        children = [self.node(depth - 1) for _ in range(random.randint(2, 4))]
        first, second = children[:2]
        match random.randrange(9):
            case 0 | 1 | 2:
                return f"({choice([' -> ', ' -> ', ' ? ']).join(children)})"
            case 3 | 4:
                hosts = ["Sequence", "Fallback", "ParallelAll", "ParallelAll"]
                return f"{choice(hosts)} {{ {', '.join(children)} }}"
            case 5:
                return f"(if [{self.formula(1)}] then {first} else {second})"
            case 6:
                return f"ParallelAll {{ {self.guarded_step(0)}, {first} }}"
            case 7:
                return f"Turns {{ {first}, {second} }}"
        uses = [f"Limit(most = {choice(['3', '9', 'level'])})", "Armed(least = 2)", "Twice"]
        return f"{choice(uses)} {{ {first} }}"

    def steps(self, count: int) -> list[dict]:
        random, steps = self.random, []
        for at in range(count):
            keys = {name: self.near(*bounds) for name, bounds in KEYS.items()}
            keys |= {"order": random.choice(TEMPERS), "alarm": random.random() < 0.5}
            keys |= {"ratio": random.choice([0.25, 0.5, 2.0]), "plain": self.near(-9, 2**31 - 1)}
            # `level` may keep its first value, which is not zero.
            kept = [name for name in keys if (at or name == "level") and random.random() < 0.5]
            used = [name for name in ACTIONS if name in self.definition and name != "Wait"]
            steps.append(
                {
                    "true": [name for name in CONDITIONS if random.random() < 0.5],
                    "returns": {it: random.choice("sssf") for it in used if random.random() < 0.7},
                    "keys": {name: value for name, value in keys.items() if name not in kept},
                    "outputs": {
                        name: {"value": random.randint(*OUTPUTS[name])}
                        for name in used
                        if name in OUTPUTS and random.random() < 0.7
                    },
                    "halt": random.random() < 0.05,
                }
            )
        return steps
