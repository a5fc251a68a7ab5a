import numpy as np
import pandas as pd
import pytest

import gridrad
from gridrad.stations.screening import screen
from gridrad.stations.shadow_band import drummond, hidden_fraction
from gridrad.stations.station import Station
from tests import weather as samples
from tests.stations.synthetic import PLACES, truth, weather, write_table


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, sky = tmp_path_factory.mktemp("run"), weather(90)
    outputs = [folder / "out.zarr", f"{folder}/{{variable}}_{{month}}.tif"]
    sky = sky.isel(lon=slice(3))
    gridrad.run(**samples.save(sky, folder / "sky.nc"), model="angstrom", output=outputs)
    return outputs, samples.load(outputs[0]), truth(sky, noise=0.2)


@pytest.fixture
def scores(cli, tmp_path):
    def call(*words):
        code, printed, errors = cli("validate", *words, "-o", tmp_path / "scores.csv", "--overwrite")
        assert code == 0, errors
        return pd.read_csv(tmp_path / "scores.csv").set_index(["variable", "station", "season"]), printed

    return call


def check(row, estimate, measured):
    y, x = np.ravel(estimate), np.ravel(measured)
    expected = [len(x), np.mean(y - x), np.mean(abs(y - x)), np.sqrt(np.mean((y - x) ** 2))]
    expected += [np.corrcoef(x, y)[0, 1], np.polyfit(x, y, 1)[0]]
    np.testing.assert_allclose(
        row[["n", "bias", "mae", "rmse", "r", "slope"]].astype(float), expected, atol=2e-4
    )


@pytest.mark.parametrize("form", [0, 1])
def test_scores_by_station_and_season(run, scores, tmp_path, form):
    outputs, result, measured = run
    table = write_table(tmp_path / "s.csv", global_mj=measured, par_mj=0.45 * measured, par_mol=2 * measured)
    found, printed = scores(outputs[form], "--stations", table)
    place = dict(zip(("lat", "lon"), PLACES["b"], strict=True))
    winter = (each.sel(place)[:59] for each in (result.global_radiation, measured))
    check(found.loc["global_radiation", "b", "DJF"], *winter)
    check(found.loc["par", "b", "all"], result.par.sel(place), 0.45 * measured.sel(place))
    assert "par_photons is measured, but not scored" in printed


def test_against_a_grid(run, scores, tmp_path):
    outputs, result, measured = run
    flux = (measured / 0.0864).assign_attrs(units="W m-2").sortby("lat", ascending=False)
    flux.to_dataset(name="SIS").to_netcdf(tmp_path / "reference.nc")
    found, _ = scores(outputs[0], "--reference", tmp_path / "reference.nc", "--start", "2019-02")
    check(found.loc["global_radiation", "all", "all"], result.global_radiation[31:], measured[31:])


def test_the_report_stands_alone_and_names_stay_text(run, cli, tmp_path):
    places = {"<script>$x^$</script>": PLACES["a"], "=1+1": PLACES["b"]}
    table = write_table(tmp_path / "s.csv", places, global_mj=run[2])
    words = "validate", run[0][0], "--stations", table, "-o", tmp_path / "report"
    assert cli(*words)[0] == 0
    page = (tmp_path / "report" / "report.html").read_text()
    assert page.count('src="data:image/png;base64,') == page.count("src=") == 4
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert ",'=1+1," in (tmp_path / "report" / "scores.csv").read_text()
    assert "--overwrite" in cli(*words)[2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(global_mj=table.global_mj / 0.0864), "global_radiation=W m-2"),
        (lambda table: table.assign(lon=table.lon + 90), "No station with global_radiation lies within"),
        (lambda table: table.assign(time=table.time.str.replace("2019", "2018")), "no day in common"),
    ],
)
def test_faults_are_named(run, cli, tmp_path, change, message):
    path = write_table(tmp_path / "s.csv", global_mj=run[2])
    change(pd.read_csv(path)).to_csv(path, index=False)
    code, _, errors = cli("validate", run[0][0], "--stations", path, "-o", tmp_path / "scores.csv")
    assert code == 1
    assert message in errors


def equinox_station(total, diffuse):
    days = np.datetime64("2020-03-10").astype(int) + np.arange(len(total))
    return Station(
        "a", 0, 0, 0, days, {"global_radiation": np.array(total), "diffuse_radiation": np.array(diffuse)}
    )


def test_impossible_measurements_are_screened():
    station, counts = screen(
        equinox_station([20, -1, 45, 0, 10, 12.0, *[17] * 10], [5, 1, 5, 5, 10.4, 15.0, *range(1, 11)])
    )
    assert np.flatnonzero(np.isfinite(station.values["global_radiation"])).tolist() == [0, 4, 5]
    assert np.flatnonzero(np.isnan(station.values["diffuse_radiation"])).tolist() == [5]
    assert counts.total() == 14


def test_drummond():
    # At the equinox X = (2 / π) (b / r) cos φ; at the pole in summer, 2 (b / r) cos³δ sin δ.
    assert hidden_fraction(60, 0, 0.25) == pytest.approx(0.25 / np.pi)
    assert hidden_fraction(90, 20, 0.25) == pytest.approx(0.5 * 0.82977 * 0.34202, rel=1e-4)
    assert hidden_fraction(80, -20, 0.25) == 0
    np.testing.assert_allclose(drummond(0, 0, 0.25, [0.2, 0.5, 0.7]), [1.2193, 1.2293, 1.2593], atol=1e-4)
    station, _ = screen(equinox_station([28.0, 6], [4.0, 5.5]), band_ratio=0.25)
    np.testing.assert_allclose(station.values["diffuse_radiation"], [4 * 1.2593, 6], rtol=3e-3)
