"""Station days as a network sees them, drawn in proportion to their weight."""

import zlib
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from gridrad.core.types import Array
from gridrad.model.table import FITTED, MODELS
from gridrad.model.terms.fitted import predictors
from scripts.fitting.forms import Case, Form
from scripts.stations import Station

_DAYS = 300_000
"""For a case of weight 1, at most."""


class Sample(NamedTuple):
    """Arrays with a row for each day."""

    predictors: Array
    measured: Array
    top: Array
    """H0."""
    scale: Array
    """A fitted model's brightest H, or a published model's estimate."""
    weight: Array
    series: Array
    """A number for each station under each case."""
    group: Array

    def without(self, groups: Collection[str]) -> "Sample":
        kept = ~np.isin(self.group, [_number(group) for group in groups])
        return Sample(*(values[kept] for values in self))


def _number(group: str) -> int:
    return zlib.crc32(group.encode())


def weights(stations: Sequence[Station]) -> Array:
    """They sum to 1. A region weighs as the root of its number of groups, and its groups weigh equally."""
    members = Counter(station.group for station in stations)
    groups = Counter({station.group: station.region for station in stations}.values())
    found = np.array([1 / members[station.group] / np.sqrt(groups[station.region]) for station in stations])
    return found / found.sum()


def _days(model: str, names: list[str], case: Case, station: Station, most: int) -> list[Array]:
    given = dict(case.change(station, station.weather([*case.inputs, "global_radiation"])))
    measured = given.pop("global_radiation")
    if "cloud" in given or "sunshine" in given:  # they tell the station's own sky, whatever the thermometer
        measured = station.weather(["global_radiation"])["global_radiation"]
    slab, measured = station.slab(model, given), measured[:, None]
    top = slab["extraterrestrial_radiation"]
    for group in MODELS[model].requires:
        measured = measured + 0 * slab[slab.recipe.at_hand(group)[0]]
    usable = np.broadcast_to(np.isfinite(measured) & (top > 0.5), slab.shape)
    chosen = np.random.default_rng(most).permutation(np.flatnonzero(usable))[:most]
    found = predictors(slab, names)
    scale = top * slab["brightest"] if model in FITTED else slab["global_radiation"]
    columns = [*(found.get(name, 0) for name in names), measured, top, scale]
    table = np.nan_to_num(
        [np.broadcast_to(np.float32(values), slab.shape).ravel()[chosen] for values in columns]
    )
    return [table[:-3].T, *table[-3:]]


def sample(model: str, form: Form, stations: Sequence[Station]) -> Sample:
    parts = []
    for case in form.cases:
        usable = [station for station in stations if station.has(case.inputs)]
        for station, weight in zip(usable, case.weight * weights(usable), strict=True):
            with np.errstate(all="ignore"):
                days = _days(case.model(model), form.predictors, case, station, max(100, int(_DAYS * weight)))
            if count := len(days[0]):
                labels = np.float32(weight / count), len(parts), _number(station.group)
                parts.append([*days, *(np.full(count, label) for label in labels)])
    return Sample(*(np.concatenate(column) for column in zip(*parts, strict=True)))
