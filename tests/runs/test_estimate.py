"""gridrad.estimate: shapes, coordinates, laziness and chunking."""

import json

import dask
import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr

import gridrad
from tests import weather

EVERY = (
    "global_radiation,diffuse_radiation,par,quality,direct_radiation,par_diffuse,clear_sky_radiation,"
    "extraterrestrial_radiation,par_photons,day_length,diffuse_fraction,model_used"
)


def refuse(*args, **kwargs):
    raise AssertionError("a lazy call computed")


def gappy(names=("tmax", "tmin", "precip", "sunshine", "cloud", "elevation"), **options):
    ds = weather.grid(names, **options)
    rng = np.random.default_rng(5)
    for name in names:
        ds[name].values[rng.random(ds[name].shape) < (0.7 if name in ("sunshine", "cloud") else 0.1)] = np.nan
    return ds


@pytest.mark.parametrize("chunks", [{"time": 1}, {"time": 17, "lat": 4}, {"lat": 1, "lon": 3}, {"time": 40}])
def test_lazy_and_the_same_under_any_chunking(chunks):
    ds = gappy(days=100).drop_isel(time=[3, 50, 51])
    with dask.config.set(scheduler=refuse):
        lazy = gridrad.estimate(ds.chunk(chunks), variables=EVERY)
    assert all(values.chunks for values in lazy.data_vars.values())
    xr.testing.assert_identical(lazy.compute(), gridrad.estimate(ds, variables=EVERY))


@pytest.mark.parametrize("model", ["ritchie", "auto"])
def test_a_large_map_equals_its_cells_taken_alone(model):
    ds = gappy(days=75, shape=(90, 100))
    ds["cloud"][30:50] = 0.5  # the temperature models rest, then pick their window up again
    whole = gridrad.estimate(ds, model)
    for row, col in ((0, 0), (45, 99)):
        xr.testing.assert_identical(
            gridrad.estimate(ds.isel(lat=row, lon=col), model), whole.isel(lat=row, lon=col)
        )


def test_one_day_chunks_make_tasks_of_bounded_size():
    ds = weather.grid(days=1, shape=(2, 2)).drop_vars("elevation")
    huge = dask.array.zeros((400, 2000, 2000), chunks=(1, -1, -1), dtype="f4")
    coords = {
        "time": pd.date_range("2000", periods=400),
        "lat": np.linspace(0, 50, 2000),
        "lon": np.linspace(0, 50, 2000),
    }
    lazy = xr.Dataset({name: (ds[name].dims, huge, ds[name].attrs) for name in ds.data_vars}, coords)
    assert np.prod(gridrad.estimate(lazy).par.data.chunksize) < 2.5e7


def test_stations_keep_their_coordinates_in_any_order_of_dimensions_and_days():
    ds = weather.grid()
    cells = {"lat": xr.DataArray([0, 2, 5], dims="site"), "lon": xr.DataArray([1, 1, 7], dims="site")}
    shuffled = np.random.default_rng(0).permutation(70)
    stations = (
        ds.isel(cells).assign_coords(site=["a", "b", "c"]).transpose("site", "time").isel(time=shuffled)
    )
    found = gridrad.estimate(stations)
    assert found.par.dims == ("time", "site")
    expected = gridrad.estimate(ds).isel(cells).assign_coords(site=["a", "b", "c"]).isel(time=shuffled)
    xr.testing.assert_identical(found, expected)


def test_extra_dimensions_and_a_lone_day():
    members = xr.concat([weather.grid(seed=seed) for seed in (1, 2)], "member")
    found = gridrad.estimate(members.transpose("lon", "member", "time", "lat").chunk(member=1))
    assert found.par.dims == ("time", "member", "lat", "lon")
    xr.testing.assert_identical(found.isel(member=1).compute(), gridrad.estimate(weather.grid(seed=2)))
    cloud = weather.grid(["cloud"])
    lone, series = (gridrad.estimate(cloud.isel(time=days)) for days in (9, [9]))
    xr.testing.assert_identical(lone, series.isel(time=0))


