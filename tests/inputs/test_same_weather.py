"""The same weather, saved in many forms, is read as the same numbers."""

import pickle

import numpy as np
import pytest
import xarray as xr

from gridrad.core.errors import GridradError, GridradWarning
from gridrad.inputs.date import unopened
from tests.inputs.forms import LAT, LON, cube, days, read, save, tiff, values, warm, weather

DAYS, WARM = days(count=14), warm(14)
DS = cube(WARM, DAYS)
CELSIUS = {"units": "tmax=degC"}
FORMS = {}


def form(function):
    FORMS[function.__name__] = function
    return function


@form
def netcdf3(folder):
    return save(DS, folder / "a.nc", format="NETCDF3_CLASSIC"), {}


@form
def zarr2(folder):
    DS.to_zarr(folder / "a.zarr", zarr_format=2)
    return folder / "a.zarr", {}


@form
def zarr3_by_url(folder):
    DS.chunk(time=5, lat=2).to_zarr(folder / "a.zarr", zarr_format=3, consolidated=False)
    return f"file://{folder}/a.zarr#tasmax", {}


@form
def in_a_group(folder):
    return save(DS, folder / "a.nc", group="daily/surface") + "#daily/surface/tasmax", {}


@form
def transposed_with_other_names(folder):
    ds = DS.rename(time="day", lat="Y", lon="X", tasmax="foo").expand_dims(height=[2.0])
    ds.X.attrs["units"], ds.Y.attrs["units"] = "degrees_east", "degrees_north"
    return save(ds.transpose("X", "height", "day", "Y"), folder / "a.nc"), {}


@form
def one_member_of_three(folder):
    ds = xr.concat([DS - 5, DS, DS + 5], "number").assign_coords(number=[10, 20, 30])
    ds.tasmax.attrs["units"] = "degC"
    return save(ds, folder / "a.nc"), {"select": "number=20"}


@form
def final_and_provisional(folder):
    early = DS.time < DAYS[6]
    ds = xr.concat([DS.where(early), DS.where(~early)], "expver").assign_coords(expver=[1, 5])
    return save(ds.transpose("time", ...), folder / "a.nc"), {}


@form
def stamped_at_noon(folder):
    return save(cube(WARM, DAYS + np.timedelta64(12, "h")), folder / "a.nc"), {}


@form
def stamped_at_the_end_with_bounds(folder):
    ds = cube(WARM, np.arange(1.0, 15)).assign(time_bnds=(("time", "nv"), np.c_[0:14, 1:15]))
    ds.time.attrs = {"units": "days since 2021-06-01", "bounds": "time_bnds"}
    return save(ds, folder / "a.nc"), {}


@form
def stamped_at_the_end_by_flag(folder):
    return save(cube(WARM, days("2021-06-02", 14)), folder / "a.nc"), {"time_stamp": "tmax=end"}


def counted(folder, numbers, units):
    ds = cube(WARM, numbers)
    ds.time.attrs = {"units": units} if units else {}
    return save(ds, folder / "a.nc"), {}


FORMS["local_midnight"] = lambda f: counted(f, np.arange(14), "days since 2021-06-01 00:00:00 +10:00")
FORMS["since_the_year_one"] = lambda f: counted(
    f, (737943 + np.arange(14.0)) * 24, "hours since 1-1-1 00:00:0.0"
)
FORMS["cdo_absolute"] = lambda f: counted(f, 20210601.5 + np.arange(14), "day as %Y%m%d.%f")
FORMS["plain_dates"] = lambda f: counted(f, 20210601 + np.arange(14), None)
FORMS["rounding_error"] = lambda f: counted(f, np.arange(14) - 1e-8, "days since 2021-06-01")


@form
def shuffled(folder):
    return save(DS.isel(time=np.random.default_rng(1).permutation(14)), folder / "a.nc"), {}


