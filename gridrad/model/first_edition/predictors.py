"""What the fitted models' regressions are made of. Every predictor is bounded.

A switch is None where it is off throughout a slab, True where it is on throughout, and else 0 or 1 by
cell-day. Predictors are finite wherever their model's required inputs are.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gridrad.core.types import Array
from gridrad.model.first_edition import transforms
from gridrad.model.slab import Slab
from gridrad.physics import air, fitted
from gridrad.physics.maths import into

PREFIX = "predictor."
_RUN = (1, 8, 2, 4, 6)
_LARGEST_CHANGE = 8.0  # degC


def predictor(slab: Slab, name: str) -> Any:
    return slab[PREFIX + name]


def switch(mask: Array) -> Array | None:
    return mask.astype(np.float32) if mask.any() else None


def filled(values: Array, gaps: Array | None, stand_in: Any = 0.0) -> Array:
    return values if gaps is None else np.where(gaps, stand_in, values)


def gaps(slab: Slab, values: Array, absent: str = "no_temperature") -> Array | None:
    """Where values are missing although the model has its input; None if nowhere, as on a coast."""
    return _beyond(slab, np.isnan(values), absent)


def _beyond(slab: Slab, missing: Array, absent: str = "no_temperature") -> Array | None:
    if not missing.any():
        return None
    mask = missing > predictor(slab, absent)
    return mask if mask.any() else None


def _held(slab: Slab, name: str, candidates: Any = True) -> Array | None:
    """On where an input stays the same for 8 days before or after: it is a monthly mean or a constant."""
    today, found = slab.given(name), None
    for sign in (-1, 1):
        same = candidates
        for days in _RUN:
            equal = slab.shifted(name, sign * days) == today
            same = equal if same is True else equal & same
            if not same.any():
                break
        else:
            found = same if found is None else found | same
    return None if found is None else switch(found)


def _place() -> dict[str, Callable[..., Any]]:
    return {
        "sun": lambda mu: mu.clip(0.15, 1) - 0.6,
        "polar": lambda latitude: np.sin(np.radians(np.clip(latitude, -65, 65))) ** 2 - 0.35,
        "path": transforms.path,
        "thin": transforms.thin_air,
    }


def _neighbour(side: str, days: int) -> dict[str, Callable[..., Any]]:
    """Changes to the day before or after. They are 0 where that day is missing, and a switch says so."""

    def changes(slab: Slab) -> tuple[Array, Array, Array | None]:
        tmax, tmin = (
            transforms.change(slab.shifted(n, days), slab[n], _LARGEST_CHANGE) for n in ("tmax", "tmin")
        )
        missing = _beyond(slab, np.isnan(tmax) | np.isnan(tmin))
        return filled(tmax, missing), filled(tmin, missing), missing

    def lacking(slab: Slab) -> Array | None:
        missing = predictor(slab, side)[2]
        return None if missing is None else switch(missing)

    def range_there(slab: Slab) -> Array:
        values = transforms.scaled_range(slab.shifted("tmax", days) - slab.shifted("tmin", days))
        return filled(values, predictor(slab, side)[2], predictor(slab, "usual"))

    def wet_there(slab: Slab) -> Array:
        values = slab.shifted("wetness", days)
        return filled(values, gaps(slab, values, "no_rain"), predictor(slab, "rainy"))

    def humidity_change(slab: Slab) -> Array:
        ratio = slab.shifted("vapour_pressure", days) / np.clip(slab["vapour_pressure"], 0.01, 10)
        values = np.clip(ratio, 0.6, 1.5) - 1
        return filled(values, gaps(slab, values))

    return {
        side: changes,
        f"no_{side}": lacking,
        f"range_{side}": range_there,
        f"tmax_{side}": lambda slab: predictor(slab, side)[0],
        f"tmin_{side}": lambda slab: predictor(slab, side)[1],
        f"tmax_step_{side}": lambda slab: np.abs(predictor(slab, f"tmax_{side}")),
        f"tmin_step_{side}": lambda slab: np.abs(predictor(slab, f"tmin_{side}")),
        f"wet_{side}": wet_there,
        f"vapour_{side}": humidity_change,
    }


def _brief(slab: Slab) -> Array | None:
    """On in a series of a week or less, whose 31-day means say little about the climate."""
    alone = gaps(slab, slab.shifted("tmax", 7))
    for days in (-7, 14, -14):
        if alone is None or not alone.any():
            return None
        alone = alone & np.isnan(slab.shifted("tmax", days))
    return None if alone is None else switch(alone)


def _monthly(slab: Slab) -> Array | None:
    """Tmax alone can stay the same for days in the tropics, if it is given in whole degrees."""
    held = _held(slab, "tmax")
    return None if held is None else _held(slab, "tmin", held > 0)


def _summit(slab: Slab) -> Array:
    """High ground with a small daily range is a peak, which gathers cloud; a plateau has a large range."""
    return into(np.multiply, predictor(slab, "usual").clip(-1, 0), predictor(slab, "thin"))


def _temperature() -> dict[str, Callable[..., Any]]:
    return {
        "no_temperature": lambda slab: np.isnan(predictor(slab, "range")),
        "range": lambda tmax, tmin: transforms.scaled_range(tmax - tmin, overwrite=True),
        "usual": lambda range_mean_31: transforms.scaled_range(range_mean_31),
        "excess": lambda slab: predictor(slab, "range") - predictor(slab, "usual"),
        "night": lambda tmin: into(np.subtract, tmin.clip(-15, 26), 10.0),
        "frost": lambda tmax: 3 - np.clip(tmax, -5, 3),
        "summit": _summit,
        "brief": _brief,
        "monthly": _monthly,
    }


def _rain() -> dict[str, Callable[..., Any]]:
    return {
        "no_rain": lambda precip: np.isnan(precip),
        "wet": lambda wetness: wetness,
        "heavy": lambda precip: fitted.wetness(precip, 10),
        "rainy": lambda slab: slab.window_mean("wetness", 15, 15),
        "monthly_rain": lambda slab: _held(slab, "precip", slab["precip"] > 0),
    }


def _humidity_gaps(slab: Slab) -> Array | None:
    """Monthly humidity counts as missing: it says nothing about the day."""
    missing = gaps(slab, slab["afternoon_humidity"])
    held = _held(slab, "vapour_pressure")
    if held is None:
        return missing
    return held > 0 if missing is None else missing | (held > 0)


def _hygrometer(slab: Slab) -> Any:
    if "vapour_pressure" not in slab.tile.feeds:
        return None
    missing = predictor(slab, "humidity_gaps")
    return True if missing is None else switch(~missing)


def _humidity() -> dict[str, Callable[..., Any]]:
    def known(slab: Slab, values: Array) -> Array:
        return filled(values, predictor(slab, "humidity_gaps"))

    return {
        "humidity_gaps": _humidity_gaps,
        "hygrometer": _hygrometer,
        "humid": lambda slab: known(slab, slab["afternoon_humidity"]),
        "usually_humid": lambda slab: known(slab, slab.window_mean("afternoon_humidity", 15, 15)),
    }


def _sky() -> dict[str, Callable[..., Any]]:
    def mixed(name: str, source: str) -> Callable[..., Array | None]:
        """``4 x (1 - x)`` where x is a monthly mean: how unlike one another its days can be."""

        def term(slab: Slab) -> Array | None:
            spread = 4 * slab[name] * (1 - slab[name])
            held = _held(slab, source, spread > 0)
            return None if held is None else held * spread

        return term

    def no_sunshine(slab: Slab) -> Any:
        given = slab.given("sunshine")
        return True if given is None else switch(np.isnan(given))

    return {
        "cloud": lambda cloud: 2 * cloud - 1,
        "monthly_cloud": mixed("cloud", "cloud"),
        "sunshine": lambda relative_sunshine: 2 * relative_sunshine - 1,
        "glimpse": lambda relative_sunshine: relative_sunshine / (relative_sunshine + 0.1) - 1,
        "monthly_sunshine": mixed("relative_sunshine", "sunshine"),
        "no_sunshine": no_sunshine,
        "clearness": lambda clearness: clearness,
        "bright": lambda clearness: clearness.clip(0, 0.78),
    }


def wetness(precip: Array) -> Array:
    return fitted.wetness(precip, 1.5)


def afternoon_humidity(vapour_pressure: Array, tmax: Array) -> Array:
    return transforms.afternoon_humidity(vapour_pressure, air.saturation_vapour_pressure(tmax))


DAILY_SERIES: Mapping[str, Callable[..., Any]] = {
    "wetness": wetness,
    "afternoon_humidity": afternoon_humidity,
}

_PREDICTORS = {
    **_place(),
    **_temperature(),
    **_neighbour("before", -1),
    **_neighbour("after", 1),
    **_rain(),
    **_humidity(),
    **_sky(),
}

TERMS: Mapping[str, Callable[..., Any]] = {
    **DAILY_SERIES,
    **{PREFIX + name: term for name, term in _PREDICTORS.items()},
}
