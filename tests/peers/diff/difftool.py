"""Runs the manual's recipe for git on a tree that was edited, one added and one removed."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

MANUAL = Path(__file__).parents[3] / "docs/diff.md"
TREE = """<root BTCPP_format="4"><BehaviorTree ID="Main">
  <{0}><near/><Go/></{0}>
</BehaviorTree></root>
"""


def main() -> None:
    (recipe,) = re.findall(r"```sh\n(git config .*?)```", MANUAL.read_text(), re.DOTALL)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, "my trees")
        folder.mkdir()

        def shell(script: str) -> str:
            environment = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull}
            return subprocess.check_output(
                ["sh", "-ec", script], cwd=temporary, env=environment, text=True
            )

        # The old version lies in git's own temporary folder, far from this file.
        (folder / "nodes.dstruct").write_text("condition near\naction Go\n")
        (folder / "edited.xml").write_text(TREE.format("Sequence"))
        (folder / "removed.xml").write_text(TREE.format("Fallback"))
        shell("git init -q; git add .; git -c user.name=a -c user.email=a@example.org commit -qm a")
        (folder / "edited.xml").write_text(TREE.format("ReactiveSequence"))
        (folder / "added.xml").write_text(TREE.format("Parallel"))
        (folder / "removed.xml").unlink()
        shell("git add .; git config diff.renames false")
        output = shell(recipe)
    for expected in ["no old tree", "behave differently", "!near, Go is halted", "no new tree"]:
        assert expected in output, f"{expected!r} is not in:\n{output}"
    print("the recipe for git works")


main()
