"""Usage: keys.py [COUNT [SEED]]. Holds `key-type` and `unset-key` to what the engine does."""

import collections
import json
import pathlib
import random
import subprocess
import sys
import tempfile

from compare import engine

KEYS = ["a", "b", "c", "_p", "@a"]
TYPED = [
    '<Sleep msec="{%s}"/>',
    '<Repeat num_cycles="{%s}"><AlwaysSuccess/></Repeat>',
    '<Repeat num_cycles="{%s}"><AlwaysSuccess/></Repeat>',
    '<LoopInt queue="1" value="{%s}"><AlwaysSuccess/></LoopInt>',
    '<LoopDouble queue="1" value="{%s}"><AlwaysSuccess/></LoopDouble>',
    '<UnsetBlackboard key="{%s}"/>',
    '<WasEntryUpdated entry="{%s}"/>',
]
FLOWING = ['<GetInt in="{%s}"/>', '<Script code="%s := 1"/>', '<Script code="%s := 2"/>']
MODEL = '<TreeNodesModel><Action ID="GetInt"><input_port name="in"/></Action></TreeNodesModel>'


def document(rng, leaves, literals):
    """Each tree uses only later ones, and the main tree reaches all."""

    def use(index):
        values = ["{a}", "{b}", "{c}", "{=}", "{_p}", *literals]
        arguments = [f'{key}="{rng.choice(values)}"' for key in "abc" if rng.random() < 0.3]
        arguments += ['_autoremap="true"'] * rng.randrange(2)
        return f'<SubTree ID="T{index}" {" ".join(arguments)}/>'

    count, trees = rng.randint(1, 4), []
    for index in range(count):
        nodes = [rng.choice(leaves) % rng.choice(KEYS) for _ in range(rng.randint(1, 3))]
        nodes += [use(later) for later in range(index + 1, count) if rng.random() < 0.2]
        nodes += [use(index + 1)] * (index + 1 < count)
        rng.shuffle(nodes)
        body = f"<Sequence>{''.join(nodes)}</Sequence>"
        trees.append(f'<BehaviorTree ID="T{index}">{body}</BehaviorTree>')
    return f'<root BTCPP_format="4" main_tree_to_execute="T0">{"".join(trees)}{MODEL}</root>'


def findings(documents):
    """For each document, the severity and code of each diagnostic."""
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{index}.xml" for index in range(len(documents))]
        for name, text in zip(names, documents, strict=True):
            pathlib.Path(folder, name).write_text(text)
        command = ["dstruct", "check", "--message-format", "json", *names]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    found = collections.defaultdict(set)
    for message in map(json.loads, done.stdout.splitlines()):
        found[message["file"]].add((message["severity"], message["code"]))
    return [found[name] for name in names]


def type_faults(documents):
    """An error is given only if the engine refuses the tree, and some finding whenever it does."""
    loads = engine(f"TREE {text}" for text in documents)
    print(f"{len(documents)} trees with types: {len(loads) - loads.count('ok')} refused")
    for text, found, loaded in zip(documents, findings(documents), loads, strict=True):
        severities = {severity for severity, code in found if code == "key-type"}
        if "error" in severities if loaded == "ok" else not severities:
            yield f"{text}\n  ours: {found}\n  engine: {loaded}"


def flow_faults(documents):
    """A tick runs every node, so a read that fails in the second is of a key that nothing sets."""
    ticks = engine(line for text in documents for line in (f"TREE {text}", "TICK", "TICK"))[2::3]
    print(f"{len(documents)} trees with reads: {sum('ERROR' in tick for tick in ticks)} fail one")
    for text, found, tick in zip(documents, findings(documents), ticks, strict=True):
        if tick[0] != "S" or ("got:ERROR" in tick) != (("warning", "unset-key") in found):
            yield f"{text}\n  ours: {found}\n  engine: {tick}"


def main(count="20000", seed="1"):
    rng, trees = random.Random(int(seed)), range(int(count) // 10)
    faults = [
        *type_faults([document(rng, TYPED, ["5", "0.5", "text"]) for _ in trees]),
        *flow_faults([document(rng, FLOWING, ["5"]) for _ in trees]),
    ]
    print(*sorted(faults, key=len)[:10], f"{len(faults)} differences", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
