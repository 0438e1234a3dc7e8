"""What the recorders share: asking realtick, and the form of a recording."""

import os
import subprocess
from collections.abc import Iterable, Iterator

from real_engine import variable

# The lines of a recording: a header that says what they are, and then one for each case.
Recording = Iterator[dict]


def realtick(release: str) -> str:
    return os.environ[variable(release)]


def ask(commands: Iterable[str], release: str = "lyrical") -> list[str]:
    """The engine's answer to each command."""
    text = "".join(f"{command}\n" for command in commands)
    done = subprocess.run(realtick(release), input=text.encode(), capture_output=True, check=True)
    # The engine's messages may cut a character in two.
    return done.stdout.decode(errors="replace").split("\n")[:-1]
