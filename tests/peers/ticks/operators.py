"""Ticks random source text in `dstruct tick`, and its export in the engine.

Usage: operators.py [COUNT]    It needs ../btcpp on PYTHONPATH.
"""

import sys
import tempfile
from pathlib import Path
from random import Random

import real_engine
import simulator
from command import dstruct
from structures import ACTIONS, ANY, ATOMS, CONDITIONS, DECLARATIONS, expression

STEPS = 40
# Below these, it matters whether a child is an action, an operator or a definition's name.
HOSTS = ["PipelineSequence {{ {}, Part, {} }}", "Sequence {{ {}, {} }}", "IfThenElse {{ {}, {} }}"]


def source(random: Random) -> str:
    forms = ANY + HOSTS * random.randrange(2)
    main = expression(random, random.randint(1, 3), forms)
    part = expression(random, random.randrange(2), ANY)
    return f"use nav2_lyrical\n{DECLARATIONS}tree T = {main}\ntree Part = {part}\n"


def step(random: Random) -> dict:
    returns = {name: random.choice("sf") for name in ACTIONS if random.random() < 0.6}
    truths = [name for name in CONDITIONS + ATOMS if random.random() < 0.5]
    return {"true": truths, "returns": returns, "halt": random.random() < 0.05}


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    conditions = CONDITIONS + ATOMS
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "random.dstruct")
        for seed in range(count):
            random = Random(seed)
            file.write_text(source(random))
            xml = dstruct("compile", file, "--emit", "btcpp", "--only", "T").stdout
            steps = [step(random) for _ in range(STEPS)]
            case = real_engine.Case(xml, steps, ACTIONS, (), conditions, ACTIONS, conditions)
            [real] = real_engine.tick([case], "lyrical")
            [ours] = simulator.tick(file, [("T", steps)])
            if found := simulator.difference(steps, real, ours):
                sys.exit(f"seed {seed}:\n{file.read_text()}\n{xml}\n{found}")
    print(f"{count} definitions tick as their exports do")


if __name__ == "__main__":
    main()
