"""The fitted models over the sea, in a warmer climate, and where they have not been fitted."""

import numpy as np
import pytest

import gridrad
from gridrad import GridradWarning
from gridrad.model.table import FITTED
from gridrad.physics.network import Network
from scripts import reanalysis
from tests import weather
from tests.model.test_fitted import WOBBLE
from tests.weather import point

EXTRAPOLATED = 32
LAND = {"tmax": 22 + WOBBLE, "tmin": 11 - WOBBLE}


def test_a_network_by_hand():
    network = Network({"1": [0, 0.5], "x": [1, 2], "y": [3, 0], "z": [9, 9]}, {"a": [1, 2, -1]})
    found = network({"x": np.float32([[0.25], [np.nan]]), "y": np.float32([0, 0.25])})["a"]
    expected = 1 + 2 * np.tanh([[0.25, 1], [0, 0.75]]) - np.tanh([[1], [0.5]])
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("model", sorted(FITTED))
@pytest.mark.parametrize("seed", range(3))
def test_four_kelvin_more_take_only_what_more_vapour_and_less_snow_explain(model, seed):
    ds = weather.grid(("tmax", "tmin", "precip", "cloud", "sunshine", "elevation"), lat=(55, -30), seed=seed)

    def mean(kelvin):
        moved = {name: ds[name].copy(data=ds[name].values + kelvin) for name in ("tmax", "tmin")}
        return gridrad.estimate(ds.assign(moved), model).global_radiation.mean("time")

    start = 12 - 14 * seed
    change = 100 * (mean(start + 4) / mean(start) - 1)
    assert -2 < change.min() <= change.max() < 0


@pytest.mark.parametrize(
    "sky", [{"cloud": 0.5 + 0.4 * WOBBLE}, {"sunshine": 7 + 6 * WOBBLE}], ids=["cloud", "sun"]
)
@pytest.mark.parametrize("span", [1.2 - 0.5 * WOBBLE, 8], ids=["sea", "constant"])
def test_a_range_that_says_nothing_is_not_listened_to(sky, span):
    alone, beside = (
        gridrad.estimate(point(**sky, **more, water_vapour=20)).global_radiation
        for more in ({}, {"tmin": 12 + WOBBLE, "tmax": 12 + WOBBLE + span})
    )
    np.testing.assert_allclose(beside, alone, rtol=1e-6)


@pytest.mark.parametrize(
    ("inputs", "flagged"),
    [
        ({"lat": 48, "lon": 9, **LAND}, False),
        ({"lat": 21.3, "lon": -157.95, **LAND}, False),
        ({"lat": 64.1, "lon": -21.5, **LAND}, False),
        ({"lat": 48, "lon": 9, "cloud": 0.5}, False),
        ({"lat": 45, "lon": -30, "tmax": 18 + WOBBLE, "tmin": 15}, True),
        ({"lat": 45, "lon": -30, "cloud": 0.5}, True),
        ({"lat": 47.7, "lon": -87, "tmax": 6 + WOBBLE, "tmin": 4.5 + WOBBLE}, True),
        ({"lat": 72.6, "lon": -38.5, "elevation": 3200, **LAND}, True),
        ({"lat": -75, "lon": 123, "elevation": 3200, **LAND}, True),
        ({"lat": 32, "lon": 88, "elevation": 5000, **LAND}, True),
        ({"lat": 48, "lon": 9, "tmax": [20, 22], "tmin": 10}, True),
    ],
    ids=[
        "land",
        "island",
        "Iceland",
        "cloud",
        "ocean",
        "ocean-cloud",
        "lake",
        "Greenland",
        "Antarctica",
        "Tibet",
        "two-days",
    ],
)
def test_what_lies_outside_the_fit_is_flagged(inputs, flagged):
    quality = gridrad.estimate(point(**inputs), variables="quality").quality
    assert ((quality & EXTRAPOLATED > 0) == flagged).all()


def test_the_interval_is_wider_there():
    names = ["global_radiation_lower", "global_radiation", "global_radiation_upper"]
    plain = {"variables": names, "param": {"regional_weight": 0}}
    land, sea = (gridrad.estimate(point(45, lon, cloud=0.5, elevation=0), **plain) for lon in (1, -30))
    assert np.sign((sea - land).to_array().values.ravel()).tolist() == [-1, 0, 1]


@pytest.mark.parametrize(("lat", "lon"), [(72.6, -38.5), (-89.9, 0)])
def test_the_stand_in_elevation_warns_on_an_ice_sheet(lat, lon):
    with pytest.warns(GridradWarning, match="Give elevation"):
        gridrad.estimate(point(lat, lon, **LAND))


def test_against_era5(grids):
    scores = reanalysis.era5(grids).set_index(["inputs", "place"])
    limits = dict.fromkeys(["sea off Cornwall", "its coast", "Halifax", "Victoria"], 15) | {"Iqaluit": 20}
    for inputs in ("T", "T, rain"):
        bias = scores.loc[inputs, "bias"]
        assert [place for place in bias.index if abs(bias[place]) > limits.get(place, 12)] == []
        assert abs(bias["sea off Cornwall"] - bias["inland"]) < 8
        assert scores.loc[(inputs, "sea off Cornwall"), "covered"] > 80
