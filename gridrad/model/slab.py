"""A slab is as many of a tile's days as fit the CPU's cache.

It computes each named term once, when it is first asked for, so an unwanted output costs nothing.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.types import Array
from gridrad.core.variables import FIELDS
from gridrad.model.arguments import argument_names
from gridrad.model.sunlight import SUN_TERMS
from gridrad.model.tile import Tile
from gridrad.physics.windows import MAX_WIDTH, RunningMean, window_mean

Terms = Mapping[str, Callable[..., Any]]
_LONGEST_RUNNING = 64


@dataclass(frozen=True)
class Around:
    """A daily series that is a function of other series, each on a day counted from its own."""

    function: Callable[..., Array]
    parts: tuple[tuple[str, int], ...]


Series = Mapping[str, Callable[..., Any] | Around]


class Slab:
    """Gives terms by name. Each is a number or a float32 array that broadcasts to ``shape``."""

    def __init__(self, tile: Tile, days: range, terms: Terms, series: Series) -> None:
        """``days`` count from the tile's first. ``series`` are terms that it can give on other days too."""
        self.tile, self.recipe, self.start, self.stop = tile, tile.recipe, days.start, days.stop
        self.shape = (len(days), *tile.shape)
        self._functions, self._daily_series = terms, series
        self._terms: dict[str, Any] = {}
        self._daily_reads = 0  # a term that made none holds for the whole piece

    def __getitem__(self, name: str) -> Any:
        if name in self.tile.steady:
            return self.tile.steady[name]
        if name not in self._terms:
            reads = self._daily_reads
            value = self._compute(name)
            if reads == self._daily_reads:
                self.tile.steady[name] = value
                return value
            self._terms[name] = value
        self._daily_reads += 1
        return self._terms[name]

    def _compute(self, name: str) -> Any:
        if name in self._functions:
            return self.call(self._functions[name])
        if name in SUN_TERMS:
            self._daily_reads += 1
            return self.tile.sunlight.term(name, self.start, self.stop)
        if name in FIELDS:
            return self.given(name)
        return self.parameter(name)

    def call(self, function: Callable[..., Any], owner: str = "") -> Any:
        """Call a function with ``owner``'s parameters, terms, or ``slab`` itself, as its arguments ask."""
        own = self.tile.methods[owner].parameters if owner else {}
        return function(
            *(
                self if name == "slab" else self[f"{owner}.{name}" if name in own else name]
                for name in argument_names(function)
            )
        )

    def daily(self, values: Array) -> Array:
        """This slab's part of an array that has one value for each of the tile's days."""
        self._daily_reads += 1
        return values[self.start : self.stop].reshape(-1, 1, 1)

    def given(self, name: str) -> Array | None:
        """An input as it was given, gaps and all; None if it was not."""
        feed = self.tile.feeds.get(name)
        if feed is None:
            return None
        self._daily_reads += len(feed.piece(self.start).values) > 1
        return feed.values(self.start, self.stop)

    def gapless(self, name: str) -> bool:
        """Whether an input is known to be whole throughout the present piece."""
        feed = self.tile.feeds.get(name)
        return feed is not None and feed.piece(self.start).gapless

    def screening_flags(self) -> list[Array]:
        self._daily_reads += 1
        found = (feed.flags(self.start, self.stop) for feed in self.tile.feeds.values())
        return [flags for flags in found if flags is not None]

    def parameter(self, name: str) -> Any:
        """A parameter by its full name. Its default fills the gaps of a map."""
        if name in self.tile.feeds:
            values, default = self.given(name), self.recipe.parameters[name].default
            assert values is not None
            return values if default is None else np.where(np.isnan(values), np.float32(default), values)
        value = self.recipe.params[name]
        if isinstance(value, tuple):
            return np.array(value, np.float32)[self.daily(self.tile.months)]
        return value

    def span(self, name: str, before: int, after: int) -> Array:
        """An input, or one of the daily series, from some days before this slab to some after it."""
        return self._series(name, self.start - before, self.stop + after)

    def shifted(self, name: str, days: int) -> Array:
        """The same on later days, or on earlier ones if ``days`` is negative."""
        return self.span(name, -days, days)

    def _series(self, name: str, start: int, stop: int) -> Array:
        self._daily_reads += 1
        series = self._daily_series.get(name)
        if series is None:
            return self.tile.feeds[name].values(start, stop)
        if isinstance(series, Around):
            return series.function(*(self._series(part, start + n, stop + n) for part, n in series.parts))
        return series(*(self._series(part, start, stop) for part in argument_names(series)))

    def window_mean(self, name: str, before: int, after: int) -> Array:
        """The mean of the values present from ``before`` days back to ``after`` days ahead."""
        width = before + after + 1
        assert width <= MAX_WIDTH
        if self.tile.slab_days > _LONGEST_RUNNING:
            values = self.span(name, before, after)
            return window_mean(np.broadcast_to(values, (self.shape[0] + width - 1, *values.shape[1:])), width)

        def days(start: int, stop: int) -> Array:
            values = self._series(name, start, stop)
            return np.broadcast_to(values, (stop - start, *values.shape[1:]))

        first, ahead = self.start - before, self.start + after
        running, reached = self.tile.running.get((name, before, after), (None, first))
        if running is None or reached < first:
            running, reached = RunningMean(width, self.tile.shape), first
        for day in range(reached, ahead, self.tile.slab_days):
            running.push(days(day, min(day + self.tile.slab_days, ahead)))
        running.push(days(ahead, self.stop + after), means := np.empty(self.shape, np.float32))
        self.tile.running[name, before, after] = running, self.stop + after
        return means
