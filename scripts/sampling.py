"""Station days as the model sees them, under the conditions that users bring."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gridrad.core.types import Array
from gridrad.model.slab import Slab
from gridrad.model.table import MODELS
from gridrad.model.terms.predictors import predictor
from scripts.solvers import Sample
from scripts.stations import Change, Station, unchanged

DAYS_A_GROUP = 2500
_BEHIND_A_SWITCH = {
    "hygrometer": ("humid", "usually_humid", "vapour_before", "vapour_after"),
    "thermometer": ("weather", "snow"),
}


class Case(NamedTuple):
    """Inputs, a change made to them, and the weight of the result in a fit."""

    inputs: tuple[str, ...]
    weight: float = 1.0
    change: Change = unchanged


def _column(slab: Slab, name: str) -> Array | float:
    for switch, names in _BEHIND_A_SWITCH.items():
        if name in names and predictor(slab, switch) is None:
            return 0.0
    values = predictor(slab, name)
    return 0.0 if values is None else values


def _columns(slab: Slab, model: str, station: Station, names: Iterable[str]) -> dict[str, Array]:
    top = slab["extraterrestrial_radiation"]
    columns = {name: _column(slab, name) for name in names}
    columns["top"] = top
    columns["ceiling"] = (
        top * slab["seamless_clear_sky"] if model in ("fitted_cloud", "fitted_sunshine") else top
    )
    columns["measured"] = station.weather(["global_radiation"])["global_radiation"][:, None]
    for group in MODELS[model].requires:
        columns["measured"] = columns["measured"] + 0 * slab[slab.recipe.at_hand(group)[0]]
    return {name: np.broadcast_to(np.float32(v), slab.shape).ravel() for name, v in columns.items()}


def sample(
    model: str, cases: Sequence[Case], names: Iterable[str], stations: Sequence[Station], thinning: float = 1
) -> Sample:
    """The named predictors on a seeded choice of days, with ``measured``, ``top`` (H0) and ``ceiling``."""
    parts, groups, weights = [], [], []
    rng, names = np.random.default_rng(0), list(names)
    everyone = len({station.group for station in stations if station.has(cases[0].inputs)})
    for case in cases:
        usable = [station for station in stations if station.has(case.inputs)]
        members = Counter(station.group for station in usable)
        for station in usable:
            slab = station.slab(model, case.change(station, station.weather(case.inputs)))
            with np.errstate(all="ignore"):
                columns = _columns(slab, model, station, names)
            days = np.flatnonzero(np.isfinite(columns["measured"]) & (columns["top"] > 0.5))
            share = case.weight / members[station.group]
            days = rng.permutation(days)[
                : max(100, int(DAYS_A_GROUP / thinning * share * max(1, 16 / everyone)))
            ]
            parts.append({name: values[days] for name, values in columns.items()})
            groups.append(station.group)
            weights.append(share / len(days))
    counts = [len(part["top"]) for part in parts]
    return Sample(
        {name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
        *(np.repeat(values, counts) for values in (groups, np.arange(len(parts)), weights)),
    )
