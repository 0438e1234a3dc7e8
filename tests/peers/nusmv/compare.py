"""Decides the same problems with dstruct, and with NuSMV from what `--emit smv` writes.

Usage: compare.py PROBLEMS
"""

import json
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


def main() -> None:
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        for file in [HERE / "names.dstruct", HERE / "../../figures/drone.dstruct"]:
            results = json.loads(dstruct("verify", "--json", file, statuses=(1,)))["results"]
            count += compare(file, results, folder)
        for _, file, result in decided(folder, range(int(sys.argv[1]))):
            count += compare(file, [result], folder)
    print(f"{count} problems agree with NuSMV")


if __name__ == "__main__":
    main()
