"""The diffuse split of each model, and the photons in a MJ."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares, minimize_scalar

from gridrad.core.types import Array
from gridrad.model.table import MODELS
from gridrad.model.terms.sky import sky_parts
from gridrad.physics import diffuse
from scripts.fitting.sampling import weights
from scripts.stations import Station

_MEASURED = ("global_radiation",)
_STATIONS, _DAYS = 60, 400
"""About as many as three numbers need."""


def _rows(station: Station, model: str, inputs: Sequence[str], target: Array, weight: float) -> Array:
    """H, the arguments of the split, the target and the root of its weight, on some of the station's days."""
    slab = station.slab(model, station.weather(inputs), diffuse="sky")
    columns = slab["global_radiation"], *sky_parts(slab, model), target.reshape(slab.shape)
    table = np.reshape(np.broadcast_arrays(*columns), (5, -1)).astype(float)
    table = table[:, np.isfinite(table).all(axis=0)]
    table = table[:, :: -(-table.shape[1] // _DAYS)]
    return np.vstack([table, np.full(table.shape[1], np.sqrt(weight / table.shape[1]))])


def _errors(table: Array, ramp: Sequence[float]) -> Array:
    total, *arguments, target, weight = table
    return (total * diffuse.sky(*arguments, *ramp) - target) * weight


def observed_beam(stations: Sequence[Station]) -> list[float]:
    """A day as bright as the clear sky counts as clear.

    The few stations that measure diffuse radiation have half the weight, and Collares-Pereira's split of
    every station's days has the rest.
    """
    towers = [station for station in stations if station.has(["diffuse_radiation"])]
    groups = Counter(station.group for station in towers)
    parts = []
    for station in towers:
        measured, weight = (
            station.table["diffuse_radiation"].to_numpy(),
            1 / len(groups) / groups[station.group],
        )
        parts.append(_rows(station, "observed", _MEASURED, measured, weight))
    for station, weight in zip(stations, weights(stations), strict=True):
        published = station.slab("observed", station.weather(_MEASURED))["diffuse_radiation"]
        parts.append(_rows(station, "observed", _MEASURED, published, weight))
    table = np.hstack(parts)
    dull, exponent = least_squares(
        lambda x: _errors(table, (x[0], 1, x[1])), [0.3, 1], bounds=(0, [0.6, 4])
    ).x
    return [round(float(dull), 4), 1.0, round(float(exponent), 4)]


def beam(model: str, stations: Sequence[Station]) -> list[float]:
    """Few stations measure diffuse radiation, so the target is the split of each day's measured H."""
    inputs = [group[0] for group in MODELS[model].requires]
    usable, parts = [station for station in stations if station.has(inputs)], []
    usable = usable[:: max(1, len(usable) // _STATIONS)]
    for station, weight in zip(usable, weights(usable), strict=True):
        target = station.slab("observed", station.weather(_MEASURED), diffuse="sky")["diffuse_radiation"]
        parts.append(_rows(station, model, inputs, target, weight))
    table = np.hstack(parts)
    found = least_squares(lambda x: _errors(table, x), [0.2, 1.1, 1], bounds=([0, 0.8, 0.5], [0.6, 2, 4])).x
    return [round(float(value), 4) for value in found]


def photons_per_mj(stations: Sequence[Station]) -> float:
    """The ratio to measured global radiation with the least mean RMSE."""
    usable = [station for station in stations if station.has(["par_photons"])]
    pairs = [station.table[["global_radiation", "par_photons"]].dropna().to_numpy().T for station in usable]

    def error(ratio: float) -> float:
        return float(weights(usable) @ [np.sqrt(np.mean((ratio * total - par) ** 2)) for total, par in pairs])

    return round(float(minimize_scalar(error, bounds=(1.5, 2.5)).x), 3)
