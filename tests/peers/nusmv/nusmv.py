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


def failures(model: Path, timeout: float | None = None) -> list[bool]:
    """Whether each specification is false, in the order of the `verify` lines."""
    command = [sys.executable, "-c", LAUNCHER, LIBRARY, model]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=timeout)
    found = re.findall(r"IN verify_(\d+) +is (true|false)", done.stdout)
    assert found, f"{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
    return [value == "false" for _, value in sorted(found, key=lambda pair: int(pair[0]))]
