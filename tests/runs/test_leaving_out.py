"""``--without``, raster masks, and what the summary says of gaps."""

import numpy as np
import pytest
import rioxarray  # noqa: F401
import xarray as xr

import gridrad
from gridrad import GridradError
from tests import weather


@pytest.fixture
def ds():
    return weather.grid(("tmax", "tmin", "precip", "vapour_pressure", "elevation"), days=40)


def run(ds, folder, **settings):
    return gridrad.run(**weather.save(ds, folder / "in.zarr") | settings, output=folder / "out.zarr")


def computed(folder):
    return weather.load(folder / "out.zarr").global_radiation.notnull().all("time").values


@pytest.mark.parametrize("step", [None, "3h"])
def test_the_summary_names_the_inputs_with_gaps_and_the_sea_is_none(ds, tmp_path, step):
    for name in ds.data_vars:
        ds[name][..., 0] = np.nan
    ds["vapour_pressure"][20:, 2, 2] = ds["tmin"][3, 4, 4] = np.nan
    first, again = (run(ds, tmp_path, **{"step": step} if step else {}, overwrite=True) for _ in range(2))
    assert first.gaps == again.gaps == ("tmin", "vapour_pressure")
    assert "Inputs with gaps: tmin, vapour_pressure" in str(first)


def test_the_summary_counts_what_is_extrapolated(ds, tmp_path):
    ds["elevation"][0, :3] = 5000
    summary = run(ds, tmp_path)
    assert summary.flags["extrapolated"] == 3 * 40
    assert any(note.startswith("120 cell-days lie outside") for note in summary.notes)


def test_without_leaves_out_a_given_input(ds, tmp_path):
    assert run(ds, tmp_path, without="precip,vapour-pressure").method.startswith("fitted_temperature;")
    with pytest.raises(GridradError, match="Did you mean 'precip'"):
        run(ds, tmp_path, without="precipp")


def test_without_leaves_out_a_catalogs_input(grids, cli):
    words = "run", "--catalog", "eobs", grids / "eobs_europe_2018", "--dry-run"
    assert "Input vapour_pressure" in cli(*words)[1]
    code, out, _ = cli(*words, "--without", "vapour_pressure")
    assert (code, "vapour_pressure" in out, "Input tmin" in out) == (0, False, True)


@pytest.mark.parametrize(
    ("values", "units"),
    [([0, 0.49, 0.5, 1], "(0 - 1)"), ([0, 49, 50, 100], "%"), ([np.nan, 0, 7, 211], "1")],
    ids=["share", "per cent", "codes"],
)
@pytest.mark.parametrize("file", ["mask.nc", "mask.tif"])
def test_a_raster_mask(ds, tmp_path, values, units, file):
    mask = xr.DataArray(
        np.tile(np.float32(values), (6, 2)), ds.elevation.coords, name="lsm", attrs={"units": units}
    )
    if file.endswith("nc"):
        mask.expand_dims(time=ds.time[:3]).to_netcdf(tmp_path / file)
    else:
        mask.rio.write_crs(4326).rio.set_spatial_dims("lon", "lat").rio.to_raster(tmp_path / file)
    run(ds, tmp_path, mask=tmp_path / file)
    assert (computed(tmp_path) == [False, False, True, True] * 2).all()


def test_a_mask_that_covers_part_of_the_grid_leaves_out_the_rest(ds, tmp_path):
    xr.ones_like(ds.elevation[:3]).drop_attrs(deep=False).rename("mask").to_netcdf(tmp_path / "mask.nc")
    run(ds, tmp_path, mask=tmp_path / "mask.nc")
    assert computed(tmp_path).all(axis=1).tolist() == [True] * 3 + [False] * 3


def test_era5s_land_sea_mask(grids, tmp_path):
    path = grids / "uk_may2018" / "era5_-7_-3_49.5_51.5_may_2018.nc"
    settings = {"tmax": f"{path}#t2m", "tmin": f"{path}#t2m", "start": "2018-05-03", "end": "2018-05-20"}
    gridrad.run(**settings, mask=f"{path}#lsm", output=tmp_path / "out.zarr")
    with xr.open_dataset(path) as era5:
        np.testing.assert_array_equal(computed(tmp_path), era5.lsm[0] >= 0.5)