def test_a_projected_grid_equals_its_cells_as_stations():
    crs = pyproj.CRS("EPSG:3035")
    ds = weather.grid().rename(lat="y", lon="x")
    ds = ds.assign_coords(y=3.9e6 - 5e4 * np.arange(6), x=5e6 + 5e4 * np.arange(8), crs=((), 0, crs.to_cf()))
    for values in ds.data_vars.values():
        values.attrs["grid_mapping"] = "crs"
    lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(
        ds.x[6].item(), ds.y[1].item()
    )
    alone = ds.isel(y=1, x=6, drop=True).assign_coords(lat=lat, lon=lon)
    found = gridrad.estimate(ds)
    assert "crs" in found.coords
    np.testing.assert_allclose(
        found.global_radiation[:, 1, 6], gridrad.estimate(alone).global_radiation, atol=0.002
    )


def test_windows_go_by_date():
    ds = weather.grid()
    absent = list(range(20, 30))
    blanked = ds.copy(deep=True)
    blanked["tmax"][absent] = np.nan
    xr.testing.assert_identical(
        gridrad.estimate(ds.drop_isel(time=absent)), gridrad.estimate(blanked).drop_isel(time=absent)
    )


def test_a_360_day_year_has_its_solstices_in_place():
    ds = weather.point(lat=60, cloud=np.zeros(360))
    ds["time"] = xr.date_range("2050-01-01", periods=360, calendar="360_day", use_cftime=True)
    length = gridrad.estimate(ds, variables=["day_length"]).day_length
    assert length.idxmax().item().strftime("%m-%d") == "06-19"  # 171.15 days into 365 are 168.8 into 360


def test_units_are_converted_and_the_run_is_recorded():
    ds = weather.grid(["tmax", "tmin"])
    kelvin = (ds.astype("f8") + 273.15).drop_attrs()
    found = gridrad.estimate(kelvin, "ritchie", units={"tmax": "K", "tmin": "K"})
    xr.testing.assert_allclose(found, gridrad.estimate(ds, "ritchie"), atol=1e-3)
    assert found.attrs["gridrad_version"] == gridrad.__version__
    assert json.loads(found.attrs["gridrad_settings"])["param"]["ritchie.k"] == 2.4
    assert list(json.loads(found.attrs["gridrad_defaults"])) == ["elevation"]


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        (lambda ds: ds.drop_vars("tmin"), {}, "Give tmax and tmin"),
        (lambda ds: ds, {"model": "ritchy"}, "Did you mean 'ritchie'"),
        (lambda ds: ds, {"model": "choudhury"}, "needs cloud"),
        (lambda ds: ds, {"diffuse": "sunshine"}, "needs sunshine or cloud"),
        (lambda ds: ds, {"varables": "par"}, "Did you mean 'variables'"),
        (lambda ds: ds, {"variables": "parr"}, "Did you mean 'par'"),
        (lambda ds: ds, {"model": "ritchie", "param": {"a": 0.2}}, "no parameter of ritchie"),
        (lambda ds: ds, {"model": "ritchie", "param": {"k": -1}}, "must lie between"),
        (lambda ds: ds, {"model": "ritchie", "param": {"k": "2,4"}}, "decimal point"),
        (lambda ds: ds, {"model": "ritchie", "preset": "de_vries"}, "is for angstrom"),
        (lambda ds: ds.drop_attrs(), {}, "unit"),
        (lambda ds: ds.assign(tmax=(ds.tmax + 273).assign_attrs(units="degC")), {}, "Kelvin|kelvin"),
        (lambda ds: ds.isel(lat=0, lon=0).assign_coords(lat=120.0), {}, "latitude"),
        (lambda ds: ds.drop_vars("time"), {}, "coordinate of dates"),
    ],
)
def test_mistakes_are_named(change, settings, message):
    with pytest.raises(gridrad.GridradError, match=message):
        gridrad.estimate(change(weather.grid()), **settings)
