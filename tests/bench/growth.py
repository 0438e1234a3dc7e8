"""Measures how `compile` grows from 100,000 to a million nodes."""

import sys

from measuring import growth
from shapes import SHAPES

if __name__ == "__main__":
    growth(sys.argv[1], ((title, ["compile"], write) for title, write in SHAPES.items()))
