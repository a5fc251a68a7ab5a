"""The factors of a baseline for a Dataset: eager for NumPy, lazy for Dask."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from gridrad.core.days import Days
from gridrad.core.errors import warn
from gridrad.core.types import Array
from gridrad.inputs.open.objects import read_again
from gridrad.model.baseline import (
    LIMIT_NOTE,
    SUMS,
    UNSCALED_NOTE,
    add_days,
    before_scaling,
    check_covered,
    months_of,
    solve,
)
from gridrad.model.recipe import Recipe
from gridrad.model.terms.anchor import at_limit
from gridrad.runs.on_dataset import Axes, compute_dataset

_DAYS_A_TASK = 128
_CELLS_A_TASK = 2**16


def factors_of(
    recipe: Recipe, axes: Axes, inputs: Mapping[str, xr.Variable], maps: Mapping[str, xr.Variable]
) -> xr.Variable:
    """On ("month", *space), so each member of an ensemble has its own."""
    assert recipe.baseline
    baseline, plain = Days.of_years(recipe.baseline, axes.calendar), before_scaling(recipe)
    check_covered(recipe.baseline, axes.calendar, np.setdiff1d(baseline.numbers, axes.days), "The weather")
    start, stop, (before, after) = baseline.numbers.start, baseline.numbers.stop, plain.context
    read = slice(*np.searchsorted(axes.days, [start - before, stop + after]))
    days = axes.days[read]
    own = slice(*np.searchsorted(days, [start, stop]))

    def on_those_days(variable: xr.Variable) -> xr.Variable:
        return read_again(variable.isel({axes.time: read})) if axes.time in variable.dims else variable

    inputs = {n: on_those_days(v) for n, v in inputs.items() if n.removeprefix("relative_") in plain.inputs}
    maps = {name: on_those_days(each) for name, each in maps.items()}
    found = compute_dataset(plain, replace(axes, days=days), inputs, maps)
    terms, months = [each.data[own] for each in found.values()], months_of(days[own], axes.calendar)
    if isinstance(terms[0], np.ndarray):
        factors = solve(_added(None, months, *terms), baseline)
        if at_limit(factors).any():
            warn(LIMIT_NOTE)
        if np.isnan(factors[:, np.isfinite(terms[0]).any(axis=0)]).any():
            warn(UNSCALED_NOTE)
    else:
        factors = _lazily(terms, months, baseline)
    return xr.Variable(("month", *axes.space), factors)


def _added(sums: Array | None, months: Array, *terms: Array) -> Array:
    sums = np.zeros((12, SUMS, *terms[0].shape[1:]), np.float32) if sums is None else sums.copy()
    add_days(sums, months, *terms)
    return sums


def _lazily(terms: list[Any], months: Array, baseline: Days) -> Any:
    """Each window's sums are handed from one task to the next, in order of time."""
    import dask.array as da

    space = tuple(range(1, terms[0].ndim))
    narrowed = dict.fromkeys(space, "auto") if math.prod(terms[0].chunksize[1:]) > _CELLS_A_TASK else {}
    limit = 4 * _DAYS_A_TASK * _CELLS_A_TASK
    terms = [each.rechunk({0: _DAYS_A_TASK, **narrowed}, block_size_limit=limit) for each in terms]
    sums, index = None, (-2, -1, *space)
    for start in range(0, len(months), _DAYS_A_TASK):
        days = slice(start, start + _DAYS_A_TASK)
        sums = da.blockwise(
            _added,
            index,
            *(sums, index if start else None, months[days], None),
            *(argument for each in terms for argument in (each[days], (0, *space))),
            new_axes={-2: 12, -1: SUMS},
            concatenate=True,
            meta=np.empty((0,) * len(index), np.float32),
        )
    meta = np.empty((0,) * terms[0].ndim, np.float32)
    return da.map_blocks(partial(solve, baseline=baseline), sums, drop_axis=1, meta=meta)
