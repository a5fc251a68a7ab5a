import json

import numpy as np
import pyproj
import pytest
import xarray as xr

import gridrad
from gridrad.calibration.single import estimate_station
from gridrad.core.errors import GridradError, GridradWarning
from gridrad.model.table import MODELS
from gridrad.runs.spreading import Anchor, Fit, Spread
from gridrad.stations.station import Station
from tests import weather as samples
from tests.stations.synthetic import PLACES, truth, weather, write_table


@pytest.fixture(scope="module")
def sky():
    return weather()


@pytest.fixture
def calibrate(cli, tmp_path):
    def call(*words, model="angstrom"):
        path = tmp_path / "calibration.json"
        code, _, errors = cli("calibrate", "--model", model, "-o", path, "--overwrite", *words)
        assert code == 0, errors
        return path, json.loads(path.read_text()), errors

    return call


@pytest.fixture
def table(tmp_path, sky):
    return write_table(tmp_path / "stations.csv", sunshine_pct=sky.sunshine, global_mj=truth(sky, noise=0.03))


def fitted(file, key):
    return np.array([station["parameters"][key] for station in file["stations"]])


def test_known_coefficients_are_found_and_relax_far_away(calibrate, table, sky):
    path, file, errors = calibrate("--stations", table)
    assert not errors
    np.testing.assert_allclose(fitted(file, "angstrom.a"), 0.18, atol=0.004)
    np.testing.assert_allclose(fitted(file, "angstrom.b"), 0.62, atol=0.008)
    assert {score["left_out"] for score in file["scores"]} == {"stations", "blocks of days"}
    result = gridrad.estimate(sky, calibration=path)
    np.testing.assert_allclose(result.global_radiation[..., :3], truth(sky)[..., :3], rtol=0.025)
    np.testing.assert_allclose(result.global_radiation[..., 3], truth(sky, 0.25, 0.5)[..., 3], rtol=1e-5)
    assert json.loads(result.gridrad_sources)["calibration"]["source"] == str(path)
    lazy = gridrad.estimate(sky.chunk(lat=2, lon=3), calibration=path)
    assert lazy.global_radiation.chunks
    xr.testing.assert_allclose(lazy.compute(), result)
    point = gridrad.estimate(sky.isel(lat=0, lon=0), calibration=path)
    np.testing.assert_allclose(point.global_radiation, result.global_radiation[:, 0, 0], rtol=1e-5)


def test_left_out_scores_are_those_of_a_real_run(calibrate, tmp_path, sky):
    measured = truth(sky, a=0.15 + 0.08 * (sky.lat - 48), noise=0.1)
    table = write_table(tmp_path / "s.csv", global_mj=measured)
    inputs = samples.save(sky, tmp_path / "sky.nc")
    words = ("--stations", table, "--by-month", *samples.flags(inputs))
    score, errors = calibrate(*words)[1]["scores"][0], []
    for name, (lat, lon) in PLACES.items():
        path = calibrate(*words, "--only", ",".join(set(PLACES) - {name}))[0]
        gridrad.run(**inputs, calibration=path, output=[tmp_path / f"{name}.zarr"])
        errors.append(
            (samples.load(tmp_path / f"{name}.zarr").global_radiation - measured).sel(lat=lat, lon=lon)
        )
    assert score["rmse_after"] == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=1e-3)


def test_a_run_records_the_file_and_notices_a_change(calibrate, table, tmp_path, sky):
    path = calibrate("--stations", table)[0]
    settings = {
        **samples.save(sky, tmp_path / "sky.nc"),
        "calibration": path,
        "output": [tmp_path / "o.zarr"],
    }
    gridrad.run(**settings)
    assert str(path) in xr.open_zarr(tmp_path / "o.zarr").gridrad_sources
    calibrate("--stations", table, "--only", "a")
    with pytest.raises(GridradError, match="calibration"):
        gridrad.run(**settings)


