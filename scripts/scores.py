"""Every model at the stations and cells, with each place's group left out of whatever was fitted."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrad.core.types import Array
from gridrad.physics.coefficients import Coefficients
from scripts import references
from scripts.changes import (
    RESPONSES,
    Change,
    monthly,
    partly_sea,
    pieces,
    shifted,
    unchanged,
    unrelated_range,
)
from scripts.refit import in_use
from scripts.stations import HUMIDITY, TR, Station, T

_YEARS = 6
"""The fewest from which a place's bright and dull years are scored."""


class Trial(NamedTuple):
    """One row of a table. It is scored on the days that have ``needs`` and a measurement of ``output``."""

    table: str
    model: str
    label: str
    needs: tuple[str, ...]
    inputs: tuple[str, ...]
    change: Change = unchanged
    output: str = "global_radiation"
    diffuse: str | None = None
    settings: Mapping[str, object] = MappingProxyType({})


_S, _C, _G, _ALL = ("sunshine",), ("cloud",), ("global_radiation",), TR + HUMIDITY
OWN = {
    "T": ("fitted_temperature", T, T),
    "T, rain": ("fitted_rain", TR, TR),
    "T, humidity": ("fitted_temperature", T + HUMIDITY, T + HUMIDITY),
    "T, rain, humidity": ("fitted_rain", _ALL, _ALL),
    "cloud": ("fitted_cloud", _C, _C),
    "cloud, weather": ("fitted_cloud", _C, _C + _ALL),
    "sunshine": ("fitted_sunshine", _S, _S),
    "sunshine, weather": ("fitted_sunshine", _S, _S + _ALL),
}
_OTHERS = {
    "T": ("MetSim", "hargreaves", "ritchie", "bristow_campbell", "thornton_running"),
    "T, rain": ("MetSim", "hargreaves", "thornton_running"),
    "cloud": ("angstrom",),
    "cloud, weather": ("choudhury", "supit"),
    "sunshine": ("angstrom",),
}
_HABITS = {
    "as recorded": unchanged,
    "7-day series": pieces(7),
    "3-day series": pieces(3),
    "single days": pieces(1),
    "rain booked a day late": shifted("precip", 1),
    "rain booked a day early": shifted("precip", -1),
    "Tmax booked a day late": shifted("tmax", 1),
    "Tmin booked a day early": shifted("tmin", -1),
    "monthly rain": monthly("precip"),
    "all monthly means": monthly(),
}
_ADDED = {
    "nothing": unchanged,
    "SSE as climatology": references.sse,
    "MERRA-2 aerosol": references.merra2("aod550"),
    "all of MERRA-2": references.merra2("aod550", "ozone", "water_vapour", "albedo"),
    "Linke turbidity": references.linke,
}
FOUR = ("T", "T, rain", "cloud, weather", "sunshine, weather")
_RANGES = {"its own": unchanged, "the sea's": partly_sea(0, 0.2), "of unrelated days": unrelated_range}
_SPLITS = (("observed", _G), ("fitted_temperature", T), ("fitted_rain", TR), ("fitted_sunshine", _S))
_EVERYWHERE = ("main", "plain", *RESPONSES)
"""The tables that are scored at the products' cells too."""


def own(table: str, inputs: str, label: str = "", **options: object) -> Trial:
    model, needs, given = OWN[inputs]
    return Trial(table, model, label or inputs, needs, given, **options)


TRIALS = [
    *(
        trial
        for label, (_, needs, inputs) in OWN.items()
        for trial in (
            own("main", label),
            *(Trial("main", model, label, needs, inputs) for model in _OTHERS.get(label, ())),
        )
    ),
    *(own("plain", inputs, settings={"param": {"regional_weight": 0}}) for inputs in FOUR),
    *(
        own(name, inputs, change=response.change)
        for name, response in RESPONSES.items()
        for inputs, (_, _, given) in OWN.items()
        if response.input in given
    ),
    *(
        Trial("habits", model, label, TR, TR, change)
        for label, change in _HABITS.items()
        for model in ("hargreaves", "fitted_temperature", "fitted_rain")
    ),
    *(own("added", inputs, label, change=change) for label, change in _ADDED.items() for inputs in FOUR),
    *(own("monthly means, interpolated", inputs, change=monthly(interpolated=True)) for inputs in FOUR),
    *(
        Trial("ranges", f"fitted_{sky[0]}", label, sky + T, sky + T * (label != "none"), change)
        for label, change in {"none": unchanged, **_RANGES}.items()
        for sky in (_C, _S)
    ),
    *(
        Trial("diffuse", model, split, needs, needs, output="diffuse_radiation", diffuse=split)
        for model, needs in _SPLITS
        for split in ("collares_pereira", "sky")
    ),
    *(
        Trial("par", model, "", needs, needs, output="par_photons")
        for model, needs in (("auto", _G), *_SPLITS[:3])
    ),
]


