import json
import random
import subprocess
import sys
from pathlib import Path

import networkx
import pytest

ROOT = Path(__file__).parents[3]
SOURCES = [
    *sorted((ROOT / "examples").glob("*.dstruct")),
    ROOT / "examples/drone/drone.dstruct",
    Path(__file__).with_name("formulas.dstruct"),
]


def output(*command, stdin=""):
    return subprocess.run(
        command, input=stdin, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def random_state(rng, graph, structure):
    free = [each["name"] for each in graph.get("conditions", []) if "formula" not in each]
    modelled = {each["name"] for each in graph.get("actions", []) if "returns" in each}
    calls = [node for node in structure["nodes"] if "assignments" not in node]
    actions = {node["action"] for node in calls if node["kind"] != "condition"}
    # `run` takes a host node for one action, and so does the example if a state answers for it.
    return {
        "true": [name for name in free if rng.random() < 0.5]
        + [rng.choice(each["values"]) for each in graph.get("enums", [])],
        "keys": {
            key["name"]: rng.randint(key["range"]["min"], key["range"]["max"])
            for key in graph.get("keys", []) + graph.get("variables", [])
            if "range" in key
        },
        "returns": {name: rng.choice(["s", "f", None]) for name in sorted(actions - modelled)},
    }


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_the_example_selects_what_dstruct_run_selects(source, tmp_path):
    compiled = tmp_path / "graph.json"
    output("dstruct", "compile", source, "-o", compiled)
    graph, rng = json.loads(compiled.read_text()), random.Random(1)
    for structure in [it for it in graph["structures"] if "parameters" not in it]:
        states = "".join(json.dumps(random_state(rng, graph, structure)) + "\n" for _ in range(200))
        name = structure["name"]
        ours = output("dstruct", "run", source, name, "--states", "-", "--json", stdin=states)
        example = output(
            sys.executable, ROOT / "examples/python/execute.py", compiled, name, stdin=states
        )
        assert example.splitlines() == [json.loads(line)["action"] for line in ours.splitlines()]
        assert len(example.splitlines()) == 200


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_networkx_reads_each_structure_directly(source):
    for structure in json.loads(output("dstruct", "compile", source))["structures"]:
        graph = networkx.node_link_graph(structure)
        assert networkx.is_directed_acyclic_graph(graph)
        assert [node for node, degree in graph.in_degree if degree == 0] == [0]
        sinks = sum(degree == 0 for _, degree in graph.out_degree)
        assert graph.size() + sinks - graph.order() + 1 == structure["analysis"]["cyclomatic"]