def test_a_model_calendar_and_a_projected_grid_get_the_same_maps(calibrate, table, sky):
    path = calibrate("--stations", table)[0]
    # In UTM zone 31, 48.5 N 5.5 E lies near 685 km east and 5,375 km north.
    axes = {"x": [680e3, 690e3], "y": [5380e3, 5370e3]}
    future = xr.Dataset(
        {"sunshine": (("time", "y", "x"), np.full((3, 2, 2), 100.0), {"units": "%", "grid_mapping": "crs"})},
        {
            "time": xr.date_range("2050-02-28", periods=3, calendar="360_day"),
            "crs": ((), 0, pyproj.CRS(32631).to_cf()),
            **{
                k: (k, v, {"units": "m", "standard_name": f"projection_{k}_coordinate"})
                for k, v in axes.items()
            },
        },
    )
    names = ["global_radiation", "extraterrestrial_radiation"]
    found = gridrad.estimate(future, calibration=path, variables=names)
    np.testing.assert_allclose(found[names[0]] / found[names[1]], 0.18 + 0.62, atol=0.006)


def test_by_month(calibrate, tmp_path, sky):
    measured = truth(sky, a=0.2 + 0.06 * (sky.time.dt.month == 6))
    table = write_table(tmp_path / "s.csv", {"a": PLACES["a"]}, sunshine_pct=sky.sunshine, global_mj=measured)
    path, file, _ = calibrate("--stations", table, "--by-month")
    np.testing.assert_allclose(fitted(file, "angstrom.a")[0, 4:7], [0.2, 0.26, 0.2], atol=0.01)
    result = gridrad.estimate(sky, calibration=path).global_radiation
    np.testing.assert_allclose(result[120:210, 0, 0], measured[120:210, 0, 0], atol=0.4)


def test_diffuse_and_par_come_from_measured_global_radiation(calibrate, tmp_path, sky):
    total = truth(sky, noise=0.1)
    columns = {
        "diffuse_mj": total * (0.9 - 0.007 * sky.sunshine),
        "par_mol": 1.9 * total,
        "par_mj": 0.45 * total,
    }
    table = write_table(tmp_path / "s.csv", sunshine_pct=sky.sunshine, global_mj=total, **columns)
    path, file, _ = calibrate("--stations", table, "--diffuse", "sunshine", "--only", "a")
    expected = {"diffuse.sunshine.diffuse_a": 0.9, "diffuse.sunshine.diffuse_b": -0.7, "photons_per_mj": 1.9}
    for key, value in {**expected, "par_fraction": 0.45}.items():
        assert fitted(file, key)[0] == pytest.approx(value, abs=0.003)
    assert gridrad.estimate(sky, calibration=path).source.endswith("by sunshine; par_fraction varies")


def test_the_default_diffuse_method_keeps_its_calibration_under_another_model(calibrate, tmp_path, sky):
    observed = xr.Dataset({"global_radiation": truth(sky)})
    diffuse = 0.8 * gridrad.estimate(observed).diffuse_radiation
    table = write_table(
        tmp_path / "s.csv", sunshine_pct=sky.sunshine, global_mj=truth(sky), diffuse_mj=diffuse
    )
    path = calibrate("--stations", table, "--only", "a", model="auto")[0]
    with pytest.warns(GridradWarning, match="which this run does not use"):
        result = gridrad.estimate(observed, calibration=path)
    np.testing.assert_allclose(result.diffuse_radiation[:, 0, 0], diffuse[:, 0, 0], rtol=0.005)


def test_a_reference_grid(calibrate, tmp_path):
    sky = weather(40, np.arange(40.0, 44), np.arange(178.0, 183))
    truth(sky, noise=0.03).to_dataset(name="rsds").to_netcdf(tmp_path / "reference.nc")
    inputs = samples.flags(samples.save(sky, tmp_path / "sky.nc"))
    path, file, _ = calibrate("--reference", tmp_path / "reference.nc", *inputs)
    assert file["scores"][0]["rmse_after"] < 0.4 * file["scores"][0]["rmse_before"]
    np.testing.assert_allclose(
        gridrad.estimate(sky, calibration=path).global_radiation, truth(sky), rtol=0.05
    )


