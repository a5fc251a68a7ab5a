"""A tile is a window of cells over consecutive days, with the inputs that a recipe reads there."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from gridrad.core.days import year_month_day
from gridrad.core.fields import Field
from gridrad.core.types import Array
from gridrad.model.feed import Feed, Piece, screen
from gridrad.model.recipe import Recipe, check_parameter
from gridrad.model.sunlight import Sunlight

TILE_CELLS = 2**16
SLAB_CELLS = 2**20
"""A small tile takes so many days at once that preparing the kernel costs little beside running it."""
PIECE_DAYS = 32


@dataclass(frozen=True)
class BoundRecipe:
    """A recipe, and the fields that it reads."""

    recipe: Recipe
    calendar: str
    fields: Mapping[str, Field]
    maps: Mapping[str, Field] = field(default_factory=dict)
    """Parameters that vary in space, by full name."""
    mask: Field | None = None
    origins: Mapping[str, str] = field(default_factory=dict)
    """What messages call each input."""
    compiled: bool = True
    """Otherwise NumPy runs the equations, which is quicker for few values, and differs in the last bits."""

    @cached_property
    def used(self) -> dict[str, tuple[str, Field]]:
        """For each input that the recipe reads, its name in ``FIELDS`` and its field."""
        names = {"sunshine" if name == "relative_sunshine" else name: name for name in self.fields}
        return {name: (names[name], self.fields[names[name]]) for name in self.recipe.inputs}

    @cached_property
    def piece_days(self) -> int:
        """How many days to read at once: more where the files store long series."""
        longest = max(source.footprint[0] for _, source in self.used.values())
        return PIECE_DAYS * (3 if longest > 4 * PIECE_DAYS else 1)


def _checked(recipe: Recipe, name: str, values: Array) -> Piece:
    """Not a method, since a tile that its feeds refer to would stay in memory after its block."""
    check_parameter(name, recipe.parameters[name], values)
    return Piece(values)


class Tile:
    """``locate`` gives latitude and longitude that broadcast to the window; a tile at sea never calls it.

    ``by_row`` says whether latitude is constant along the rows of the whole grid, not just of this tile, so
    that the result does not depend on the tiling.
    """

    def __init__(
        self,
        bound: BoundRecipe,
        window: tuple[range, slice, slice],
        locate: Callable[[], tuple[Array, Array]],
        *,
        by_row: bool,
    ) -> None:
        self.bound, self.recipe, self.window = bound, bound.recipe, window
        self.days, rows, cols = window
        self.shape = (rows.stop - rows.start, cols.stop - cols.start)
        self._locate, self._by_row = locate, by_row
        self.methods = self.recipe.methods
        fit = max(1, SLAB_CELLS // (self.shape[0] * self.shape[1]))
        self.slab_days = max(PIECE_DAYS, 2 ** (fit.bit_length() - 1))  # so that slabs fill a piece evenly
        self.piece_days = max(bound.piece_days, self.slab_days)
        self.feeds: dict[str, Feed] = {}
        for name, context in self.recipe.inputs.items():
            kind, source = bound.used[name]
            inspect = partial(screen, kind, bound.origins.get(name, name))
            self.feeds[name] = Feed(source, window, self.piece_days, context, inspect)
        for name, source in bound.maps.items():
            inspect = partial(_checked, self.recipe, name)
            self.feeds[name] = Feed(source, window, self.piece_days, (0, 0), inspect)
        self.steady: dict[str, Any] = {}
        """Terms that hold for every day."""

    def on(self, days: range, bound: BoundRecipe) -> "Tile":
        """The same cells on other days, with another recipe."""
        return Tile(bound, (days, *self.window[1:]), lambda: self.latlon, by_row=self._by_row)

    @cached_property
    def latlon(self) -> tuple[Array, Array]:
        return self._locate()

    @cached_property
    def sunlight(self) -> Sunlight:
        return Sunlight(self.latlon[0], self.days, self.bound.calendar, by_row=self._by_row)

    @cached_property
    def months(self) -> Array:
        """Each day's month, from 0."""
        return year_month_day(np.array(self.days), self.bound.calendar)[1] - 1

    @cached_property
    def mask(self) -> Array | None:
        """1 inside and NaN outside, or None if every cell is inside."""
        source = self.bound.mask
        values = None if source is None else source.read(self.days[:1], *self.window[1:])
        return values if values is not None and np.isnan(values).any() else None

    def pieces(self) -> Iterator[range]:
        """The tile's days, counted from its first, in the spans that are read together."""
        for start in range(0, len(self.days), self.piece_days):
            for feed in self.feeds.values():
                feed.release(start)
            yield range(start, min(start + self.piece_days, len(self.days)))

    def slabs(self, piece: range) -> Iterator[range]:
        for start in piece[:: self.slab_days]:
            yield range(start, min(start + self.slab_days, piece.stop))
