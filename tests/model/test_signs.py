"""A long-term mean answers the right way when the weather is changed: in synthetic climates and real ones."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from scripts.changes import RESPONSES
from scripts.scores import OWN
from scripts.stations import Station, daily_table

LIMITS = {
    "0.1 mm more rain a day": (-2, 0.3),
    "rain under 1 mm set to 0": (-100, 2),
    "a fifth more rain": (-100, 0.3),
    "a range a tenth narrower": (-100, 0.3),
    "Tmin 1 K higher": (-100, 0.3),
    "4 K warmer": (-2, 0.5),
}
INPUTS = [label for label, (_, _, inputs) in OWN.items() if "tmin" in inputs]


def synthetic(seed, days=730):
    """A random place and climate, in which a hidden dullness drives the range, rain, humidity and sky."""
    rng = np.random.default_rng(seed)

    def noise(memory):
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=days))

    lat, dull = rng.uniform(-50, 65), noise(0.4)
    season = np.cos(2 * np.pi * np.arange(days) / 365.25)
    mean = 27 - 0.4 * abs(lat) - 0.25 * lat * season + (0.6 + abs(lat) / 15) * noise(0.7)
    span = rng.uniform(4, 16) * np.exp(-rng.uniform(0.1, 0.35) * dull + 0.15 * noise(0))
    rain = rng.uniform(3, 12) * np.maximum(dull + 0.5 * noise(0) - rng.uniform(-0.2, 1.5), 0) ** 1.5
    cloud = 1 / (1 + np.exp(-1.5 * dull - rng.uniform(-1, 1)))
    table = {"tmax": mean + span / 2, "tmin": mean - span / 2, "precip": rain, "cloud": cloud}
    table["vapour_pressure"] = 0.611 * np.exp(17.27 * mean / (mean + 237.3)) * (0.4 + 0.5 * cloud)
    table["sunshine"] = 7 * (1 - cloud)
    frame = daily_table(pd.DataFrame(table, pd.date_range("2001-01-01", periods=days)))
    return Station(f"synthetic {seed}", "", "", lat, rng.uniform(-180, 180), 2000 * rng.random() ** 3, frame)


def beyond_the_limits(places, label):
    model, needs, inputs = OWN[label]
    found = []
    for place in (place for place in places if place.has(needs)):
        weather = place.weather(inputs)
        names = [name for name in LIMITS if RESPONSES[name].input in inputs]
        versions = [weather, *(RESPONSES[name].change(place, weather) for name in names)]
        slab = place.slab(model, {key: np.hstack([each[key] for each in versions]) for key in inputs})
        with np.errstate(all="ignore"):
            means = np.nanmean(slab["global_radiation"][:, 0], axis=0)
        for name, change in zip(names, 100 * (means[1:] / means[0] - 1), strict=True):
            found += [(place.name, name, change)] * (not LIMITS[name][0] <= change <= LIMITS[name][1])
    return found


@pytest.mark.parametrize("label", INPUTS)
def test_in_synthetic_climates(label):
    assert beyond_the_limits(map(synthetic, range(25)), label) == []


@pytest.mark.parametrize(
    "label", ["T", "T, rain", "T, rain, humidity", "cloud, weather", "sunshine, weather"]
)
def test_at_real_stations_and_cells(places, label):
    assert beyond_the_limits(places[::4], label) == []
