"""Runs dstruct."""

import subprocess
from pathlib import Path


def dstruct(*arguments: str | Path, stdin: str = "") -> subprocess.CompletedProcess[str]:
    command = ["dstruct", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, f"{' '.join(command)} failed:\n{done.stderr}"
    return done
