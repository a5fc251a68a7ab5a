"""The shipped coefficients on real stations, and the scripts that made them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridrad
from scripts import scores
from scripts.accuracy import with_tables
from scripts.changes import monthly, pieces, warmer
from scripts.fitting.forms import PLANS, Case, Form
from scripts.fitting.sampling import Sample, sample
from scripts.fitting.signs import Signs
from scripts.fitting.training import train_estimate, train_interval
from scripts.refit import COEFFICIENTS
from scripts.stations import HUMIDITY, TR, T, everyone, load
from tests.weather import UNITS


@pytest.fixture(scope="module")
def stations(data):
    return load(data)


def score(stations, model, needs, inputs=(), **options):
    trial = scores.Trial("", model, "", needs, needs + inputs, **options)
    usable = [s for s in stations if s.has([*needs, trial.output])]
    rows = [{"all": 0, "group": s.group} | scores.score(trial, s, {}) for s in usable]
    return scores.over_groups(pd.DataFrame(rows), "all").iloc[0]


@pytest.mark.parametrize(
    ("model", "needs", "inputs", "rmse", "bias"),
    [
        ("fitted_temperature", T, (), 3.65, 1.0),
        ("auto", T, ("precip",), 3.38, 0.85),
        ("fitted_sunshine", ("sunshine",), (), 1.95, 0.85),
        ("fitted_cloud", ("cloud",), TR + HUMIDITY, 2.7, 0.85),
    ],
)
def test_targets(stations, model, needs, inputs, rmse, bias):
    found = score(stations, model, needs, inputs)
    assert found.rmse < rmse
    assert found.absolute_bias < bias
    assert 87 < found.covered < (93 if found.groups > 10 else 96)  # a fit on few groups is widened


def test_three_days_are_enough_to_beat_ritchie_with_a_whole_series(stations):
    assert score(stations, "fitted_temperature", T, change=pieces(3)).rmse < 3.99


@pytest.mark.parametrize(("model", "needs"), [("fitted_rain", TR), ("fitted_cloud", ("cloud",))])
def test_monthly_means_are_not_biased(stations, model, needs):
    assert abs(score(stations, model, needs, change=monthly(needs[-1])).bias) < 0.4


def test_thornton_running_scores_like_metsim(stations):
    assert score(stations, "thornton_running", T, ("precip",)).rmse == pytest.approx(3.97, abs=0.2)


def test_the_correction_more_than_halves_the_diffuse_bias(stations):
    plain, corrected = (
        score(stations, "auto", T, output="diffuse_radiation", diffuse=d) for d in ("collares_pereira", None)
    )
    assert abs(corrected.bias) < 0.5 * plain.bias
    assert corrected.rmse < plain.rmse


def test_a_table_replaces_the_one_under_its_mark():
    page = "Before\n<!-- table: t -->\n| old |\n\nAfter\n"
    new = with_tables(page, {"t": pd.DataFrame({"model": ["a"], "RMSE": [1.234]})})
    assert new == "Before\n<!-- table: t -->\n| model | RMSE |\n| --- | --- |\n| a | 1.23 |\n\nAfter\n"


@pytest.fixture(scope="module")
def network(data):
    return load(data, "networks")[::4]


@pytest.mark.parametrize("inputs", ["T", "T, rain", "T, humidity", "cloud, weather", "sunshine, weather"])
def test_the_latest_edition_beats_the_first_and_heeds_neither_warming_nor_interpolation(network, inputs):
    model, needs, given = scores.OWN[inputs]
    first, latest, warm, smooth = (
        score(network, model, needs, given[len(needs) :], **options)
        for options in (
            {"settings": {"edition": 1}},
            {},
            {"change": warmer(4)},
            {"change": monthly(interpolated=True)},
        )
    )
    assert latest.rmse < first.rmse
    assert -0.02 < (warm.bias - latest.bias) / latest["mean"] < 0.005
    assert abs(smooth.bias - latest.bias) / latest["mean"] < 0.05


def test_the_sky_splits_measured_radiation_as_well_as_collares_pereira(data):
    towers, needs = everyone(data), ("global_radiation",)
    sky, published = (
        score(towers, "observed", needs, output="diffuse_radiation", diffuse=d) for d in ("sky", None)
    )
    assert sky.rmse < published.rmse


def test_the_fit_sees_what_estimate_computes(stations):
    sion, inputs = next(station for station in stations if station.name == "mch_sio"), TR + HUMIDITY
    plan = PLANS["fitted_rain"]._replace(cases=[Case(inputs)], normals=())
    network = COEFFICIENTS.networks["fitted_rain"]
    assert network.predictors == plan.estimate.predictors, "run python -m scripts.refit"
    days = sample("fitted_rain", plan, [sion], None)
    logit = network(dict(zip(network.predictors, days.predictors.T, strict=False)))["logit"]
    ds = xr.Dataset(
        {name: ("time", sion.table[name].to_numpy(), {"units": UNITS[name]}) for name in inputs},
        {"time": sion.table.index.to_numpy(), "lat": sion.lat, "lon": sion.lon},
    ).assign(elevation=((), sion.elevation, {"units": "m"}))
    found = gridrad.estimate(ds, "fitted_rain", param={"regional_weight": 0}).global_radiation
    drawn = np.isin(12 * ds.time.dt.year + ds.time.dt.month - 1, days.month)
    known = found[drawn & sion.known([*TR, "global_radiation"])]
    np.testing.assert_allclose(days.scale * (0.06 + 0.94 / (1 + np.exp(-logit))), known, rtol=1e-5)


def curve(logit):
    return 30 * (0.06 + 0.94 / (1 + np.exp(-logit)))


@pytest.fixture
def known_days():
    """On a known curve, with noise that is even between -1 and 1."""
    rng, size = np.random.default_rng(0), 20_000
    x, noise = rng.uniform(-1, 1, (2, size)).astype("f4")
    scale, month, ones = np.full(size, 30, "f4"), np.arange(size) // 30, np.ones(size, int)
    return Sample(x[:, None], curve(0.5 + 2 * x) + noise, scale + 10, scale, month, ones, ones, ones)


def test_training_recovers_a_known_curve_and_its_interval(known_days):
    form, x = Form(["x"], 4, 2000), np.float32([-0.5, 0, 0.5])
    assert train_estimate(form, known_days)({"x": x})["logit"] == pytest.approx([-0.5, 0.5, 1.5], abs=0.05)
    around = known_days._replace(scale=curve(0.5 + 2 * known_days.predictors[:, 0]))
    lower = train_interval(form, around, 0 * around.place, np.array([0.05]))({"x": x})["lower"]
    assert curve(0.5 + 2 * x) / (1 + np.exp(-lower)) == pytest.approx([0.9] * 3, abs=0.2)


def test_a_sign_is_held_by_the_form_or_by_the_fit_against_the_data(known_days):
    rain = train_estimate(Form(["wet_today"], 4, 500), known_days)
    assert (np.diff(rain({"wet_today": np.linspace(-1, 1, 9, dtype="f4")})["logit"]) <= 0).all()
    pair = np.float32([0, 0.5])  # the data rise by 28 % here
    limit = Signs(
        pair.reshape(1, 1, 2, 1), np.full((1, 1, 2), 30, "f4"), np.array([[[-1, 0.25]]]), np.ones(1)
    )
    low, high = curve(train_estimate(Form(["x"], 4, 4000), known_days, limit)({"x": pair})["logit"])
    assert high / low == pytest.approx(1.25, abs=0.008)
