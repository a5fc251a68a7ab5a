"""Brings an estimate's level to a climatology: by a pull, or by the factors of a baseline."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gridrad.core.types import Array
from gridrad.model.needs import ANCHOR_REACH, FACTOR, FACTOR_RANGE
from gridrad.model.slab import Series, Slab
from gridrad.model.table import MODELS
from gridrad.model.terms.estimate import Estimate

UNANCHORED = "unanchored"
"""The feed that holds the estimate without the pull."""
_FLOOR = 0.2
"""MJ m-2 d-1, added to both means so that their ratio stays near 1 at the edge of polar night."""
_ABOVE_CLEAR = 1.1
_TRUST = {"sunshine": 0.25, "cloud": 0.7}
"""The pull on a model with this driver, beside that on a model of temperature: it needs less."""


def anchor_ratio(slab: Slab) -> tuple[Array, Array]:
    """The log of the climatology over the estimate in the days around, and how far those days suffice.

    The mean of a few days is weather, not climate.
    """
    target, found, known = (
        slab.window_mean(name, ANCHOR_REACH, ANCHOR_REACH)
        for name in ("anchor_target", "anchor_found", "anchor_known")
    )
    ratio = np.clip((target + _FLOOR) / (found + _FLOOR), FACTOR_RANGE.low, FACTOR_RANGE.high)
    return np.nan_to_num(np.log(ratio)), np.minimum(2 * known, 1)


def anchored(slab: Slab, model: str, total: Array) -> Array:
    """The pull lifts no day far above the clear sky."""
    ratio, enough = slab["anchor_ratio"]
    trust = _TRUST.get(MODELS[model].requires[0][0], 1)
    weight = 1 - (1 - slab["climatology_weight"]) ** trust
    return np.minimum(total * np.exp(ratio * enough * weight), _most(slab, total))


def _most(slab: Slab, total: Array) -> Array:
    return np.maximum(_ABOVE_CLEAR * slab["cloudless"].total * slab["extraterrestrial_radiation"], total)


def unscaled(estimate: Estimate, extraterrestrial_radiation: Array) -> Array:
    """Global radiation before any factor of a baseline."""
    return np.clip(estimate.total, 0, extraterrestrial_radiation)


def ceiling(slab: Slab, unscaled: Array, extraterrestrial_radiation: Array) -> Array:
    """The most to which a factor may lift a day."""
    return np.minimum(_most(slab, unscaled), extraterrestrial_radiation)


def at_limit(factor: Array) -> Array:
    """Where a month could not be brought to the climatology."""
    return (factor <= np.float32(FACTOR_RANGE.low)) | (factor >= np.float32(FACTOR_RANGE.high))


def scaled(slab: Slab, estimate: Estimate, unscaled: Array, ceiling: Array) -> tuple[Array, Array]:
    """Global radiation under the month's factor, and where a limit held back the day or the factor."""
    factor = slab[FACTOR]
    if "observed" in estimate.shares:
        factor = np.where(estimate.shares["observed"], np.float32(1), factor)
    return np.minimum(unscaled * factor, ceiling), at_limit(factor) | (unscaled * factor > ceiling)


DAILY_SERIES: Series = {
    "anchor_target": lambda climatology, unanchored: climatology + 0 * unanchored,
    "anchor_found": lambda climatology, unanchored: unanchored + 0 * climatology,
    "anchor_known": lambda climatology, unanchored: np.isfinite(climatology + unanchored),
}
TERMS: Mapping[str, Callable[..., Any]] = {
    term.__name__: term for term in (anchor_ratio, unscaled, ceiling, scaled)
}
