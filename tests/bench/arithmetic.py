"""Times a tick of generated code with arithmetic beside the same by hand.

Usage: arithmetic.py DSTRUCT
No leaf is inlined. A figure is the fastest round, and includes setting three keys.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import Table

HERE = Path(__file__).resolve().with_suffix("")


def main(dstruct: str, folder: Path) -> None:
    for language, name in [("c", "guard.h"), ("rust", "guard.rs")]:
        options = ["--only=Guard", f"--emit={language}", "-o", folder / name]
        subprocess.check_call([dstruct, "compile", HERE / "guard.dstruct", *options])
    in_c = ["-O2", "-I", folder, HERE / "main.c", HERE / "leaves.c"]
    compilers = {
        "gcc -O2": ["gcc", *in_c],
        "clang -O2": ["clang", *in_c],
        "rustc -O": ["rustc", "--edition=2024", "-O", HERE / "main.rs"],
    }
    table, sums = Table("compiler", "generated, ns", "by hand, ns", "generated ÷ by hand"), set()
    for title, command in compilers.items():
        program = folder / "program"
        subprocess.check_call(
            [*command, "-o", program], env=os.environ | {"GENERATED": str(folder)}
        )
        lines = [line.split() for line in subprocess.check_output(program, text=True).splitlines()]
        sums |= {line[1] for line in lines}
        assert len(sums) == 1, f"they do not all tick alike: {sums}"
        ours, by_hand = (float(line[0]) for line in lines)
        ratio = table.judge(f"{ours / by_hand:.2f}×", ours <= 2 * by_hand)
        table.row(title, f"{ours:.1f}", f"{by_hand:.1f}", ratio)
    table.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1], Path(temporary))
