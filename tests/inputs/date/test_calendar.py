"""Days, months, climatologies and calendars."""

import numpy as np
import pytest
import xarray as xr

from gridrad.core.errors import GridradError, GridradWarning
from tests.inputs.forms import cube, days, read, save, tiff, values, warm, weather

pytestmark = pytest.mark.filterwarnings("error::gridrad.core.errors.GridradWarning")

OZONE = 300.0 + np.arange(12)


def model_days(calendar, count, start="2020-02-27"):
    return xr.date_range(start, periods=count, calendar=calendar, use_cftime=True)


@pytest.fixture
def year_end(tmp_path):
    """Two days of December 2021 and two of January 2022."""
    return save(cube(warm(4), days("2021-12-30", 4)), tmp_path / "tx.nc")


@pytest.mark.parametrize(
    ("calendar", "last"),
    [
        ("standard", "03-02"),
        ("julian", "03-02"),
        ("noleap", "03-03"),
        ("all_leap", "03-02"),
        ("360_day", "03-01"),
    ],
)
def test_every_calendar_is_kept(tmp_path, calendar, last):
    opened = weather(tmax=save(cube(warm(5), model_days(calendar, 5)), tmp_path / "a.nc"))
    assert str(opened.days) == f"2020-02-27 to 2020-{last}"
    assert opened.days.calendar == calendar.replace("standard", "proleptic_gregorian")
    np.testing.assert_array_equal(values(opened, "tmax"), warm(5))


def test_another_calendar_is_matched_by_date(tmp_path):
    tmax = save(cube(warm(5), days("2020-02-27", 5)), tmp_path / "tx.nc")
    numbers, dates = np.array([0.1, 0.2, 0.3, 0.4]), model_days("noleap", 4)
    path = save(
        cube(numbers, dates, "clt", "1").merge(cube(numbers, dates, "aod550", "1")), tmp_path / "c.nc"
    )
    with pytest.warns(GridradWarning, match="matched by date"):
        opened = weather(tmax=tmax, cloud=path, aod550=path)
    np.testing.assert_allclose(values(opened, "cloud")[:, 0, 0], [0.1, 0.2, np.nan, 0.3, 0.4])
    np.testing.assert_allclose(values(opened, "aod550")[:, 0, 0], [0.1, 0.2, 0.2, 0.3, 0.4])
    assert opened.notes == ("cloud: 1 day is missing from the files: 2020-02-29.",)


def test_360_days_are_matched_by_their_place_in_the_year(tmp_path):
    tmax = save(cube(warm(365), days("2021-01-01", 365)), tmp_path / "tx.nc")
    ozone = save(
        cube(100 + np.arange(360), model_days("360_day", 360, "2021-01-01"), "toz", "DU"), tmp_path / "o.nc"
    )
    with pytest.warns(GridradWarning, match="place in the year"):
        assert read("ozone", ozone, tmax=tmax)[[0, 182, 364], 0, 0].tolist() == [100, 280, 459]


def test_one_source_cannot_mix_calendars_or_steps(tmp_path):
    save(cube(warm(), days()), tmp_path / "a1.nc")
    save(cube(warm(), model_days("noleap", 10)), tmp_path / "a2.nc")
    save(cube(warm(), days("2022-01-01", freq="MS")), tmp_path / "a3.nc")
    with pytest.raises(GridradError, match="must share a calendar"):
        weather(tmax=tmp_path / "a[12].nc")
    with pytest.raises(GridradError, match=r"a1.nc is daily, but .*a3.nc is monthly"):
        weather(tmax=tmp_path / "a[13].nc")


def test_a_leap_year_without_its_last_day_is_noticed(tmp_path):
    dates = days("2020-12-29", 6).delete(2)
    opened = weather(tmax=save(cube([1, 2, 4, 5, 6], dates), tmp_path / "a.nc"))
    np.testing.assert_array_equal(values(opened, "tmax")[:, 0, 0], [1, 2, np.nan, 4, 5, 6])
    assert opened.notes == ("tmax: 1 day is missing from the files: 2020-12-31.",)


def test_duplicates_must_agree(tmp_path):
    dates = days(count=3)[[0, 1, 1, 2]]
    opened = weather(tmax=save(cube([1, 2, 2, 3], dates), tmp_path / "a.nc"))
    assert values(opened, "tmax")[:, 0, 0].tolist() == [1, 2, 3]
    assert "1 duplicate time step (from 2021-06-02)" in opened.notes[0]
    with pytest.raises(GridradError, match=r"b.nc has duplicate records for 2021-06-02"):
        weather(tmax=save(cube([1, 2, 9, 3], dates), tmp_path / "b.nc"))
    save(cube(warm(), days()), tmp_path / "two/a.nc")
    save(cube(warm(seed=1), days("2021-06-01 12:00")), tmp_path / "two/b.nc")
    with pytest.raises(GridradError, match=r"a.nc and .*b.nc are duplicates"):
        weather(tmax=tmp_path / "two")


