"""Which ratio gives PAR, and how diffuse it is."""

import numpy as np
import pandas as pd
import pytest

import gridrad
from scripts.accuracy import diffuse_par
from tests import weather
from tests.weather import point

NAMES = "global_radiation,diffuse_radiation,par,par_diffuse,par_photons"
MEASURED = {"global_radiation": 12.45}
TEMPERATURES = {"tmax": 24, "tmin": 10}


def ratios(found):
    return [float((found[name] / found.global_radiation).mean()) for name in ("par", "par_photons")]


@pytest.mark.parametrize(
    ("inputs", "settings"),
    [
        (MEASURED | TEMPERATURES, {}),
        (TEMPERATURES, {}),
        (TEMPERATURES, {"param": {"hargreaves.k": 0.19}}),
        (TEMPERATURES, {"model": "fitted_temperature"}),
        ({"cloud": 0.4, "cloud_optical_depth": 8}, {}),
    ],
)
def test_under_auto_one_ratio_holds_whatever_else_is_given(inputs, settings):
    """The stations' median ratios run from 1.95 to 2.18 mol in a MJ."""
    alone = ratios(gridrad.estimate(point(**MEASURED), variables=NAMES))
    assert 1.95 < alone[1] < 2.05
    assert ratios(gridrad.estimate(point(**inputs), variables=NAMES, **settings)) == pytest.approx(alone)


@pytest.mark.parametrize("settings", [{"model": "observed"}, {"model": "ritchie"}, {"edition": 2}])
def test_named_published_models_and_the_second_edition_keep_the_papers(settings):
    inputs = TEMPERATURES if settings.get("model") == "ritchie" else MEASURED
    assert ratios(gridrad.estimate(point(**inputs), variables=NAMES, **settings)) == pytest.approx(
        [0.5, 2.105]
    )


@pytest.mark.parametrize("more", [{}, {"step": "3h"}])
@pytest.mark.parametrize(("model", "scattering"), [("auto", 0), ("observed", 0.3)])
def test_the_diffuse_share_in_days_and_in_steps(model, scattering, more):
    found = gridrad.estimate(point(**MEASURED), model, variables=NAMES, **more)
    share = found.diffuse_radiation / found.global_radiation
    np.testing.assert_allclose(
        found.par_diffuse / found.par, share * (1 + scattering * (1 - share**2)), rtol=1e-5
    )


def test_the_summary_and_the_attributes_state_the_ratio_and_generate_shares_it(tmp_path):
    inputs = weather.save(weather.grid(days=400, shape=(2, 2)), tmp_path / "weather.nc")
    summary = gridrad.run(**inputs, variables=NAMES, output=tmp_path / "out.zarr")
    drawn = gridrad.generate(tmp_path / "out.zarr", start=2030, end=2030, output=tmp_path / "drawn.zarr")
    energy, photons = ratios(weather.load(tmp_path / "out.zarr"))
    assert float(str(summary).split("; PAR ")[1].split()[0]) == pytest.approx(energy, abs=2e-3)
    assert float(summary.method.split("; ")[-1].split()[0]) == pytest.approx(photons, abs=2e-3)
    assert summary.method in gridrad.estimate(point(**TEMPERATURES), variables=NAMES).source
    again = weather.load(drawn.outputs[0])
    assert float((again.par / again.global_radiation).mean()) == pytest.approx(energy, abs=2e-3)


def test_a_table_that_is_all_measured_gets_the_same_ratio(cli, tmp_path):
    dates = pd.date_range("2020-06-01", periods=3)
    table = pd.DataFrame({"date": dates, "global_radiation (MJ/m2/d)": [12.45, 20, 25]})
    table.to_csv(tmp_path / "a.csv", index=False)
    flags = "--lat", 45, "--lon", 0, "--variables", "par", "-o", tmp_path / "out"
    assert cli("fill", tmp_path / "a.csv", *flags)[0] == 0
    expected = gridrad.estimate(point(**MEASURED)).par.item()
    assert pd.read_csv(tmp_path / "out" / "a.csv").iloc[0, -1] == pytest.approx(expected, abs=0.01)


def test_diffuse_par_is_level_with_the_flux_towers(places):
    towers = diffuse_par(places)
    bias = towers["auto"].str.split(" / ").str[0].astype(float) / towers["mean"]
    assert abs(bias.mean()) < 0.08
    assert bias.abs().max() < 0.2
