"""Measures how `fmt` grows from 100,000 to a million nodes."""

import sys

from measuring import growth
from shapes import SHAPES

if __name__ == "__main__":
    # None of the shapes is formatted, so `--check` does all the work and then exits with 1.
    cases = ((title, ["fmt", "--check"], write) for title, write in SHAPES.items())
    growth(sys.argv[1], cases, status=1)
