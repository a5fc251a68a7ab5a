"""Cutting a grid into windows that are read one at a time."""

from itertools import product

SIDE = 256


def tiles(shape: tuple[int, int]) -> list[tuple[slice, slice]]:
    """Rows and columns of windows that match the default chunks of a store."""
    down, across = (
        [slice(first, min(first + SIDE, size)) for first in range(0, size, SIDE)] for size in shape
    )
    return list(product(down, across))