def test_start_and_end_leave_the_days_around_them_readable(tmp_path):
    path = save(cube(warm(), days()), tmp_path / "a.nc")
    opened = weather(tmax=path, start="2021-06-04", end="2021-06-05")
    first = opened.days.numbers.start
    assert len(opened.days) == 2
    np.testing.assert_array_equal(values(opened, "tmax", range(first - 3, first + 7)), warm())
    with pytest.warns(GridradWarning, match="covers 2021-06-01 to 2021-06-10"):
        weather(tmax=path, start="2021", end="2021")
    with pytest.raises(GridradError, match="leaves no day"):
        weather(tmax=path, start="2022")
    with pytest.raises(GridradError, match="is before --start"):
        weather(tmax=path, start="2021-06-05", end="2021-06-04")


def test_days_outside_start_and_end_and_cells_outside_the_box_are_not_sampled(tmp_path):
    numbers = warm(200)
    numbers[:150], numbers[:, 0] = -9999, -9999
    path = save(cube(numbers, days("2021-01-01", 200)), tmp_path / "a.nc")
    np.testing.assert_array_equal(read("tmax", path, start="2021-06", bbox="0,49,3,50.7"), numbers[151:, 1:])


def test_main_inputs_give_the_days(tmp_path):
    def file(name, units, start, count, value, freq="D"):
        return save(cube(warm(count) * value, days(start, count, freq), name, units), tmp_path / f"{name}.nc")

    inputs = {"tmax": file("tx", "C", "2021-06-01", 10, 1), "tmin": file("tn", "C", "2021-06-03", 20, 0.1)}
    inputs |= {
        "cloud": file("clt", "%", "2020-01-01", 36, 1, "MS"),
        "sunshine": file("sund", "h", "2021-06-09", 6, 0.1),
    }
    assert str(weather(["tmax", "tmin"], **inputs).days) == "2021-06-03 to 2021-06-10"
    assert str(weather(["sunshine", "cloud", "tmax", "tmin"], **inputs).days) == "2021-06-03 to 2021-06-14"
    assert str(weather(["cloud"], **inputs).days) == "2020-01-01 to 2022-12-31"
    with pytest.raises(GridradError, match=r"toz.*no day in common"):
        weather(tmax=inputs["tmax"], ozone=file("toz", "DU", "2019-01-01", 5, 15))


def climatologies(folder):
    plain = cube(OZONE, np.arange(1, 13), "toz", "DU")
    yield save(plain.rename(time="month"), folder / "month.nc"), {}
    cf = cube(OZONE, days("1995-01-01", 12, "MS"), "toz", "DU")
    yield save(cf, folder / "told.nc"), {"time_step": "ozone=climatology"}
    cf.time.attrs["climatology"] = "climatology_bounds"
    yield save(cf, folder / "cf.nc"), {}
    yield tiff(folder / "stack.tif", plain.toz.values, units="DU"), {}
    for month in range(12):
        tiff(folder / f"each/o3_{month + 1:02d}_1981-2010_V.2.1.tif", plain.toz.values[month], units="DU")
    yield folder / "each", {}


def test_a_climatology_in_any_form_serves_every_year(tmp_path, year_end):
    for source, settings in climatologies(tmp_path):
        opened = weather(tmax=year_end, ozone=source, **settings)
        assert values(opened, "ozone")[:, 0, 0].tolist() == [311, 311, 300, 300]
        assert {file.days for file in opened.sources["ozone"].files} == {None}


def test_a_climatology_of_days(tmp_path, year_end):
    ds = cube(100 + np.arange(366), np.arange(1, 367), "toz", "DU").rename(time="dayofyear")
    assert read("ozone", save(ds, tmp_path / "o.nc"), tmax=year_end)[:, 0, 0].tolist() == [463, 464, 100, 101]


def test_one_year_of_months_or_one_map_serves_other_dates_with_a_warning(tmp_path, year_end):
    ds = cube(OZONE, days("2005-01-01", 12, "MS"), "toz", "DU")
    with pytest.warns(GridradWarning, match=r"2005-01-01 to 2005-12-31.*--time-step ozone=climatology"):
        assert read("ozone", save(ds, tmp_path / "a.nc"), tmax=year_end)[1:3, 0, 0].tolist() == [311, 300]
    one = save(ds.isel(time=[4]), tmp_path / "b.nc")
    with pytest.warns(GridradWarning, match="--time-step ozone=static"):
        assert (read("ozone", one, tmax=year_end) == 304).all()
    assert weather(tmax=year_end, ozone=one, time_step="ozone=static").fields["ozone"].static


