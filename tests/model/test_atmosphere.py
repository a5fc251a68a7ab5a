"""What the air and the ground do to global and diffuse radiation, against pvlib's SPECTRL2."""

import numpy as np
import pytest

import gridrad
from gridrad.model.table import FITTED
from gridrad.physics.clear_sky import over_ground, over_usual_ground
from scripts.fitting import clear_sky
from scripts.refit import COEFFICIENTS
from tests.model.test_fitted import WOBBLE
from tests.weather import point

AIR = {"ozone": 300, "water_vapour": 15, "aod550": 0.2, "albedo": 0.2, "elevation": 0}
WEATHER = {"tmax": 24 + WOBBLE, "tmin": 10 - WOBBLE, "precip": 0, "cloud": 0.1, "sunshine": 13}
SEASONS = {"2020-06-21": 23.44, "2020-03-20": 0.0, "2020-12-21": -23.44}
"""With the sun's declination."""


def found(ds, model, **settings):
    names = ["global_radiation", "diffuse_radiation", "extraterrestrial_radiation"]
    total, diffuse, top = gridrad.estimate(ds, model, variables=names, **settings).to_array().values
    return total / top, diffuse / top


def test_the_clear_sky_follows_spectrl2_on_other_days_than_it_was_fitted_on():
    days = clear_sky.days(150, seed=7)
    errors = clear_sky.errors(
        COEFFICIENTS.clear_sky, days, np.transpose([clear_sky.spectrl2(d) for d in days])
    )
    assert (np.abs(errors).max(axis=1) < [0.08, 0.12]).all()


@pytest.mark.parametrize("model", ["auto", "choudhury", "observed"])
@pytest.mark.parametrize("start", SEASONS)
@pytest.mark.parametrize("lat", [10, 50])
def test_a_cloudless_day_is_as_diffuse_as_spectrl2s(model, start, lat):
    depths = [0.1, 0.3, 0.6, 1.0]
    total, diffuse = np.transpose(
        [clear_sky.spectrl2(clear_sky.Day(lat, SEASONS[start], 1, 15, 300, aod, 0.2)) for aod in depths]
    )
    for aod, clearness, expected in zip(depths, total, diffuse, strict=True):
        ds = point(lat, start=start, cloud=0, **AIR | {"aod550": aod})
        if model == "observed":
            top = gridrad.estimate(ds, variables="extraterrestrial_radiation").extraterrestrial_radiation
            ds["global_radiation"] = top * clearness
            ds["global_radiation"].attrs["units"] = "MJ m-2 d-1"
        split = "sky" if model == "observed" else None
        assert found(ds, model, diffuse=split)[1] == pytest.approx(expected, rel=0.25)


@pytest.mark.parametrize("model", [*sorted(FITTED), "choudhury"])
@pytest.mark.parametrize(
    ("name", "less", "more", "on_global", "on_diffuse"),
    [
        ("ozone", 200, 500, -1, -1),
        ("water_vapour", 5, 50, -1, -1),
        ("aod550", 0.05, 0.8, -1, 1),
        ("albedo", 0.1, 0.8, 1, 1),
    ],
)
def test_every_sign(model, name, less, more, on_global, on_diffuse):
    low, high = (found(point(**WEATHER, **AIR | {name: value}), model) for value in (less, more))
    assert (np.sign(np.subtract(high, low)) == [[on_global], [on_diffuse]]).all()


@pytest.mark.parametrize("model", [*sorted(FITTED), "choudhury"])
@pytest.mark.parametrize("albedo", [0.2, 0.9])
@pytest.mark.parametrize("start", SEASONS)
def test_a_thicker_dust_storm_is_darker(model, albedo, start):
    sky = {"tmax": 24, "tmin": 10, "precip": 0, "cloud": 0.1, "sunshine": 6, "albedo": albedo}
    totals = [found(point(20, start=start, **sky, aod550=aod), model)[0][0] for aod in (2, 3, 5, 8, 12)]
    assert (np.diff(totals) <= 0).all()
    assert totals[-1] < 0.8 * totals[0]


def test_snow_brightens_an_overcast_day_more_than_a_clear_one():
    clear, overcast = (
        np.divide(*(found(point(cloud=cloud, albedo=albedo), "auto")[0] for albedo in (0.8, 0.2)))
        for cloud in (0, 1)
    )
    assert 1 < clear < 1.12 < overcast < 1.6


def test_the_grounds_gain_is_undone_exactly():
    factor, albedo = np.random.default_rng(0).uniform([0.05, 0], [1.3, 1], (200, 2)).T
    np.testing.assert_allclose(over_usual_ground(over_ground(factor, albedo), albedo), factor)


@pytest.mark.parametrize(("model", "ratio"), [("auto", 4.57), ("ritchie", 2.105 / 0.5)])
def test_photons_in_a_megajoule_of_par(model, ratio):
    light = gridrad.estimate(point(tmax=24, tmin=10), model, variables="par,par_photons")
    assert (light.par_photons / light.par).item() == pytest.approx(ratio, abs=0.002)