@form
def overlapping_files_with_their_own_units_and_packing(folder):
    packed = {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -32767}
    kelvin, fahrenheit = cube(WARM + 273.15, DAYS, units="K"), cube(WARM * 1.8 + 32, DAYS, units="°F")
    save(kelvin.isel(time=slice(0, 6)), folder / "c.nc", encoding={"tasmax": packed | {"add_offset": 295}})
    save(
        fahrenheit.isel(time=slice(4, 10)), folder / "a.nc", encoding={"tasmax": packed | {"add_offset": 72}}
    )
    save(DS.isel(time=slice(10, 14)), folder / "b.nc")
    save(cube(WARM - 9, DAYS, "tasmin"), folder / "d.nc")
    return folder / "*.nc", {}


@form
def a_netcdf_a_day_with_scalar_time(folder):
    for i in range(14):
        save(DS.isel(time=i), folder / f"part{i}.nc")
    return folder, {}


@form
def stack_with_dates_in_tags(folder):
    return tiff(folder / "a.tif", WARM, tags=[{"DATE_TIME": f"{d:%Y-%m-%d}T12:00:00"} for d in DAYS]), CELSIUS


@form
def stack_with_dates_in_descriptions(folder):
    return tiff(folder / "a.tif", WARM[::-1], [f"X{d:%Y.%m.%d}" for d in DAYS[::-1]], units="degC"), {}


@form
def stack_from_gdal_translate(folder):
    own = {"time#units": "days since 2021-05-31"}
    return tiff(folder / "a.tif", WARM, tags=[{"NETCDF_DIM_time": i + 1} for i in range(14)], **own), CELSIUS


@form
def stack_with_its_period_in_its_name(folder):
    return tiff(folder / "t_20210601-20210614.tif", WARM), CELSIUS


@form
def bare_stack(folder):
    return tiff(folder / "a.tif", WARM, crs=None), CELSIUS | {"first_date": "2021-06-01", "crs": "EPSG:4326"}


def daily_tiffs(folder, name):
    for day, plane in zip(DAYS, WARM, strict=True):
        tiff(folder / day.strftime(name), plane)
    return folder / "**/*.tif", CELSIUS


for pattern in (
    "v2_%Y%m%d.tif",
    "t_%d_%m_%Y_V.2.1.tif",
    "t_%m-%d-%Y.tif",
    "made20240101_%Y-%m-%d.tif",
    "MOD.A%Y%j.061.tif",
    "%Y/%m/%d.tif",
    "t.%Y.%m.%d.tif",
):
    FORMS[pattern] = lambda folder, pattern=pattern: daily_tiffs(folder, pattern)


@form
def a_file_a_day_with_a_band_a_variable(folder):
    for day, plane in zip(DAYS, WARM, strict=True):
        tiff(folder / f"{day:%Y%m%d}.tif", [plane - 9, plane], ["tmin", "tmax"])
    return folder / "*.tif", CELSIUS


@form
def numbered_ascii_grids(folder):
    header = "ncols 4\nnrows 3\nxllcorner 0.75\nyllcorner 49.75\ncellsize 0.5"
    for i, plane in enumerate(WARM, 1):
        np.savetxt(folder / f"day{i}.asc", plane, "%.4f", header=header, comments="")
    return folder / "*.asc", CELSIUS | {"first_date": "tmax=2021-06-01", "crs": "tmax=EPSG:4326"}


