"""A climatology sets the level, and the weather the days."""

import numpy as np
import pytest
import rioxarray  # noqa: F401
import xarray as xr

import gridrad
from gridrad import GridradError
from tests import weather

FLUX = {"units": "MJ m-2 d-1"}


@pytest.fixture(scope="module")
def year():
    return weather.grid(days=366, shape=(3, 4), lat=(12, 8))


def radiation(ds, model="auto", **settings):
    return gridrad.estimate(ds, model, **settings).global_radiation


def with_climate(ds, factor, model="auto"):
    months = radiation(ds, model).groupby("time.month").mean()
    return ds.assign(climatology=(factor * months).drop_attrs().assign_attrs(FLUX))


@pytest.mark.parametrize("model", ["auto", "hargreaves"])
@pytest.mark.parametrize(("weight", "expected"), [(0, 1), (0.5, 0.8), (1, 0.64)])
def test_the_level_moves_by_the_weight_and_the_days_stay(year, model, weight, expected):
    plain = radiation(year, model)
    ratio = radiation(with_climate(year, 0.64, model), model, param={"climatology_weight": weight}) / plain
    assert ratio.mean().item() == pytest.approx(expected, abs=0.01)
    assert np.abs(ratio.diff("time")).max() < 0.02


def test_no_day_is_lifted_far_above_the_clear_sky(year):
    found = gridrad.estimate(
        with_climate(year, 1.5),
        param={"climatology_weight": 1},
        variables="global_radiation,clear_sky_radiation",
    )
    assert found.global_radiation.mean() > 1.25 * radiation(year).mean()
    assert (found.global_radiation < 1.1 * found.clear_sky_radiation).all()


def test_observed_days_are_kept_and_a_gap_in_the_climatology_is_flagged(year):
    ds = with_climate(year, 0.7)
    ds["climatology"][:, 0, 0] = np.nan
    ds["global_radiation"] = xr.full_like(year.tmax, 11).where(year.time.dt.month == 5).assign_attrs(FLUX)
    found = gridrad.estimate(ds, variables="global_radiation,quality")
    assert (found.global_radiation.sel(time="2020-05") == 11).all()
    np.testing.assert_array_equal(found.global_radiation[:100, 0, 0], radiation(year)[:100, 0, 0])
    assert (found.quality[0] & 16).values.ravel().tolist() == [16, *[0] * 11]


def test_chunks_and_blocks_change_nothing(year, tmp_path):
    ds = with_climate(year, 0.7)
    whole = radiation(ds)
    xr.testing.assert_identical(radiation(ds.chunk(time=50, lon=2)).compute(), whole)
    ds[["climatology"]].rename(climatology="ALLSKY_SFC_SW_DWN").to_netcdf(tmp_path / "power.nc")
    inputs = weather.save(year, tmp_path / "weather.zarr") | {"climatology": tmp_path / "power.nc"}
    gridrad.run(**inputs, end="2020-06", chunks="32,2,2", output=tmp_path / "out.zarr")
    gridrad.run(**inputs, extend=True, output=tmp_path / "out.zarr")
    np.testing.assert_allclose(weather.load(tmp_path / "out.zarr").global_radiation, whole, atol=1 / 256)


def test_twelve_geotiffs_in_kilojoules_as_worldclim_has_them(year, tmp_path):
    ds = with_climate(year, 0.7)
    for month in ds.climatology:
        raster = (1000 * month).drop_attrs().rio.set_spatial_dims("lon", "lat").rio.write_crs(4326)
        raster.rio.set_spatial_dims("lon", "lat").rio.to_raster(
            tmp_path / f"wc2.1_10m_srad_{month.month.item():02}.tif"
        )
    inputs = weather.save(year, tmp_path / "weather.zarr") | {"climatology": tmp_path / "wc*.tif"}
    with pytest.raises(GridradError, match="--units climatology="):
        gridrad.run(**inputs, output=tmp_path / "out.zarr")
    gridrad.run(**inputs, units={"climatology": "kJ m-2 d-1"}, output=tmp_path / "out.zarr")
    np.testing.assert_allclose(weather.load(tmp_path / "out.zarr").global_radiation, radiation(ds), atol=0.01)


def test_what_cannot_be_a_climatology(year, tmp_path):
    inputs = weather.save(year, tmp_path / "weather.zarr") | {"output": tmp_path / "out.zarr"}
    months = with_climate(year, 1)[["climatology"]]
    months.mean("month", keep_attrs=True).to_netcdf(tmp_path / "annual.nc")
    months.assign(climatology=(months.climatology * 3.6).assign_attrs(FLUX)).to_netcdf(tmp_path / "bright.nc")
    for source, cause in (
        (15, "no seasons"),
        (tmp_path / "annual.nc", "no seasons"),
        (tmp_path / "bright.nc", "unit"),
    ):
        with pytest.raises(GridradError, match=cause):
            gridrad.run(**inputs, climatology=source)
