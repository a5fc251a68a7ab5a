"""Every model on the stations, with each station's group left out of whatever was fitted."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrad.core.types import Array
from scripts import references
from scripts.changes import Change, monthly, partly_sea, pieces, shifted, unchanged, unrelated_range, warmer
from scripts.left_out import refits
from scripts.refit import in_use
from scripts.stations import HUMIDITY, TR, Station, T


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
FIRST = {"edition": 1}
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
    "T, rain": ("MetSim", "thornton_running"),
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
_FOUR = ("T", "T, rain", "cloud, weather", "sunshine, weather")
_RANGES = {"its own": unchanged, "the sea's": partly_sea(0, 0.2), "of unrelated days": unrelated_range}
_SPLITS = (("observed", _G), ("fitted_temperature", T), ("fitted_rain", TR), ("fitted_sunshine", _S))
_DIFFUSE = "diffuse_radiation"


def _own(table: str, inputs: str, label: str = "", **options: object) -> Trial:
    model, needs, given = OWN[inputs]
    return Trial(table, model, label or inputs, needs, given, **options)


TRIALS = [
    *(
        trial
        for label, (_, needs, inputs) in OWN.items()
        for trial in (
            _own("main", label),
            _own("first", label, settings=FIRST),
            *(Trial("main", model, label, needs, inputs) for model in _OTHERS.get(label, ())),
        )
    ),
    *(
        Trial("habits", model, label, TR, TR, change)
        for label, change in _HABITS.items()
        for model in ("ritchie", "thornton_running", "fitted_temperature", "fitted_rain")
    ),
    *(_own("added", inputs, label, change=change) for label, change in _ADDED.items() for inputs in _FOUR),
    *(_own("warmer", inputs, change=warmer(4)) for inputs in _FOUR),
    *(_own("interpolated", inputs, change=monthly(interpolated=True)) for inputs in _FOUR),
    *(
        Trial("ranges", f"fitted_{sky[0]}", label, sky + T, sky + T * (label != "none"), change)
        for label, change in {"none": unchanged, **_RANGES}.items()
        for sky in (_C, _S)
    ),
    *(
        Trial("diffuse", model, label, needs, needs, output=_DIFFUSE, **options)
        for model, needs in _SPLITS
        for label, options in (("edition 1", {"settings": FIRST}), ("sky", {"diffuse": "sky"}))
    ),
    *(
        Trial("par", model, label, needs, needs, output="par_photons", settings=settings)
        for model, needs in _SPLITS[1:3]
        for label, settings in (("edition 1", FIRST), ("edition 2", {}))
    ),
]


def score(trial: Trial, station: Station, metsim: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    measured = np.where(station.known(trial.needs), station.table[trial.output], np.nan)[:, None]
    if trial.model == "MetSim":
        return _errors(metsim[station.name][[trial.output]].to_numpy(), measured)
    weather = trial.change(station, station.weather(trial.inputs))
    slab = station.slab(trial.model, weather, diffuse=trial.diffuse, **trial.settings)
    with np.errstate(all="ignore"):
        found = slab[trial.output][:, 0]
        if trial.output != "global_radiation":
            return _errors(found, measured)
        low, high = (slab[f"global_radiation_{end}"][:, 0] for end in ("lower", "upper"))
    inside = ((low <= measured) & (measured <= high))[np.isfinite(found + measured)]
    return _errors(found, measured) | {"covered": 100 * inside.mean()}


def _errors(found: Array, measured: Array) -> dict[str, float]:
    known = np.isfinite(found + measured)
    error, mean = (found - measured)[known], np.broadcast_to(measured, known.shape)[known].mean()
    bias = float(error.mean())
    return {"rmse": float(np.sqrt(np.mean(error**2))), "bias": bias, "absolute_bias": abs(bias), "mean": mean}


def left_out(stations: Sequence[Station], metsim: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row of scores for each trial and station."""
    rows = []
    for groups, coefficients in refits():
        with in_use(coefficients):
            for station in (station for station in stations if station.group in groups):
                place = {"station": station.name, "group": station.group, "climate": station.climate}
                rows += [
                    {"table": t.table, "model": t.model, "label": t.label, "order": order, **place}
                    | score(t, station, metsim)
                    for order, t in enumerate(TRIALS)
                    if station.has([*t.needs, t.output])
                ]
    return pd.DataFrame(rows).sort_values("order", kind="stable")


def over_groups(scores: pd.DataFrame, *by: str) -> pd.DataFrame:
    """Stations averaged within a group, then the groups."""
    groups = scores.groupby([*by, "group"], sort=False).mean(numeric_only=True).groupby(list(by), sort=False)
    return groups.mean().assign(groups=groups.size())
