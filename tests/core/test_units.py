import subprocess
import sys

import dask
import numpy as np
import pytest
import xarray as xr

from gridrad.core.errors import GridradError
from gridrad.core.plausible import check_values
from gridrad.core.units import conversion
from gridrad.inputs.dataset import standardise
from tests.inputs.forms import cube, days, read, save, values, warm, weather

SPELLINGS = [
    ("tmax", ["K", "Kelvin", "degK", "degrees_K"], 293.15, 20),
    ("tmax", ["Celsius", "C", "°C", "degC", "deg C", "degrees_Celsius", "degree"], 20, 20),
    ("tmax", ["°F", "degF", "Fahrenheit"], 68, 20),
    ("tmax", ["0.1 degC"], 200, 20),
    ("cloud", ["%", "percent"], 50, 0.5),
    ("cloud", ["oktas", "okta"], 4, 0.5),
    ("cloud", ["oktas"], 9, 1),
    ("cloud", ["tenths"], 5, 0.5),
    ("cloud", ["(0 - 1)", "1", "fraction", "0-1"], 0.5, 0.5),
    ("sunshine", ["s", "seconds"], 7200, 2),
    ("sunshine", ["h", "hours/day", "h d-1"], 2, 2),
    ("ozone", ["DU", "Dobson Units", "Dobsons"], 300, 300),
    ("ozone", ["kg m**-2"], 300 * 2.1415e-5, 300),
    ("ozone", ["mol m-2"], 0.13385, 300),
    ("ozone", ["cm", "atm-cm"], 0.3, 300),
    ("ozone", ["molec/cm^2"], 300 * 2.687e16, 300),
    ("water_vapour", ["cm", "g/cm2"], 2, 20),
    ("water_vapour", ["kg m**-2", "kg/m^2", "mm"], 20, 20),
    ("elevation", ["m**2 s**-2", "m+2 s-2", "m2/s2"], 980.665, 100),
    ("elevation", ["metres", "m a.s.l.", None], 100, 100),
    ("elevation", ["yards"], 100, 91.44),
    ("global_radiation", ["J m**-2", "J m-2 d-1", "W m**-2 s"], 8.64e6, 8.64),
    ("global_radiation", ["W/m2", "W.m-2", "Wm-2", "W m⁻²"], 100, 8.64),
    ("global_radiation", ["MJ/m^2/day", "MJ/(m2 day)"], 8.64, 8.64),
    ("global_radiation", ["kW-hr/m^2/day", "kWh m-2"], 2.4, 8.64),
    ("precip", ["kg m-2 s-1", "kg/m2/s"], 1e-4, 8.64),
    ("precip", ["m", "m of water equivalent"], 0.005, 5),
    ("pressure", ["hPa", "mbar"], 1000, 100),
    ("wind", ["km/h"], 36, 10),
]


@pytest.mark.parametrize(("name", "spellings", "given", "expected"), SPELLINGS)
def test_units_as_they_are_spelt(name, spellings, given, expected):
    for units in spellings:
        assert conversion(name, units, origin="f")(np.float32([given])) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("tmax", None),
        ("tmax", "mm"),
        ("cloud", ""),
        ("cloud", "K"),
        ("precip", "blobs"),
        ("vapour_pressure", "1"),
    ],
)
def test_a_missing_or_wrong_unit_is_asked_for(name, units):
    with pytest.raises(GridradError, match=f"f.nc.*--units {name}=UNIT"):
        conversion(name, units, origin="f.nc")


def test_common_units_do_not_load_pint():
    code = (
        "import sys; from gridrad.core.units import conversion, fits; conversion('precip', "
        "'kg m-2 s-1', origin='');"
        "fits('cloud', 'K'); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("name", "variable", "units", "numbers", "cause"),
    [
        ("tmax", "tx", "degC", warm() + 273.15, "Kelvin.*--units tmax=K"),
        ("tmax", "tx", "K", warm(), "Celsius.*--units tmax=degC"),
        ("tmax", "tx", "degC", warm() * 1.8 + 32, "Fahrenheit"),
        ("tmax", "tx", "degC", warm() + 38, "Fahrenheit"),
        ("cloud", "clt", "1", warm() * 3, "percent.*--units cloud=%"),
        ("cloud", "clt", "1", warm() / 4, "oktas"),
        ("cloud", "clt", "%", warm() / 30, "fractions.*--units cloud=1"),
        ("ozone", "toz", "DU", warm() / 3000, "kg m-2"),
        ("pressure", "ps", "Pa", warm() + 980, "hectopascals"),
        ("global_radiation", "rsds", "MJ m-2 d-1", warm() * 10, "W m-2"),
        ("global_radiation", "rsds", "W m-2", warm(), "MJ m-2 d-1"),
        ("tmax", "tx", "degC", np.where(warm() > 29.5, -9999, warm()), "--nodata tmax=-9999"),
        ("tmax", "tx", "K", np.where(warm() > 20, -9999, warm() + 273), "--nodata tmax=-9999"),
        ("tmax", "tx", "K", np.where(warm() > 20, 0, warm() + 273), "--nodata tmax=0"),
        ("tmax", "tx", "K", np.where(warm() > 29, 1e20, warm() + 273), r"--nodata tmax=1e\+20"),
    ],
)
def test_values_that_contradict_their_unit_are_refused(tmp_path, name, variable, units, numbers, cause):
    path = save(cube(numbers, days(), variable, units), tmp_path / "a.nc")
    with pytest.raises(GridradError, match=f"a.nc.*{cause}"):
        weather(**{name: path})


