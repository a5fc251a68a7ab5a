"""Steps from daily values in memory: eager for NumPy, one task a chunk for Dask."""

from collections.abc import Mapping
from dataclasses import dataclass
from operator import getitem
from typing import Any

import numpy as np

from gridrad.core.types import Array
from gridrad.hours.days import one_by_one
from gridrad.hours.solar_day import Places
from gridrad.hours.steps import Steps
from gridrad.model.tile import PIECE_DAYS, TILE_CELLS


@dataclass(frozen=True, eq=False)
class _Task:
    steps: Steps
    calendar: str
    terms: tuple[str, ...]
    given: Array
    wanted: Array
    """Ascending day numbers: those of the terms, and those of them to spread."""

    def __call__(self, latitude: Array, longitude: Array, *terms: Array) -> dict[str, Array]:
        steps, space = self.steps, terms[0].shape[1:]
        latitude, longitude, *flat = (np.reshape(a, (len(a), -1, 1)) for a in (latitude, longitude, *terms))
        shape = len(self.wanted), steps.per_day, latitude.size, 1
        results: dict[str, Array] = {name: np.empty(shape, _dtype(name)) for name in steps.names}
        for start in range(0, latitude.size, TILE_CELLS):
            cells = slice(start, start + TILE_CELLS)
            places = Places.of(latitude[0, cells], longitude[0, cells], self.calendar, steps.inner)
            for run in np.split(self.wanted, np.flatnonzero(np.diff(self.wanted) > 1) + 1):
                numbers = steps.around(range(int(run[0]), int(run[-1]) + 1))
                spans = (
                    (
                        slice(number - numbers.start, number - numbers.start + 1),
                        {name: v[at : at + 1, cells] for name, v in zip(self.terms, flat, strict=True)},
                    )
                    for at, number in enumerate(self.given.tolist())
                    if number in numbers
                )
                for number, values in steps.spread(one_by_one(spans, len(numbers)), numbers, places):
                    for name, result in results.items():
                        result[np.searchsorted(self.wanted, number), :, cells] = values[name]
        return {
            name: result.reshape(len(self.wanted) * steps.per_day, *space) for name, result in results.items()
        }


def spread_arrays(
    steps: Steps, days: Array, calendar: str, places: tuple[Any, Any], terms: Mapping[str, Any]
) -> dict[str, Any]:
    """The outputs on (steps, *space), from terms on (ascending days, *space) and places on (1, *space)."""
    if all(isinstance(array, np.ndarray) for array in (*places, *terms.values())):
        return _Task(steps, calendar, tuple(terms), days, days)(*places, *terms.values())
    import dask.array as da

    across = next(array.chunks[1:] for array in (*terms.values(), *places) if hasattr(array, "chunks"))
    index = tuple(range(len(across) + 1))
    located = [da.asarray(array).rechunk((1, *across)) for array in places]
    arrays = [da.asarray(array) for array in terms.values()]
    parts = []
    for start in range(0, len(days), PIECE_DAYS):
        wanted = days[start : start + PIECE_DAYS]
        near = slice(max(start - steps.margin, 0), start + PIECE_DAYS + steps.margin)
        arguments = (*located, *(array[near].rechunk((-1, *across)) for array in arrays))
        parts.append(
            da.blockwise(
                _Task(steps, calendar, tuple(terms), days[near], wanted),
                index,
                *(item for array in arguments for item in (array, index)),
                align_arrays=False,
                adjust_chunks={0: (len(wanted) * steps.per_day,), **dict(enumerate(across, 1))},
                meta=np.empty((0,) * len(index), object),
                token="gridrad-steps",
            )
        )
    fused = da.concatenate(parts)
    return {
        name: fused.map_blocks(getitem, name, meta=np.empty((0,) * len(index), _dtype(name)))
        for name in steps.names
    }


def _dtype(name: str) -> type:
    return np.int8 if name in ("quality", "model_used") else np.float32
