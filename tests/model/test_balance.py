"""Expected values are worked by hand from de Melo e Abreu and Campbell's equations."""

import json

import numpy as np
import pytest

import gridrad
from gridrad.core.errors import GridradError
from gridrad.model.needs import OUTPUT_NEEDS
from gridrad.model.table import MODELS
from scripts import score_longwave
from tests.weather import flags, grid, load, point, save

NEW = tuple(name for name in OUTPUT_NEEDS if name != "clear_sky_radiation")
BALANCE = tuple(name for name in NEW if name.endswith(("temperature", "deficit", "wave", "net_radiation")))
LONGWAVE = ("downward_longwave", "upward_longwave", "net_longwave")
WATTS = 1 / 0.0864


def values(weather, *names, **settings):
    result = gridrad.estimate(weather, variables=names, **settings)
    return [result[name].values.squeeze() for name in names]


def test_temperatures():
    found = values(point(tmax=[25, 8], tmin=[10, 12]), "mean_temperature", "daytime_temperature")
    np.testing.assert_allclose(found, [[17.5, 10], [20.38, 10]], atol=1e-4)


def test_deficits_from_temperature():
    # FAO-56 tables 2.3 and 2.4: es(10) = 1.228, es(20) = 2.338, s(20) = 0.145.
    names = ("max_vapour_deficit", "daytime_vapour_deficit", "vapour_deficit")
    assert values(point(tmax=30, tmin=10), *names) == pytest.approx([2.9, 2.03, 1.110], rel=3e-3)


def test_aridity_acts_on_dry_days_and_stops_at_dry_air():
    weather = point(tmax=[30, 30, 30, 50], tmin=[10, 10, 10, 10], precip=[0, 5, np.nan, 0])
    [found] = values(weather, "max_vapour_deficit", param={"aridity": 0.08})
    assert found == pytest.approx([2.9 / (1 - 0.232), 2.9, 2.9 / (1 - 0.232), 12.34], rel=4e-3)


def test_measured_humidity_is_used_where_there_is_some():
    weather = point(tmax=30, tmin=10, vapour_pressure=[1.0, np.nan, 2.5])
    most, mean = values(weather, "max_vapour_deficit", "vapour_deficit")
    assert most == pytest.approx([3.243, 2.9, 1.743], rel=3e-3)
    assert mean == pytest.approx([1.338, 1.110, 0], rel=3e-3)


def test_the_balance_of_a_day():
    # At 15 degC σT⁴ = 390.92 and εa = 0.7556; K = 0.5 gives 1 / (1 + 0.043 e^4.035) = 0.2914, so ε = 0.8268.
    [outside] = values(point(tmax=20, tmin=10), "extraterrestrial_radiation")
    weather = point(tmax=20, tmin=10, global_radiation=outside / 2, albedo=0.23)
    down, up, net, short, total = values(weather, *LONGWAVE, "net_shortwave", "net_radiation")
    assert [down * WATTS, up * WATTS, net * WATTS] == pytest.approx([323.2, 388.9, -65.7], abs=0.1)
    assert short == pytest.approx(0.385 * outside)
    assert total == pytest.approx(short + net)


def test_polar_night_takes_its_cloud_from_the_input_or_flags_a_guess():
    # At -20 degC σT⁴ = 232.87 and εa = 0.65. K = 0.75, 0.25 and 0.3 give ε = 0.6682, 0.9145 and 0.8858.
    weather = point(80, start="2020-12-20", tmax=-18, tmin=-22, cloud=[0, 1, np.nan])
    down, short, quality = values(weather, "downward_longwave", "net_shortwave", "quality")
    assert down * WATTS == pytest.approx([155.6, 213.0, 206.3], abs=0.1)
    assert (short == 0).all()
    assert list(quality & 16) == [0, 0, 16]


def test_long_wave_has_no_step_at_the_edge_of_polar_night():
    [down] = values(point(75, start="2020-10-01", tmax=[0] * 60, tmin=-6), "downward_longwave")
    assert np.abs(np.diff(down)).max() * WATTS < 5


