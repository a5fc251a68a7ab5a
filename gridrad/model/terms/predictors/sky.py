"""The predictors of cloud and sunshine, and what the thermometer adds to them."""

import numpy as np

from gridrad.core.types import Array
from gridrad.model.slab import Around, Series, Slab
from gridrad.model.terms.predictors.month import has_weather, inner_mean, of_three_days, ramp, turns
from gridrad.physics import fitted


def cloudy(cloud: Array) -> Array:
    """The cloud fraction."""
    return 3 * (cloud - 0.6)


def overcast(cloud: Array) -> Array:
    """The last eighth of cloud, which takes the most light."""
    return 2 * cloud**4


def cloudier_around(slab: Slab, cloud: Array) -> Array:
    """The cloud of yesterday and tomorrow over today's. It tells how much of today's fell in the night."""
    return 2 * (
        np.nan_to_num(slab.shifted("cloud", -1) - cloud) + np.nan_to_num(slab.shifted("cloud", 1) - cloud)
    )


def sunny(relative_sunshine: Array) -> Array:
    """Sunshine over day length."""
    return 3 * (relative_sunshine - 0.4)


def sunless(relative_sunshine: Array) -> Array:
    """A day without any sunshine, which is much darker than one with a little."""
    return 0.1 / (relative_sunshine + 0.05)


def monthly_cloud(slab: Slab, cloud: Array) -> Array:
    """Where the cloud is a monthly mean, how unlike one another its days can be."""
    return 4 * cloud * (1 - cloud) * (1 - has_weather(slab, "cloud_turns"))


def monthly_sunshine(slab: Slab, relative_sunshine: Array) -> Array:
    """The same for sunshine."""
    return 4 * relative_sunshine * (1 - relative_sunshine) * (1 - has_weather(slab, "sunshine_turns"))


def _trust(sky: str, slab: Slab) -> Array:
    follows = ramp(inner_mean(slab, f"{sky}_agreement"), 0.05, 0.3)
    large = ((slab["range_mean_31"] - 2) / 2.5).clip(0, 1)
    trust = large * (1 - slab["monthly_means"]) * np.maximum(follows, 1 - has_weather(slab, f"{sky}_turns"))
    return trust + 0 * slab["temperature_range"]


def trust_beside_cloud(slab: Slab) -> Array:
    """How far the range may speak: not if it is small or smooth, or has not followed the sky this month."""
    return _trust("cloud", slab)


def trust_beside_sunshine(slab: Slab) -> Array:
    """The same beside sunshine."""
    return _trust("sunshine", slab)


def weather_beside_cloud(weather_logit: Array, trust_beside_cloud: Array) -> Array:
    """What temperature, rain and humidity say of the sky, as far as the range is trusted."""
    return weather_logit.clip(-3, 3) * trust_beside_cloud


def weather_beside_sunshine(weather_logit: Array, trust_beside_sunshine: Array) -> Array:
    """The same beside sunshine."""
    return weather_logit.clip(-3, 3) * trust_beside_sunshine


def excess_beside_cloud(range_excess: Array, trust_beside_cloud: Array) -> Array:
    """The day's range in proportion to the month's, as far as it is trusted."""
    return range_excess * trust_beside_cloud


def excess_beside_sunshine(range_excess: Array, trust_beside_sunshine: Array) -> Array:
    """The same beside sunshine."""
    return range_excess * trust_beside_sunshine


def bright_estimate(clearness: Array) -> Array:
    """The estimate's own clearness, for its interval."""
    return 5 * (clearness - 0.5)


def sunshine_lacking(slab: Slab) -> Array | float:
    """1 where cloud stands in for sunshine, for the interval of ``angstrom``."""
    return 1.0 if slab["sunshine"] is None else np.isnan(slab["sunshine"])


def _agreement(range_before: Array, range_today: Array, sky_before: Array, sky_today: Array) -> Array:
    """Positive if the range and the sky changed the same way since yesterday."""
    changes = fitted.contrast(range_today, range_before), fitted.contrast(sky_today, sky_before)
    return (5 * changes[0]).clip(-1, 1) * (5 * changes[1]).clip(-1, 1)


_RANGES = (("temperature_range", -1), ("temperature_range", 0))
DAILY_SERIES: Series = {
    "clear_share": lambda cloud: 1 - cloud,
    "cloud_turns": of_three_days(turns, "clear_share"),
    "sunshine_turns": of_three_days(turns, "sunshine"),
    "cloud_agreement": Around(_agreement, (*_RANGES, ("clear_share", -1), ("clear_share", 0))),
    "sunshine_agreement": Around(_agreement, (*_RANGES, ("sunshine", -1), ("sunshine", 0))),
}

BESIDE = (
    *(trust_beside_cloud, weather_beside_cloud, excess_beside_cloud),
    *(trust_beside_sunshine, weather_beside_sunshine, excess_beside_sunshine),
)
TERMS = (
    *(
        cloudy,
        overcast,
        cloudier_around,
        monthly_cloud,
        sunny,
        sunless,
        monthly_sunshine,
        bright_estimate,
        sunshine_lacking,
    ),
    *BESIDE,
)