@pytest.mark.parametrize(
    "stamps", [days("2021-11-01", 3, "MS"), days("2021-11-30", 3, "ME"), [742.5, 743.5, 744.5]]
)
def test_a_month_holds_for_its_days(tmp_path, year_end, stamps):
    ds = cube([20, 40, 60], stamps, "sunshine", "%")
    if isinstance(stamps, list):
        ds.time.attrs = {"units": "months since 1960-01-01", "calendar": "360"}
    opened = weather(tmax=year_end, sunshine=save(ds, tmp_path / "s.nc"))
    np.testing.assert_allclose(values(opened, "relative_sunshine")[:, 0, 0], [0.4, 0.4, 0.6, 0.6])


def test_monthly_sunshine_totals_are_shared_among_the_days(tmp_path):
    path = save(cube([62, 84], days("2021-01-01", 2, "MS"), "sun", "hour"), tmp_path / "s.nc")
    assert read("sunshine", path)[:, 0, 0].tolist() == [2] * 31 + [3] * 28


def test_periods_of_several_days(tmp_path, year_end):
    path = save(cube([0.1, 0.2, 0.3], days("2021-12-16", 3, "8D"), "albedo", "1"), tmp_path / "a.nc")
    np.testing.assert_allclose(read("albedo", path, tmax=year_end)[:, 0, 0], [0.2, 0.2, 0.3, 0.3])


def test_parameter_maps_are_static_or_by_month(tmp_path, year_end):
    maps = {
        "t0": tiff(tmp_path / "t0.tif", np.repeat(np.arange(1, 13), 12)),
        "k": tiff(tmp_path / "k.tif", warm(1)),
    }
    opened = weather(params=maps, tmax=year_end)
    assert values(opened, "t0")[:, 0, 0].tolist() == [12, 12, 1, 1]
    np.testing.assert_array_equal(values(opened, "k")[2], warm(1)[0])
    assert set(opened.sources) == {"tmax", "param.t0", "param.k"}


def test_monthly_extremes_are_never_taken_for_days(tmp_path):
    stack = tiff(tmp_path / "a.tif", warm(12), units="degC")
    with pytest.raises(
        GridradError, match=r"has no dates.*--first-date tmax=YYYY-MM-DD and --time-step tmax=month"
    ):
        weather(tmax=stack)
    with pytest.raises(GridradError, match="12 undated bands, which may be months"):
        weather(tmax=stack, first_date="2021-01-01")
    monthly = save(cube(warm(12), days("2021-01-01", 12, "MS")), tmp_path / "a.nc")
    for source, settings in ((stack, {"first_date": "2021-01-01", "time_step": "month"}), (monthly, {})):
        with pytest.warns(GridradWarning, match="not daily"):
            got = read("tmax", source, **settings)
        np.testing.assert_array_equal(got, warm(12)[days("2021-01-01", 365).month - 1])


def test_monthly_rain_is_refused(tmp_path):
    with pytest.raises(GridradError, match="wet days"):
        weather(precip=save(cube([60, 70], days(count=2, freq="MS"), "pr", "mm"), tmp_path / "a.nc"))


def test_dates_that_may_be_day_or_month_first_are_not_guessed(tmp_path):
    for name in ("01-02-2021", "02-02-2021"):
        tiff(tmp_path / f"t_{name}.tif", warm(1), units="degC")
    with pytest.raises(GridradError, match="day or month first"):
        weather(tmax=tmp_path)
    with pytest.raises(GridradError, match="day or month first"):
        weather(tmax=tmp_path, first_date="2021-02-01")


def test_without_a_dated_input_the_days_must_be_given(tmp_path):
    dem = tiff(tmp_path / "dem_20110214.tif", warm(1))
    with pytest.raises(GridradError, match="--start and --end"):
        weather(cloud=0.5, elevation=dem)
    opened = weather(cloud=0.5, grid=dem, start="2020", end="2020")
    assert (len(opened.days), opened.grid.shape) == (366, (3, 4))


def test_elevation_repeated_in_every_file_depends_on_the_first_alone(tmp_path, year_end):
    for month in (1, 2):
        save(cube([980.665] * 3, days(f"2021-0{month}-01", 3), "z", "m2 s-2"), tmp_path / f"era5/{month}.nc")
    opened = weather(tmax=year_end, elevation=tmp_path / "era5")
    np.testing.assert_allclose(values(opened, "elevation"), 100, rtol=1e-6)
    assert len(opened.sources["elevation"].files) == 1
