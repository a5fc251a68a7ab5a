"""One compiled float32 pass over a tile: inputs in, every requested output out."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridrad.core import fused, gaps
from gridrad.core.fields import Field
from gridrad.core.types import Array
from gridrad.core.variables import OUTPUTS
from gridrad.model.feed import Feed, Piece
from gridrad.model.first_edition import predictors as first_predictors
from gridrad.model.first_edition import terms as first_terms
from gridrad.model.needs import ANCHOR_REACH, WITHOUT_WEATHER
from gridrad.model.second_edition import predictors as second_predictors
from gridrad.model.slab import Series, Slab, Terms
from gridrad.model.terms import (
    anchor,
    atmosphere,
    balance,
    bands,
    evapotranspiration,
    fitted,
    outside,
    predictors,
    radiation,
    sky,
    weather,
)
from gridrad.model.tile import Tile

Values = Mapping[str, Array]

_GAP = "gap of "
_FAMILIES = (
    *(atmosphere, weather, sky, predictors, fitted, outside, anchor, radiation),
    *(balance, evapotranspiration, bands),
)
_TERMS = {name: term for family in _FAMILIES for name, term in family.TERMS.items()}
_SERIES = {**weather.DAILY_SERIES, **predictors.DAILY_SERIES, **anchor.DAILY_SERIES}
"""Functions of inputs alone, which a slab can also give on other days."""
_EARLIER: Mapping[int, tuple[Terms, Series]] = {
    1: ({**_TERMS, **first_terms.TERMS}, {**_SERIES, **first_predictors.DAILY_SERIES}),
    2: ({**_TERMS, **second_predictors.TERMS}, {**_SERIES, **second_predictors.DAILY_SERIES}),
}
"""An earlier edition lays its own terms and series over today's."""


@dataclass(frozen=True)
class _Unanchored(Field):
    """What a tile's models estimate without the climatology, on any days."""

    tile: Tile

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        recipe = self.tile.recipe
        models = tuple(name for name in recipe.models if name != "observed")
        plain = replace(recipe, models=models, provided=recipe.provided - {"climatology"})
        found = np.full((len(days), *self.tile.shape), np.nan, np.float32)
        for part, values in compute(
            self.tile.on(days, replace(self.tile.bound, recipe=plain)), ["global_radiation"]
        ):
            found[part] = values["global_radiation"]
        return found


def slab_of(tile: Tile, days: range, *, lazy: bool = False) -> Slab:
    if tile.recipe.anchored and anchor.UNANCHORED not in tile.feeds:
        context = ANCHOR_REACH, ANCHOR_REACH
        tile.feeds[anchor.UNANCHORED] = Feed(_Unanchored(tile), tile.window, tile.piece_days, context, Piece)
    return Slab(tile, days, *_EARLIER.get(tile.recipe.edition.number, (_TERMS, _SERIES)), lazy=lazy)


def compute(tile: Tile, names: Collection[str]) -> Iterator[tuple[slice, Values]]:
    """The outputs, in order of time, as (days counted from the tile's first, arrays that broadcast to them).

    Days on which no cell has input, as over the sea, are left out.
    """
    if tile.mask is not None and np.isnan(tile.mask).all():
        return
    drivers = [] if WITHOUT_WEATHER.intersection(names) else [tile.feeds[n] for n in tile.recipe.main]
    for piece in tile.pieces():
        if drivers and all(feed.piece(piece.start).empty for feed in drivers):
            continue
        for days in tile.slabs(piece):
            yield (
                slice(days.start, days.stop),
                _computed(slab_of(tile, days, lazy=tile.bound.compiled), names),
            )


def _computed(slab: Slab, names: Collection[str]) -> Values:
    """With ``quality``, the inputs that have gaps are reported."""
    with np.errstate(all="ignore"):
        wanted = {name: _output(slab, name) for name in names}
        gappy = radiation.gaps_of(slab) if "quality" in names else {}
    codes = tuple(name for name in names if name in OUTPUTS and OUTPUTS[name].fill is not None)
    found = fused.evaluate(wanted | {f"{_GAP}{name}": v for name, v in gappy.items()}, slab.shape, int8=codes)
    for name in (name for name in gappy if found.pop(f"{_GAP}{name}")):
        gaps.report(name)
    return found | {name: np.array(found[name], np.int8, ndmin=3, copy=None) for name in codes}


def _output(slab: Slab, name: str) -> Any:
    values, mask, fill = slab[name], slab.tile.mask, OUTPUTS[name].fill if name in OUTPUTS else None
    if mask is None:
        return values
    return values * mask if fill is None else np.where(np.isnan(mask), fill, values)
