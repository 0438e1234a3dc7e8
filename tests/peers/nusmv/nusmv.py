"""Runs NuSMV on what `--emit smv` writes."""

import os
import re
import subprocess
import sys
from pathlib import Path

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


def verdicts(model: Path, timeout: float | None = None) -> list[str]:
    """`holds`, `fails` or `open` for each `verify` line, in order. A vacuous line holds.

    A line's first specification is about all runs of the model, and its last about the exact ones.
    That of a `reaches` line says the opposite of the line, and a vacuous one fails.
    """
    command = [sys.executable, "-c", LAUNCHER, LIBRARY, model]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=timeout)
    by_line: dict[int, list[str]] = {}
    for line, value in re.findall(r"IN verify_(\d+) +is (true|false)", done.stdout):
        by_line.setdefault(int(line), []).append(value)
    assert by_line, f"{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
    reaches = re.findall(r"MODULE problem_(\d+)\n-- This is a `reaches`", model.read_text())
    found = []
    for line, values in sorted(by_line.items()):
        valid, refuted = ("fails", "holds") if str(line) in reaches else ("holds", "fails")
        found.append(valid if values[0] == "true" else refuted if values[-1] == "false" else "open")
    return found


def failures(model: Path, timeout: float | None = None) -> list[bool]:
    """Whether each line fails, for a model that leaves none open."""
    found = verdicts(model, timeout)
    assert "open" not in found, found
    return [verdict == "fails" for verdict in found]