def test_flags_correct_a_unit_and_declare_a_missing_value(tmp_path):
    path = save(cube(np.where(warm() > 25, -9999, warm() + 273.15), days()), tmp_path / "a.nc")
    got = read("tmax", path, units="tmax=K", nodata="-9999")
    np.testing.assert_allclose(got, np.where(warm() > 25, np.nan, warm()), atol=1e-4)


def test_one_wrong_file_of_a_glob_is_named(tmp_path):
    save(cube(warm() + 273, days(), units="K"), tmp_path / "a.nc")
    save(cube(warm() + 273, days("2021-06-11")), tmp_path / "b.nc")
    with pytest.raises(GridradError, match=r"b\.nc.*Kelvin"):
        weather(tmax=tmp_path / "*.nc")


def test_stray_values_pass_but_a_mark_in_a_block_does_not():
    block = np.linspace(0, 30, 1000)
    block[3] = 140
    check_values("tmax", block, origin="f")
    check_values("elevation", np.linspace(-6000, 2000, 1000), origin="f")
    block[3] = -9999 - 273.15
    with pytest.raises(GridradError, match="--nodata tmax=-9999"):
        check_values("tmax", block, origin="f")


def test_a_number_is_converted_and_checked(tmp_path):
    path = save(cube(warm(), days()), tmp_path / "a.nc")
    assert values(weather(tmax=path, cloud=4, units="cloud=oktas"), "cloud").mean() == 0.5
    with pytest.raises(GridradError, match="--cloud 60 is not within 0 to 1"):
        weather(tmax=path, cloud=60)


# FAO-56 examples 3 and 5: e(17 degC) = 1.938 kPa; 68 % between 18 and 25 degC is 1.78 kPa.
HUMIDITY = [("K", 290.15, 1.938), ("hPa", 15, 1.5), ("%", 68, 1.78), ("g/kg", 10, 0.9 / 0.62578)]


@pytest.mark.parametrize(("units", "given", "expected"), HUMIDITY)
def test_humidity_in_any_form_becomes_vapour_pressure(tmp_path, units, given, expected):
    ds = cube([given] * 3, days(count=3), "vapour_pressure", units)
    path = save(ds, tmp_path / "h.nc")
    np.testing.assert_allclose(
        read("vapour_pressure", path, tmax=25, tmin=18, pressure=90), expected, atol=2e-3
    )
    for name, value, unit in (("tmax", 25, "C"), ("tmin", 18, "C"), ("pressure", 900, "hPa")):
        ds[name] = xr.DataArray(value, attrs={"units": unit})
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed")):
        lazy = standardise(ds.chunk(time=1))
    np.testing.assert_allclose(lazy.vapour_pressure, expected, atol=2e-3)


def test_relative_humidity_needs_temperatures(tmp_path):
    with pytest.raises(GridradError, match="tmax and tmin"):
        weather(vapour_pressure=save(cube([60, 70], days(count=2), "hurs", "%"), tmp_path / "h.nc"))


def test_a_dataset_is_renamed_converted_and_left_untouched():
    ds = cube([50, 100], days(count=2), "sunshine", "%").merge(cube([300, 301], days(count=2), "tmax", "K"))
    result = standardise(ds)
    assert result.relative_sunshine[:, 0, 0].values.tolist() == [0.5, 1]
    assert "sunshine" not in result
    assert (ds.tmax.units, float(ds.tmax[0, 0, 0])) == ("K", 300)
    with pytest.raises(GridradError, match=r"'tmax' has no unit. Set its 'units' attribute"):
        standardise(cube([20], days(count=1), "tmax", None))
    with pytest.raises(GridradError, match="Kelvin"):
        standardise(cube([300], days(count=1), "tmax"))


def test_units_agree_with_cf_xarrays_where_it_knows_them():
    from cf_xarray.units import units as registry

    ours = {
        "global_radiation": "MJ m-2 d-1",
        "pressure": "kPa",
        "wind": "m s-1",
        "tmax": "degC",
        "elevation": "m",
    }
    for name, spellings in {
        "global_radiation": ["W/m2", "W.m-2", "W m**-2", "J m-2 d-1", "MJ/(m2 day)", "kW m-2"],
        "pressure": ["hPa", "mbar", "Pa", "N m-2"],
        "wind": ["km/h", "knot", "mph"],
        "tmax": ["K", "degK", "degF", "degrees_Celsius"],
        "elevation": ["ft", "km", "yards"],
    }.items():
        for text in spellings:
            expected = registry.Quantity(3.0, registry.Unit(text)).to(registry.Unit(ours[name])).magnitude
            assert conversion(name, text, origin="f")(3.0) == pytest.approx(expected), text
