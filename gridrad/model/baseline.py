"""The factors that bring the mean of each cell and calendar month over a baseline to a climatology."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from gridrad.core.cube import Block
from gridrad.core.days import Days, format_days, year_month_day
from gridrad.core.errors import GridradError
from gridrad.core.types import Array
from gridrad.model.kernel import compute
from gridrad.model.method import CLEAR_SKY, Needs
from gridrad.model.needs import ANCHOR, FACTOR, FACTOR_RANGE
from gridrad.model.radiation import Radiation
from gridrad.model.recipe import Recipe
from gridrad.model.settings import ModelSettings

PULL_NOTE = (
    "--climatology pulls the level of every season, and so damps anomalies and trends. To keep them, add the "
    "years that it stands for, as in --baseline 1991:2020."
)
LIMIT_NOTE = (
    f"Some months cannot reach the climatology with a factor from {FACTOR_RANGE.low:g} to "
    f"{FACTOR_RANGE.high:g} and no day far above the clear sky. All their days are flagged clipped."
)
UNSCALED_NOTE = (
    "Some months are not scaled, as the climatology or the weather lacks over half of their days in the "
    "baseline. They are flagged default_used."
)
SUMMED = ("unscaled", "ceiling", "climatology")
"""The terms that ``add_days`` takes."""

_STEPS = 48
_POOLS = int(_STEPS * (1 - 1 / FACTOR_RANGE.high)) + 2
"""Days are pooled by how far they lie below their ceiling, in 48ths. No factor lifts the last pool to it."""
_TARGET, _COUNT = -2, -1
SUMS = 2 * _POOLS + 2
"""For each cell and month: each pool's radiation, each pool's ceilings, the climatology, and the days."""
_DARK = 0.005
"""MJ m-2 d-1. A month in which both the estimate and the climatology are below it is left as it is."""
_SPAN_DAYS = 384
"""So many days make one tile, whose tables of the sun would otherwise grow with the baseline."""


def with_baseline(recipe: Recipe, years: str | None, given: ModelSettings) -> Recipe:
    """The recipe with a map of factors in place of the climatology. ``given`` are the user's own settings."""
    if years is None:
        return recipe
    if "climatology" not in recipe.provided:
        raise GridradError(
            "--baseline names the years of a climatology, and there is none. Add --climatology, or drop it."
        )
    if not recipe.anchored:
        raise GridradError(
            "--baseline scales estimates, and this run has only observed radiation, which is kept as it is. "
            "Add the inputs of a model, or drop it."
        )
    for name in ANCHOR.parameters.keys() & given.param.keys():
        raise GridradError(
            f"The parameter {name} has no effect with --baseline, which goes all the way to the climatology. "
            "Drop either."
        )
    params = {name: value for name, value in recipe.params.items() if name not in ANCHOR.parameters}
    return replace(
        recipe,
        provided=recipe.provided - {"climatology"},
        params={**params, FACTOR: "<baseline>"},
        extra=(*recipe.extra, Needs(optional=CLEAR_SKY)),
        baseline=years,
    )


def before_scaling(recipe: Recipe) -> Recipe:
    """The recipe that gives ``SUMMED``. Observations are left out, since no factor applies to them."""
    return replace(
        recipe,
        settings=recipe.settings.model_copy(update={"variables": SUMMED}),
        models=tuple(name for name in recipe.models if name != "observed"),
        provided=recipe.provided - {"global_radiation"} | {"climatology"},
        params={name: value for name, value in recipe.params.items() if name != FACTOR},
        extra=(ANCHOR,),
    )


def months_of(days: Array | range, calendar: str) -> Array:
    """Each day's calendar month, from 0."""
    return year_month_day(np.array(days), calendar)[1] - 1


def check_covered(years: str, calendar: str, absent: Array, origin: str) -> None:
    """Refuse an input that lacks more than half of any month of the baseline."""
    year, month, _ = year_month_day(every := np.array(Days.of_years(years, calendar).numbers), calendar)
    months = 12 * (year - year[0]) + month - 1
    if (np.bincount(months, np.isin(every, absent)) > np.bincount(months) / 2).any():
        raise GridradError(
            f"{origin} does not cover --baseline {years}: it lacks {format_days(absent, calendar)}. "
            "Give those days too, or choose years that it covers."
        )


def add_days(sums: Array, months: Array, unscaled: Array, ceiling: Array, climatology: Array) -> None:
    """Add some days to contiguous ``sums`` of the shape (12, SUMS, *cells).

    The days are added one by one, so the sums do not depend on how the work is cut.
    """
    cells = np.arange(sums[0, 0].size)
    terms = (np.broadcast_to(v, (len(months), *sums.shape[2:])) for v in (unscaled, ceiling, climatology))
    for month, *maps in zip(months, *terms, strict=True):
        known = np.isfinite(sum(maps)).ravel()
        value, most, target = (np.where(known, each.ravel(), np.float32(0)) for each in maps)
        below = _STEPS * (1 - value / np.maximum(most, np.float32(1e-9)))
        at = below.clip(0, _POOLS - 1).astype(np.intp) * cells.size + cells
        own = sums[month].reshape(SUMS, -1)
        np.add.at(own.reshape(-1), at, value)
        np.add.at(own[_POOLS:].reshape(-1), at, most)
        own[_TARGET] += target
        own[_COUNT] += known


def solve(sums: Array, baseline: Days) -> Array:
    """The factors, as (12, *cells). They are NaN where under half of the month's days count.

    A factor f gives the total Σ min(f · radiation, ceiling) over the pools, which reach their ceilings in
    order. That is the least of the lines "the first k pools at their ceilings, the rest times f". So the f
    at which it meets the climatology is the greatest of those at which the lines do.
    """
    factors = np.empty((12, *sums.shape[2:]), np.float32)
    for month, days in enumerate(np.bincount(months_of(baseline.numbers, baseline.calendar))):
        own = sums[month].astype(np.float64)
        values, ceilings, target, count = own[:_POOLS], own[_POOLS:_TARGET], own[_TARGET], own[_COUNT]
        free, held = values[::-1].cumsum(0)[::-1], ceilings.cumsum(0) - ceilings
        factor = ((target - held) / np.maximum(free, 1e-9)).max(0).clip(FACTOR_RANGE.low, FACTOR_RANGE.high)
        factor = np.where(np.maximum(target, free[0]) < _DARK * count, 1, factor)
        factors[month] = np.where(count < days / 2, np.nan, factor)
    return factors


@dataclass(frozen=True)
class Factors:
    """The producer of a cube of the twelve months."""

    unscaled: Radiation
    """On the days of the baseline, with the recipe ``before_scaling``."""

    def __call__(self, block: Block) -> Iterator[tuple[slice, Mapping[str, Array]]]:
        baseline, sums = self.unscaled.days, np.zeros((12, SUMS, *block.shape[1:]), np.float32)
        for start in range(0, len(baseline), _SPAN_DAYS):
            tile = self.unscaled.tile(baseline.numbers[start : start + _SPAN_DAYS], block.rows, block.cols)
            for days, found in compute(tile, SUMMED):
                add_days(sums, tile.months[days], *(found[name] for name in SUMMED))
            yield slice(0, 0), {}  # no step is done yet, but a run that is being stopped can end here
        yield slice(0, block.shape[0]), {FACTOR: solve(sums, baseline)[block.steps]}
