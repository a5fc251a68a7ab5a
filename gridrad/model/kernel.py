"""One fused float32 pass over a tile: inputs in, every requested output out."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from gridrad.core.types import Array
from gridrad.core.variables import OUTPUTS
from gridrad.model.needs import WITHOUT_WEATHER
from gridrad.model.slab import Slab
from gridrad.model.terms import DAILY_SERIES, TERMS
from gridrad.model.tile import Tile

Values = Mapping[str, Array]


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
            slab = Slab(tile, days, TERMS, DAILY_SERIES)
            with np.errstate(all="ignore"):
                values = {name: _output(slab, name) for name in names}
            yield slice(slab.start, slab.stop), values


def _output(slab: Slab, name: str) -> Array:
    values, mask, fill = slab[name], slab.tile.mask, OUTPUTS[name].fill if name in OUTPUTS else None
    if mask is None:
        return values
    return values * mask if fill is None else np.where(np.isnan(mask), fill, values)
