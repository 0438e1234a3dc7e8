"""Decides the same problems with dstruct, and with NuSMV from what `--emit smv` writes.

Usage: compare.py PROBLEMS
"""

import json
import re
import sys
import tempfile
from pathlib import Path

import nusmv
from program import decided, dstruct

HERE = Path(__file__).parent


def compare(file: Path, results: list[dict], folder: str) -> int:
    model = Path(folder) / "model.smv"
    model.write_text(dstruct("compile", "--emit", "smv", file))
    found = nusmv.failures(model)
    expected = [result["verdict"] == "fails" for result in results]
    assert found == expected, f"{file.read_text()}\n{results}\n{found}"
    return len(results)


def compare_with_comments(file: Path, folder: str) -> int:
    """Each `verify` line of the file ends in a comment with what NuSMV must make of it."""
    model, judged = Path(folder) / "model.smv", []
    lines = re.findall(r"^(verify .*) // (\w+)$", file.read_text(), re.MULTILINE)
    # NuSMV takes far longer for all trees in one model than for each alone.
    for tree in dict.fromkeys(line.split()[1] for line, _ in lines):
        model.write_text(dstruct("compile", "--emit", "smv", file, "--only", tree))
        judged += nusmv.verdicts(model)
    results = json.loads(dstruct("verify", "--json", file, statuses=(1,)))["results"]
    for (line, expected), found, ours in zip(lines, judged, results, strict=True):
        assert found == expected, f"{line}: {found}"
        assert found == "open" or ours["verdict"] in (found, "unknown"), ours
    return sum(expected != "open" for _, expected in lines)


def main() -> None:
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        for file in [HERE / "names.dstruct", HERE / "../../figures/drone.dstruct"]:
            results = json.loads(dstruct("verify", "--json", file, statuses=(1,)))["results"]
            count += compare(file, results, folder)
        count += compare_with_comments(HERE / "keys.dstruct", folder)
        for _, file, result in decided(folder, range(int(sys.argv[1]))):
            count += compare(file, [result], folder)
    print(f"{count} problems agree with NuSMV")


if __name__ == "__main__":
    main()
