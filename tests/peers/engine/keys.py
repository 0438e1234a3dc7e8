"""Records which random trees the engine refuses for a key's type, and which fail to read a key."""

from random import Random

from recording import Recording, ask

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


def of_types(count: int) -> Recording:
    rng = Random(1)
    documents = [document(rng, TYPED, ["5", "0.5", "text"]) for _ in range(count)]
    yield {"about": "Subtrees with typed keys; `fails` if the engine refuses to load them"}
    for xml, loaded in zip(documents, ask(f"TREE {it}" for it in documents), strict=True):
        yield {"fails": loaded != "ok", "xml": xml}


def of_reads(count: int) -> Recording:
    """One tick runs every node, in order."""
    rng = Random(1)
    documents = [document(rng, FLOWING, ["5"]) for _ in range(count)]
    ticks = ask(line for xml in documents for line in (f"TREE {xml}", "TICK"))[1::2]
    yield {"about": "Subtrees that read and write keys; `fails` if a read does"}
    for xml, tick in zip(documents, ticks, strict=True):
        assert tick[0] == "S", f"{xml}\n{tick}"
        yield {"fails": "got:ERROR" in tick, "xml": xml}
