"""Repeat the fits behind the defaults of bristow_campbell and supit.

    python -m scripts.fit_published

It only prints: a published model keeps its values.
"""

from collections import Counter

import numpy as np
from scipy.optimize import least_squares

from gridrad.core.types import Array
from gridrad.model.arguments import argument_names
from gridrad.model.table import MODELS
from scripts.stations import Station, load


def fit(name: str, stations: list[Station]) -> dict[str, float]:
    """Least squares in MJ m-2 d-1, with groups weighed equally."""
    model = MODELS[name]
    inputs = [group[0] for group in model.requires]
    stations = [station for station in stations if station.has(inputs)]
    members = Counter(station.group for station in stations)
    slabs = [station.slab(name, station.weather(inputs)) for station in stations]

    def errors(values: Array) -> Array:
        given = dict(zip(model.parameters, values, strict=True))
        parts = []
        for station, slab in zip(stations, slabs, strict=True):
            found = model.function(
                *(given[a] if a in given else slab[a] for a in argument_names(model.function))
            )
            found = found if model.gives_radiation else found * slab["extraterrestrial_radiation"]
            error = (station.table["global_radiation"] - found.ravel()).dropna().to_numpy()
            parts.append(error / np.sqrt(len(error) * members[station.group]))
        return np.concatenate(parts)

    start, low, high = zip(*((p.default, p.low, p.high) for p in model.parameters.values()), strict=True)
    best = least_squares(errors, start, bounds=(low, high), x_scale="jac").x
    return {key: float(f"{value:.3g}") for key, value in zip(model.parameters, best, strict=True)}


if __name__ == "__main__":
    first_set = load()
    for published in ("bristow_campbell", "supit"):
        print(published, fit(published, first_set))
