"""Usage: compare.py EVALUATOR [COUNT [SEED]]. EVALUATOR is dstruct-tree's example `scripts`."""

import collections
import math
import os
import random
import re
import subprocess
import sys
from xml.sax.saxutils import quoteattr

import generate

TYPES = {"Int": "int", "UInt": "unsigned", "Double": "double", "Bool": "bool"}


def answers(program, lines):
    text = "".join(f"{line}\n" for line in lines)
    done = subprocess.run([program], input=text.encode(), capture_output=True, check=True)
    # The engine's messages may cut a character in two.
    return done.stdout.decode(errors="replace").split("\n")[:-1]


def engine(commands):
    return answers(os.environ["DSTRUCT_REALTICK_LYRICAL"], commands)


def load(body):
    return f'TREE <root BTCPP_format="4"><BehaviorTree ID="T">{body}</BehaviorTree></root>'


def engine_scripts(scripts):
    """For each: its outcome and the keys with values, as the evaluator gives them."""
    # The ports are never ticked. They only give their keys a type.
    ports = "".join(f'<Get{ty} in="{{{key}}}"/>' for key, ty in generate.PORT_KEYS.items())
    commands = []
    for script in scripts:
        condition = f"<ScriptCondition code={quoteattr(script)}/>"
        unused = f'<Sequence _skipIf="true">{ports}</Sequence>'
        commands += [load(f"<Sequence>{unused}{condition}</Sequence>"), "TICK"]
        commands += [f"GET {key}" for key in sorted(generate.KEYS)]
    lines = iter(engine(commands))
    for _ in scripts:
        loaded, ticked, *keys = (next(lines) for _ in range(2 + len(generate.KEYS)))
        outcome = (ticked if loaded == "ok" else loaded).split()[0]
        values = (re.fullmatch(r"- (.*?):(?:std::string|[a-z ]+)", key) for key in keys)
        yield [outcome, *(value[1] for value in values if value)]


def compare_scripts(evaluator, scripts):
    outcomes, faults = collections.Counter(), []
    for script, ours, theirs in zip(
        scripts, answers(evaluator, scripts), engine_scripts(scripts), strict=True
    ):
        outcome, *values = ours.split("\t")
        # Damage can make up other keys.
        ours = [outcome, *(value for value in values if value.split("=")[0] in generate.KEYS)]
        outcomes[theirs[0]] += 1
        if ours != theirs:
            faults.append(f"{script}\n  ours:   {ours}\n  engine: {theirs}")
    print(f"{len(scripts)} scripts: {dict(sorted(outcomes.items()))}")
    rare = [
        name for name in ("S", "F", "THROW", "LOAD_ERROR") if outcomes[name] < len(scripts) / 100
    ]
    return faults + [f"too few scripts give {name}" for name in rare]


def is_same(ours, theirs):
    """The engine prints six digits, and we print six decimals."""
    if "refused" in (ours, theirs) or "nan" in ours:
        return ours == theirs
    return math.isclose(float(ours), float(theirs), rel_tol=1e-5, abs_tol=1e-6)


def compare_literals(evaluator, cases):
    ours = answers(evaluator, [f"{TYPES[ty]}\t{text}" for ty, text in cases])
    trees = [load(f"<Get{ty} in={quoteattr(text)}/>") for ty, text in cases]
    ticks = engine(command for tree in trees for command in (tree, "TICK"))[1::2]
    theirs = ["refused" if tick == "DEAD" else tick.removeprefix("S got:") for tick in ticks]
    print(f"{len(cases)} literals: {theirs.count('refused')} refused")
    return [
        f"{case}\n  ours:   {our}\n  engine: {their}"
        for case, our, their in zip(cases, ours, theirs, strict=True)
        if not is_same(our, their)
    ]


def main(evaluator, count="20000", seed="1"):
    rng = random.Random(int(seed))
    scripts = [generate.script(rng) for _ in range(int(count))]
    literals = [(rng.choice(list(TYPES)), generate.literal(rng)) for _ in range(int(count) // 4)]
    faults = compare_scripts(evaluator, scripts) + compare_literals(evaluator, literals)
    print(*faults[:20], f"{len(faults)} differences", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
