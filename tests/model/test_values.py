"""What the engine makes of the equations: choice of model, stand-ins, parameters, flags and bounds."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

import gridrad
from gridrad.model.table import DIFFUSE, MODELS
from tests import weather
from tests.runs.test_estimate import EVERY
from tests.weather import point

NAN = np.nan
MISSING, REPAIRED, CLIPPED, FALLBACK, DEFAULT = 1, 2, 4, 8, 16


def clearness(ds, model, **settings):
    found = gridrad.estimate(ds, model, variables="global_radiation,extraterrestrial_radiation", **settings)
    return (found.global_radiation / found.extraterrestrial_radiation).values


def latitude_of(mu):
    """Where the effective sine is mu at the June solstice."""
    return 23.436 - np.degrees(np.arccos(1.275 / (1 / mu - 0.105)))


def test_check_values_end_to_end():
    ranges = np.full(31, (310 - 12) / 30)
    ranges[15] = 12
    warm = point(latitude_of(0.7), start="2020-06-06", tmin=20, tmax=20 + ranges, elevation=545)
    assert clearness(warm, "ritchie")[15] == pytest.approx(0.6058, abs=1e-4)
    humid = point(latitude_of(0.7), cloud=[0, 0.6], water_vapour=40, ozone=260, elevation=0)
    assert clearness(humid, "choudhury") == pytest.approx([0.7412, 0.5100], abs=1e-4)
    high = point(latitude_of(0.4), cloud=1, water_vapour=8, ozone=330, pressure=79.495)
    assert clearness(high, "choudhury") == pytest.approx([0.2670], abs=1e-4)


def test_fao56_example_10():
    """Rio de Janeiro on 15 May with 7.1 h of sunshine: Ra 25.1, N 10.9, Rs 14.5."""
    found = gridrad.estimate(
        point(-22.9, start="2019-05-15", sunshine=7.1), "angstrom", variables=EVERY
    ).squeeze()
    assert found.extraterrestrial_radiation == pytest.approx(25.1, abs=0.15)
    assert found.day_length == pytest.approx(10.9, abs=0.05)
    assert found.global_radiation == pytest.approx(14.5, abs=0.15)


def test_outputs_that_follow_from_observed_radiation():
    top = gridrad.estimate(
        point(cloud=0), variables="extraterrestrial_radiation"
    ).extraterrestrial_radiation.item()
    half = top / 2
    found = gridrad.estimate(
        point(global_radiation=half), "observed", diffuse="de_jong", variables=EVERY
    ).squeeze()
    shares = {"diffuse_radiation": 0.6, "direct_radiation": 0.4, "par": 0.5, "par_photons": 2.105}
    for name, share in {**shares, "global_radiation": 1, "par_diffuse": 0.5 * 0.6 * 1.192}.items():
        assert found[name] == pytest.approx(share * half, rel=1e-5)
    other = gridrad.estimate(
        point(global_radiation=half),
        diffuse="de_jong",
        circumsolar=True,
        param={"par_fraction": 0.45, "photons_per_mj": 2},
        variables=EVERY,
    ).squeeze()
    assert (other.par, other.par_photons) == pytest.approx((0.45 * half, 2 * half))
    assert other.diffuse_fraction == pytest.approx(
        0.6 / (1 + 0.64 * 0.4593 * 0.3976), abs=2e-4
    )  # mu = 0.6777


def test_auto_takes_the_best_model_of_each_day_and_flags_fallbacks():
    ds = point(
        global_radiation=[20, NAN, NAN, NAN, NAN],
        sunshine=[5, 5, NAN, NAN, NAN],
        cloud=[0.5, 0.5, 0.5, NAN, NAN],
        tmax=[25, 25, 25, 25, NAN],
        tmin=12,
    )
    found = gridrad.estimate(ds, variables="global_radiation,quality,model_used")
    assert found.quality.values.tolist() == [0, FALLBACK, FALLBACK, FALLBACK, MISSING]
    names = dict(zip(found.model_used.flag_values, found.model_used.flag_meanings.split(), strict=True))
    used = [names[code] for code in found.model_used.values]
    assert [MODELS[name].requires[0][0] for name in used[:4]] == [
        "global_radiation",
        "sunshine",
        "cloud",
        "tmax",
    ]
    assert used[4] == "none"
    for day, name in enumerate(used[:4]):
        assert found.global_radiation[day] == gridrad.estimate(ds, name).global_radiation[day]


def test_a_published_models_parameter_puts_that_model_into_auto():
    ds = point(sunshine=[0, NAN], cloud=1)
    assert clearness(ds, "auto", param={"a": 0.2})[0] == pytest.approx(0.2)
    assert clearness(ds, "auto", param={"a": 0.2})[1] == clearness(ds, "auto")[1]


def test_angstrom_presets_and_cloud_in_place_of_sunshine():
    ds = point(start="2020-06-30", cloud=[0.4, 0.4])
    assert clearness(ds, "angstrom") == pytest.approx(0.25 + 0.5 * 0.6)
    assert clearness(ds, "angstrom", preset="lisbon") == pytest.approx(0.236 + 0.575 * 0.6)
    assert clearness(ds, "angstrom", preset="de_vries") == pytest.approx(0.25 + 0.5 * 0.648 / 1.12)
    assert clearness(ds, "angstrom", preset="braganca_monthly") == pytest.approx([0.588, 0.556])
    relative = ds.rename(cloud="sunshine")
    relative["sunshine"] = (relative.sunshine * 150).assign_attrs(units="%")
    assert clearness(relative, "angstrom") == pytest.approx(0.55)


def test_the_sunshine_split_falls_back_where_sunshine_is_missing():
    ds = point(global_radiation=20, sunshine=[0, NAN])
    found = gridrad.estimate(ds, "observed", diffuse="sunshine", preset="lisbon_monthly")
    assert found.diffuse_radiation[0] == pytest.approx(20 * 0.92)
    assert found.diffuse_radiation[1] == gridrad.estimate(ds, diffuse="collares_pereira").diffuse_radiation[1]
    assert found.quality.values.tolist() == [0, FALLBACK]


def test_parameters_as_maps_and_by_month():
    ds = weather.grid(["sunshine"]) * 0
    a = xr.DataArray(np.linspace(0.1, 0.3, 6), {"lat": ds.lat}).where(lambda a: a.lat < 60)
    by_month = (a + xr.DataArray(np.arange(12) / 100, {"month": np.arange(1, 13)})).isel(
        month=slice(None, None, -1)
    )
    found = clearness(ds.chunk(time=20, lat=2), "angstrom", param={"a": by_month})
    assert found[[0, 31, 69], 5, 0] == pytest.approx([0.30, 0.31, 0.32])
    assert found[:, 0] == pytest.approx(0.25)
    assert (gridrad.estimate(ds, "angstrom", param={"a": a}).quality[:, :2, 0] == [DEFAULT, 0]).all()
    with pytest.raises(gridrad.GridradError, match="differs from the weather along 'lat'"):
        gridrad.estimate(ds, "angstrom", param={"a": a[::-1]})
    at_t0 = point(latitude_of(0.5), tmin=-10, tmax=-3, elevation=0)
    assert clearness(at_t0, "ritchie", param={"T0": 7}) == pytest.approx(0.9**2 * 0.6, abs=1e-4)


def test_stand_ins_for_choudhury():
    def same(first, second):
        assert clearness(point(cloud=0.3, **first), "choudhury") == pytest.approx(
            clearness(point(cloud=0.3, **second), "choudhury"), abs=2e-5
        )

    same(
        {"elevation": 0, "vapour_pressure": 1.705},
        {"elevation": 0, "water_vapour": 0.14 * 1.705 * 101.325 + 2.1},
    )
    same({"tmin": 15}, {"vapour_pressure": 1.705})
    same({"aod550": 0.5}, {"turbidity": 0.2299})
    same({}, {"turbidity": 0.08, "albedo": 0.2, "cloud_optical_depth": 10})
    centre = {"lat": 46 + 1 / 24, "lon": 8 + 1 / 24}  # of one of the world grid's cells
    same(centre, {**centre, "elevation": pvlib.location.lookup_altitude(*centre.values())})
    found = gridrad.estimate(point(cloud=0.3, ozone=[300, NAN], aod550=0.1, tmin=5), "choudhury")
    assert found.quality.values.tolist() == [0, DEFAULT]
    assert found.global_radiation[1] == pytest.approx(found.global_radiation[0].item(), rel=0.01)
    defaults = json.loads(found.attrs["gridrad_defaults"])
    assert set(defaults) == {"elevation", "water_vapour", "albedo", "cloud_optical_depth"}
    assert "Tmin" in defaults["water_vapour"]


@pytest.mark.parametrize("model", ["ritchie", "auto"])
def test_a_gap_spoils_no_neighbour_and_an_inverted_range_is_zero(model):
    ds = weather.grid()
    ds["tmax"][10, 2, 2] = NAN
    ds["tmax"][20, 3, 3] = ds.tmin[20, 3, 3] - 2
    found = gridrad.estimate(ds, model)
    assert np.argwhere(found.global_radiation.isnull().values).tolist() == [[10, 2, 2]]
    assert (found.quality[10, 2, 2], found.quality[20, 3, 3], found.quality.sum()) == (MISSING, REPAIRED, 3)


def test_an_inverted_range_counts_as_zero():
    assert clearness(point(tmin=10, tmax=8), "ritchie") == clearness(point(tmin=10, tmax=10), "ritchie")


def test_excess_is_clipped_and_flagged_and_the_impossible_dropped():
    winter = {"lat": 52, "start": "2020-12-01"}
    found = gridrad.estimate(point(**winter, global_radiation=[3, 3, 3, 3, 3, 8, 30]), variables=EVERY)
    assert found.quality.values[-3:].tolist() == [0, CLIPPED, MISSING]
    assert found.global_radiation[5] == found.extraterrestrial_radiation[5]
    assert gridrad.estimate(point(**winter, sunshine=[7, 9])).quality.values.tolist() == [0, CLIPPED]
    assert gridrad.estimate(point(cloud=[0.5] * 20 + [1.02])).quality[-1] == CLIPPED


def test_radiation_ten_times_too_large_names_the_likely_unit():
    with pytest.raises(gridrad.GridradError, match="W m-2"):
        gridrad.estimate(point(52, start="2020-12-01", global_radiation=[20, 31, 15, 40, 25]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "diffuse"),
    [*((m, None) for m in MODELS), *((m, d) for m in ("auto", "ritchie") for d in DIFFUSE)],
)
def test_physical_bounds_from_pole_to_pole(model, diffuse):
    names = ["tmax", "tmin", "precip", "sunshine", "cloud", "ozone", "elevation", "global_radiation"]
    ds = weather.grid(names, days=366, shape=(19, 3), lat=(-90, 90), seed=7)
    ds["global_radiation"] *= 0.5
    ds["elevation"] *= 3
    for name in ("tmax", "tmin"):
        ds[name] += xr.DataArray(np.array([-70, 0, 20], "f4"), dims="lon")
    found = gridrad.estimate(ds, model, diffuse=diffuse, circumsolar=model == "auto", variables=EVERY)
    assert not found.to_array().isnull().any()
    assert (found.to_array() >= 0).all()
    for low, high in (
        ("diffuse_radiation", "global_radiation"),
        ("global_radiation", "extraterrestrial_radiation"),
        ("clear_sky_radiation", "extraterrestrial_radiation"),
    ):
        assert (found[low] <= found[high]).all()
    assert (found.par_diffuse <= found.par * (1 + 1e-6)).all()
    night = found.sel(lat=70, time=pd.Timestamp("2020-01-05")).drop_vars(
        ["quality", "model_used", "diffuse_fraction"]
    )
    assert (night.to_array() == 0).all()