def test_few_days_stay_nearer_the_defaults_and_useless_fits_warn(calibrate, tmp_path, sky):
    table = write_table(
        tmp_path / "s.csv", sunshine_pct=sky.sunshine, global_mj=truth(sky, 0.15, 0.5, noise=0.4)
    )
    long, short = (
        fitted(calibrate("--stations", table, "--param", "b=0.5", "--end", end)[1], "angstrom.a").mean()
        for end in ("2019", "2019-01-12")
    )
    assert long == pytest.approx(0.15, abs=0.02)
    assert long + 0.02 < short < 0.25
    table = write_table(
        tmp_path / "s.csv", sunshine_pct=sky.sunshine, global_mj=truth(sky, 0.25, 0.5, noise=0.3)
    )
    assert "does not help" in calibrate("--stations", table)[2]


def test_param_wins_and_other_models_are_refused(calibrate, table, sky):
    path = calibrate("--stations", table)[0]
    with pytest.warns(GridradWarning, match="param overrides"):
        result = gridrad.estimate(sky, calibration=path, param={"a": 0.3, "angstrom.b": 0.4})
    np.testing.assert_allclose(result.global_radiation, truth(sky, 0.3, 0.4), rtol=1e-5)
    with pytest.raises(GridradError, match="calibrates angstrom, but this run uses ritchie"):
        gridrad.estimate(samples.grid(), "ritchie", calibration=path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "has version 2"),
        ({"format": "other"}, "not a calibration file"),
        ({"reach_km": -1}, "reach_km"),
        ({"defaults": {"angstrom.a": 7, "angstrom.b": 0.5}}, "must lie between 0 and 1"),
    ],
)
def test_bad_files_are_refused(calibrate, table, sky, change, message):
    path, file, _ = calibrate("--stations", table, "--only", "a")
    path.write_text(json.dumps(file | change))
    with pytest.raises(GridradError, match=message):
        gridrad.estimate(sky, calibration=path)


@pytest.mark.parametrize("model", [name for name, method in MODELS.items() if method.parameters])
def test_every_model_follows_a_darker_station_within_its_bounds(model):
    sky = samples.grid(("tmax", "tmin", "precip", "sunshine", "cloud"), days=120, shape=(1, 1), lat=(30, 30))
    measured = 0.88 * gridrad.estimate(sky, model).global_radiation.values.ravel()
    values = {name: sky[name].values.ravel() for name in sky} | {"global_radiation": measured}
    days = sky.time.values.astype("datetime64[D]").astype(int)
    found = estimate_station(Station("a", 30, 5, np.nan, days, values), model)
    assert found.calibrated
    assert found.rmse_after < 0.5 * found.rmse_before
    for key, value in found.params.items():
        spec = MODELS[model].parameters[key.partition(".")[2]]
        assert spec.low <= value <= spec.high


def test_maps_are_smooth_bounded_and_the_same_across_180_and_the_pole():
    def spread(lat, lon):
        fits = (Fit({"a": np.array([value])}, {"a": 1000}) for value in (0.1, 0.4))
        anchors = [Anchor("", lat, lon + side, fit) for side, fit in zip((-0.5, 0.5), fits, strict=True)]
        return Spread(anchors, {"a": np.array([0.25])}, 500, 10)

    offsets = np.linspace(-10, 10, 4001)
    home, across = (spread(10, lon).at(10, (lon + offsets + 180) % 360 - 180).ravel() for lon in (0, 180))
    np.testing.assert_allclose(home, across, atol=1e-6)
    assert 0.1 <= home.min() < 0.103
    assert 0.397 < home.max() <= 0.4
    assert home[0] == home[-1] == 0.25
    assert np.abs(np.diff(home)).max() < 0.005
    assert np.ptp(spread(89, 0).at(90, offsets * 18)) < 1e-6


def test_calibration_helps_left_out_dutch_stations(calibrate, data):
    words = "--stations", data / "stations" / "stations.csv", "--only", "knmi_*", "--start", "2019"
    score = calibrate(*words, model="hargreaves")[1]["scores"][0]
    assert score["left_out"] == "stations"
    assert score["rmse_after"] < score["rmse_before"]
