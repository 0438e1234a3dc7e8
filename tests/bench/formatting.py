"""Measures how `fmt` grows from 100,000 to a million nodes."""

import sys
from itertools import chain

from measuring import Writer, growth
from shapes import SHAPES


def unformatted(write: Writer) -> Writer:
    return lambda size: chain(["  "], write(size))


if __name__ == "__main__":
    # `--check` does all the work but the writing, and then exits with 1.
    cases = ((title, ["fmt", "--check"], unformatted(write)) for title, write in SHAPES.items())
    growth(sys.argv[1], cases, status=1)