def score(trial: Trial, station: Station, metsim: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    measured = np.where(station.known(trial.needs), station.table[trial.output], np.nan)[:, None]
    if trial.model == "MetSim":
        found = metsim[station.name][[trial.output]].to_numpy()
        return _errors(found, measured) | _slow_errors(found, measured, station.table.index)
    weather = trial.change(station, station.weather(trial.inputs))
    slab = station.slab(trial.model, weather, diffuse=trial.diffuse, **trial.settings)
    with np.errstate(all="ignore"):
        found = slab[trial.output][:, 0]
        if trial.output != "global_radiation" or trial.change is not unchanged:
            return _errors(found, measured)
        low, high = (slab[f"global_radiation_{end}"][:, 0] for end in ("lower", "upper"))
    inside = ((low <= measured) & (measured <= high))[np.isfinite(found + measured)]
    slow = _slow_errors(found, measured, station.table.index)
    return _errors(found, measured) | slow | {"covered": 100 * inside.mean()}


def _errors(found: Array, measured: Array) -> dict[str, float]:
    known = np.isfinite(found + measured)
    error, mean = (found - measured)[known], np.broadcast_to(measured, known.shape)[known].mean()
    bias = float(error.mean())
    return {"rmse": float(np.sqrt(np.mean(error**2))), "bias": bias, "absolute_bias": abs(bias), "mean": mean}


def _slow_errors(found: Array, measured: Array, dates: pd.DatetimeIndex) -> dict[str, float]:
    """The RMSE of months with 20 days, and how the anomalies of years with 10 of them are followed."""
    both = np.hstack([found, measured]) + 0 * (found + measured)
    means = _means(both, np.array(12 * (dates.year - dates.year[0]) + dates.month - 1), 20)
    if np.isnan(means).all():
        return {}
    scores, number = {"monthly": float(np.sqrt(np.nanmean(np.diff(means) ** 2)))}, np.arange(len(means))
    years = _means(means - _means(means, number % 12, 1)[number % 12], number // 12, 10)
    if len(years := years[np.isfinite(years[:, 0])]) >= _YEARS:
        scores |= {"r": np.corrcoef(years.T)[0, 1], "size": np.divide(*years.std(axis=0))}
    return scores


def _means(pairs: Array, labels: Array, fewest: int) -> Array:
    """Of the rows with each label, and NaN where too few are known."""
    count = np.bincount(labels, np.isfinite(pairs[:, 0]))
    sums = np.column_stack([np.bincount(labels, column) for column in np.nan_to_num(pairs).T])
    return sums / np.where(count < fewest, np.nan, count)[:, None]


def scored(
    trials: Sequence[Trial], stations: Iterable[Station], metsim: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """A row of scores for each trial and place, by the coefficients that are in use."""
    return pd.DataFrame(
        {"table": t.table, "model": t.model, "label": t.label, "order": order, "station": each.name}
        | {key: getattr(each, key) for key in ("group", "climate", "region", "product")}
        | score(t, each, metsim)
        for each in stations
        for order, t in enumerate(trials)
        if (t.table in _EVERYWHERE or not each.product) and each.has([*t.needs, t.output])
    )


def left_out(
    fold: tuple[set[str], Coefficients], stations: Sequence[Station], metsim: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Every trial at the places of some groups, by the coefficients that have not seen them."""
    with in_use(fold[1]):
        return scored(TRIALS, (each for each in stations if each.group in fold[0]), metsim)


def over_groups(scores: pd.DataFrame, *by: str) -> pd.DataFrame:
    """Places averaged within a group, then the groups."""
    groups = scores.groupby([*by, "group"], sort=False).mean(numeric_only=True).groupby(list(by), sort=False)
    return groups.mean().assign(groups=groups.size(), places=scores.groupby(list(by)).size())