@form
def hourly(folder):
    hours = WARM[:, None] - np.abs(np.arange(24) - 14)[:, None, None] / 2 + 273.15
    return save(cube(hours.reshape(-1, 3, 4), days(count=14 * 24, freq="h"), "t2m", "K"), folder / "a.nc"), {}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_days_cells_and_values(tmp_path, name):
    source, settings = FORMS[name](tmp_path)
    opened = pickle.loads(pickle.dumps(weather(tmax=source, **settings)))
    assert str(opened.days) == "2021-06-01 to 2021-06-14"
    np.testing.assert_allclose(np.r_[opened.grid.y, opened.grid.x], np.r_[LAT, LON])
    np.testing.assert_allclose(values(opened, "tmax"), WARM, atol=1e-3)
    first = opened.days.numbers.start
    part = opened.fields["tmax"].read(range(first + 11, first + 16), slice(1, 3), slice(2, 3))
    np.testing.assert_array_equal(part[:3], values(opened, "tmax")[11:, 1:3, 2:3])
    assert np.isnan(part[3:]).all()
    assert str(weather(tmax=opened.sources["tmax"].text, **settings).days) == str(opened.days)


@pytest.mark.parametrize("name", ["zarr2", "bare_stack", "hourly", "transposed_with_other_names"])
def test_a_run_gives_the_same_radiation_from_each(tmp_path, name):
    import gridrad

    def radiation(source, settings, out):
        gridrad.run(tmax=source, tmin=8, elevation=0, output=tmp_path / out, precision=0, **settings)
        return xr.open_zarr(tmp_path / out).global_radiation.values

    expected = radiation(save(DS, tmp_path / "plain/a.nc"), {}, "plain.zarr")
    assert 5 < expected.min() < expected.max() < 35
    np.testing.assert_allclose(radiation(*FORMS[name](tmp_path), "other.zarr"), expected, atol=2e-3)


def test_ambiguous_variables_and_members_are_listed(tmp_path):
    path = save(DS.assign(tx=DS.tasmax), tmp_path / "a.nc")
    with pytest.raises(GridradError, match=r"tasmax \(degC\); tx \(degC\).*a\.nc#tasmax"):
        weather(tmax=path)
    with pytest.raises(GridradError, match=r"no variable 'tasmx'. Did you mean 'tasmax'"):
        weather(tmax=f"{path}#tasmx")
    path = save(DS.rename(tasmax="a").assign(b=DS.tasmax), tmp_path / "b.nc")
    with pytest.raises(GridradError, match=r"candidates are a \(degC\); b"):
        weather(tmax=path)
    path, _ = one_member_of_three(tmp_path / "members")
    with pytest.raises(GridradError, match=r"'number' \(10, 20, 30\).*--select number=10"):
        weather(tmax=path)
    with pytest.raises(GridradError, match=r"no number=1. Choose from 10, 20, 30"):
        weather(tmax=path, select="number=1")
    with pytest.raises(GridradError, match="--select level: no input has"):
        weather(tmax=path, select=["number=10", "level=2"])


def test_cf_attributes_come_before_names(tmp_path):
    attrs = {"standard_name": "air_temperature", "cell_methods": "time: maximum"}
    ds = cube(WARM, DAYS, "v1", **attrs).merge(cube(WARM - 9, DAYS, "v2", standard_name="air_temperature"))
    np.testing.assert_array_equal(read("tmax", save(ds, tmp_path / "a.nc")), WARM)


def test_a_variable_that_is_plainly_something_else_does_not_pass(tmp_path):
    low = save(cube(WARM - 9, DAYS, "tasmin"), tmp_path / "low.nc")
    with pytest.raises(GridradError, match="daily minimum air temperature, not tmax"):
        weather(tmax=low)
    with pytest.warns(GridradWarning, match="looks like daily minimum"):
        weather(tmax=f"{low}#tasmin")
    with pytest.raises(GridradError, match="not pressure"):
        weather(pressure=save(cube([101325] * 14, DAYS, "psl", "Pa"), tmp_path / "p.nc"))
    with pytest.raises(GridradError, match="not tmax"):
        weather(tmax=tiff(tmp_path / "tmin_20210601.tif", WARM[0]), **CELSIUS)


