"""Decides the same problems with dstruct, and with NuSMV from what `--emit smv` writes."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from program import decided, dstruct

HERE = Path(__file__).parent
# PyNuSMV's wheel holds all of NuSMV as a library. This does what the program's `main` does.
LIBRARY = Path(os.environ["DSTRUCT_TOOLS"]) / "nusmv/lib/libdependencies.so"
LAUNCHER = """
import ctypes, sys
arguments = [b"NuSMV", b"-dcx", b"-coi", sys.argv[2].encode()]
nusmv, status = ctypes.CDLL(sys.argv[1]), ctypes.c_int()
nusmv.NuSMVCore_init_data()
nusmv.NuSMVCore_init(None, 0)
nusmv.NuSMVCore_init_cmd_options()
nusmv.NuSMVCore_main(len(arguments), (ctypes.c_char_p * 5)(*arguments, None), ctypes.byref(status))
sys.exit(status.value)
"""


def compare(file: Path, results: list[dict], folder: str) -> int:
    model = Path(folder) / "model.smv"
    model.write_text(dstruct("compile", "--emit", "smv", file))
    command = [sys.executable, "-c", LAUNCHER, LIBRARY, model]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    found = re.findall(r"IN verify_(\d+) +is (true|false)", done.stdout)
    found = [value == "false" for _, value in sorted(found, key=lambda pair: int(pair[0]))]
    expected = [result["verdict"] == "fails" for result in results]
    assert found == expected, f"{file.read_text()}\n{results}\n{done.stdout}\n{done.stderr}"
    return len(results)


def main() -> None:
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        for file in [HERE / "names.dstruct", HERE / "../../figures/drone.dstruct"]:
            results = json.loads(dstruct("verify", "--json", file, statuses=(1,)))["results"]
            count += compare(file, results, folder)
        for _, file, result in decided(folder, range(150)):
            count += compare(file, [result], folder)
    print(f"{count} problems agree with NuSMV")


if __name__ == "__main__":
    main()