def test_invariants_from_pole_to_pole():
    weather = grid(("tmax", "tmin"), days=40, shape=(19, 9), lat=(90, -90))
    weather += np.linspace(-70, 25, 9, dtype="f4")
    result = gridrad.estimate(weather, units={"tmax": "degC", "tmin": "degC"}, variables=NEW)
    assert all(np.isfinite(result[name]).all() and result[name].dtype == "f4" for name in NEW)
    emissivity = result.downward_longwave * WATTS / (5.670374e-8 * (result.mean_temperature + 273.15) ** 4)
    assert 0.65 <= emissivity.min() < emissivity.max() <= 1
    assert (result.net_longwave < 0).all()
    assert (result.vapour_deficit >= 0).all()
    assert (result.daytime_vapour_deficit <= result.max_vapour_deficit).all()


def test_an_output_says_what_it_lacks():
    with pytest.raises(GridradError, match="'net_radiation' needs tmax and tmin"):
        values(point(sunshine=5), "net_radiation")
    with pytest.raises(GridradError, match="emissivity only acts on upward_longwave"):
        values(point(sunshine=5), "par", param={"emissivity": 0.9})


def test_only_a_run_that_uses_a_parameter_records_it():
    def recorded(*names):
        result = gridrad.estimate(point(tmax=20, tmin=10), variables=names)
        return json.loads(result.attrs["gridrad_settings"])

    plain = recorded("par")
    assert "par_method" not in plain
    added = recorded("par", "downward_longwave")["param"].keys() - plain["param"].keys()
    assert added == {"longwave_c", "longwave_d", "dark_clearness"}


@pytest.mark.parametrize("model", MODELS)
def test_asking_for_more_changes_no_radiation(model):
    names = ("tmax", "tmin", "precip", "sunshine", "cloud", "vapour_pressure", "ozone", "water_vapour")
    weather = grid((*names, "global_radiation", "elevation"), days=5, shape=(2, 2))
    usual = ("global_radiation", "diffuse_radiation")
    more = values(weather, *usual, *BALANCE, "clear_sky_uv", model=model)
    np.testing.assert_array_equal(more[:2], values(weather, *usual, model=model))


def test_any_chunking_and_a_run_give_the_same_bits(tmp_path, cli):
    weather = grid(("tmax", "tmin", "cloud", "vapour_pressure", "elevation"), 40, (6, 4), lat=(80, 40))
    weather["albedo"] = weather.elevation.copy(data=weather.elevation.values / 3000).assign_attrs(units="1")
    weather.albedo[:3] = np.nan
    weather.vapour_pressure[10:20, :3] = np.nan
    weather.cloud[:35, :3] = np.nan
    settings = {
        "model": "choudhury",
        "par_method": "spectral",
        "variables": ",".join((*NEW, "par", "quality")),
    }
    whole = gridrad.estimate(weather, **settings)
    assert np.isfinite(whole.mean_temperature).all()
    cut = gridrad.estimate(weather.chunk(time=33, lat=3), **settings).compute()
    inputs = save(weather, tmp_path / "in.nc")
    code, _, error = cli("run", *flags(inputs | settings), "--precision", 0, "-o", tmp_path / "out.zarr")
    assert code == 0, error
    stored = load(tmp_path / "out.zarr")
    for name in (*NEW, "par"):
        np.testing.assert_array_equal(cut[name], whole[name], name)
        np.testing.assert_array_equal(stored[name], whole[name], name)
    np.testing.assert_array_equal(cut.quality, whole.quality)


@pytest.mark.parametrize("name", ["net_radiation", "uv_radiation"])
@pytest.mark.parametrize("option", [("--terrain",), ("--step", "1h")])
def test_terrain_and_steps_refuse_what_they_would_get_wrong(tmp_path, cli, name, option):
    inputs = save(grid(days=2), tmp_path / "in.nc")
    code, _, error = cli("run", *flags(inputs), "--variables", name, *option, "-o", tmp_path / "out.zarr")
    assert code == 1
    assert f"'{name}'" in error


def test_downward_long_wave_at_the_stations(data):
    found = [(s, measured) for s, measured in score_longwave.measurements(data) if s.has(["tmax"])]
    assert len(found) == 3
    for station, measured in found:
        for case, limit in zip(score_longwave.CASES, (19, 31), strict=True):
            assert np.sqrt(np.mean(score_longwave.errors(station, measured, case) ** 2)) < limit