def test_swapped_or_equal_extremes_are_refused(tmp_path):
    high, low = (save(cube(WARM - k, DAYS, "t2m"), tmp_path / f"{k}.nc") for k in (0, 9))
    with pytest.raises(GridradError, match="swapped"):
        weather(tmax=low, tmin=high)
    with pytest.raises(GridradError, match="cannot give both"):
        weather(tmax=high, tmin=high)
    with pytest.warns(GridradWarning, match="are the same"):
        weather(tmax=high, tmin=save(cube(WARM, DAYS, "t2m"), tmp_path / "copy.nc"))


def test_files_of_one_source_must_share_a_grid(tmp_path):
    save(DS, tmp_path / "a.nc")
    save(cube(WARM, days("2022-01-01", 14), lon=LON + 1), tmp_path / "b.nc")
    with pytest.raises(GridradError, match=r"b\.nc.*not on the grid of.*a\.nc"):
        weather(tmax=tmp_path / "*.nc")


def test_daily_values_in_our_unit_reach_the_engine_as_they_were_read(tmp_path, monkeypatch):
    opened, stored = weather(tmax=save(DS, tmp_path / "a.nc")), WARM.copy()
    stored.flags.writeable = False
    monkeypatch.setattr("gridrad.inputs.date.reader.read_values", lambda *_: stored)
    assert np.shares_memory(values(opened, "tmax"), stored)


def test_many_daily_files_are_opened_only_when_read_and_checked_then(tmp_path, monkeypatch):
    monkeypatch.setattr(unopened, "OPEN_ALL", 10)
    monkeypatch.setattr(unopened, "_smallest", lambda paths: [])
    dates, numbers = days(count=70), warm(70)
    for i, date in enumerate(dates):
        ds = cube(
            numbers[[i]] + 273.15 * (i == 41), dates[[0 if i == 60 else i]], units="K" if i == 41 else "C"
        )
        save(ds, tmp_path / f"tx_{date:%Y%m%d}.nc", format="NETCDF3_CLASSIC")
    opened = pickle.loads(pickle.dumps(weather(tmax=tmp_path / "*.nc", start="2021-07-10", end="2021-07-15")))
    np.testing.assert_allclose(values(opened, "tmax"), numbers[39:45], atol=1e-4)
    first = opened.days.numbers.start - 39
    assert [file.days for file in opened.sources["tmax"].files] == [(first + i, first + i) for i in range(70)]
    with pytest.raises(GridradError, match=r"tx_20210731.nc does not hold tasmax for the date in its name"):
        values(opened, "tmax", range(first, first + 70))


@pytest.mark.parametrize(
    "output", ["out.zarr", "out.nc", "maps/{variable}_{date}.tif", "maps/{variable}_{month}.tif"]
)
def test_our_own_outputs_are_sources(tmp_path, output):
    import gridrad
    from gridrad.inputs.weather import open_field

    gridrad.run(
        tmax=save(DS, tmp_path / "a.nc"), tmin=8, elevation=0, output=[tmp_path / output, tmp_path / "r.zarr"]
    )
    expected = xr.open_zarr(tmp_path / "r.zarr")
    source = str(tmp_path / ("maps/*.tif" if "{" in output else output))
    np.testing.assert_array_equal(read("global_radiation", source), expected.global_radiation)
    diffuse = open_field(source, name="diffuse_radiation")
    assert (str(diffuse.days), diffuse.units) == ("2021-06-01 to 2021-06-14", "MJ m-2 d-1")
    got = diffuse.field.read(diffuse.days.numbers, slice(0, 3), slice(0, 4))
    np.testing.assert_array_equal(got, expected.diffuse_radiation)


def test_an_unfinished_output_is_refused(tmp_path):
    cube(WARM, DAYS, "global_radiation", "MJ m-2 d-1").assign_attrs(gridrad_complete=0).to_zarr(
        tmp_path / "a.zarr", consolidated=False
    )
    with pytest.raises(GridradError, match=r"a.zarr is a gridrad output that is not finished"):
        weather(global_radiation=tmp_path / "a.zarr")
