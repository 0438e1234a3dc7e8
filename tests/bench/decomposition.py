"""Times the decomposition beside the paper's FindModules, corrected, on 10,000-node behavior trees.

Usage: decomposition.py [PATH_OF_RELEASE_DSTRUCT]

Both run in one process, `cargo bench -p dstruct-graph`, so the path is accepted but not needed.
"""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
TARGET = 300


def main() -> None:
    command = ["cargo", "bench", "--quiet", "-p", "dstruct-graph", "--bench", "decomposition"]
    table = subprocess.check_output(command, cwd=ROOT, encoding="utf-8")
    print(table, end="")
    # The first ratio of a row is to FindModules as the paper has it.
    ratios = [int(ratio) for ratio in re.findall(r"^.*?\((\d+)×\)", table, re.MULTILINE)]
    if min(ratios) < TARGET:
        sys.exit(f"The target of {TARGET}× was missed.")


if __name__ == "__main__":
    main()
