"""Records what the engine makes of random scripts and literals."""

import re
from random import Random
from xml.sax.saxutils import quoteattr

from random_scripts import KEYS, PORT_KEYS, literal, script
from recording import Recording, ask

# The C++ type of each of realtick's `Get` nodes.
TYPES = {"Int": "int", "UInt": "unsigned", "Double": "double", "Bool": "bool", "String": "string"}


def load(body: str) -> str:
    return f'TREE <root BTCPP_format="4"><BehaviorTree ID="T">{body}</BehaviorTree></root>'


def of_scripts(count: int) -> Recording:
    random = Random(1)
    scripts = [script(random) for _ in range(count)]
    # The ports are never ticked. They only give their keys a type.
    ports = "".join(f'<Get{ty} in="{{{key}}}"/>' for key, ty in PORT_KEYS.items())
    unused = f'<Sequence _skipIf="true">{ports}</Sequence>'
    commands = []
    for text in scripts:
        condition = f"<ScriptCondition code={quoteattr(text)}/>"
        commands += [load(f"<Sequence>{unused}{condition}</Sequence>"), "TICK"]
        commands += [f"GET {key}" for key in sorted(KEYS)]
    lines = iter(ask(commands))
    yield {
        "about": "Scripts as conditions, with their outcomes and the values that they left",
        "ports": {key: TYPES[ty] for key, ty in PORT_KEYS.items()},
        "keys": sorted(KEYS),
    }
    for text in scripts:
        loaded, ticked, *keys = (next(lines) for _ in range(2 + len(KEYS)))
        outcome = (ticked if loaded == "ok" else loaded).split()[0]
        values = (re.fullmatch(r"- (.*?):(?:std::string|[a-z ]+)", key) for key in keys)
        yield {"script": text, "answer": [outcome, *(value[1] for value in values if value)]}


def of_literals(count: int) -> Recording:
    random = Random(1)
    types = ["Int", "UInt", "Double", "Bool"]
    cases = list(dict.fromkeys((random.choice(types), literal(random)) for _ in range(count)))
    trees = [load(f"<Get{ty} in={quoteattr(text)}/>") for ty, text in cases]
    ticks = ask(command for tree in trees for command in (tree, "TICK"))[1::2]
    yield {"about": "Literals on typed ports, with the value read, or null if the tree is refused"}
    for (ty, text), tick in zip(cases, ticks, strict=True):
        value = None if tick == "DEAD" else tick.removeprefix("S got:")
        yield {"type": TYPES[ty], "text": text, "value": value}
