"""The shipped coefficients on real stations, and the scripts that made them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridrad
from gridrad.physics import fitted
from gridrad.physics.coefficients import COEFFICIENTS
from gridrad.physics.regression import evaluate, factors
from scripts import forms, scores, solvers
from scripts.accuracy import with_tables
from scripts.forms import HUMIDITY, TR, T
from scripts.sampling import Case, sample
from scripts.stations import load, monthly, pieces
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


@pytest.mark.parametrize("model", forms.FORMS)
def test_the_fit_sees_what_estimate_computes(stations, model):
    form, inputs = forms.FORMS[model], (*TR, *HUMIDITY, "cloud", "sunshine")
    clear, logit = (COEFFICIENTS[f"{model}.{part}"] for part in ("clear", "logit"))
    assert (list(clear), list(logit)) == (list(form.clear), form.logit), "run python -m scripts.refit"
    sion = next(station for station in stations if station.name == "mch_sio")
    days = sample(model, [Case(inputs)], {n for term in (*clear, *logit) for n in factors(term)}, [sion])
    sky = fitted.Sky(
        days["ceiling"] * np.exp(evaluate(clear, days.__getitem__)), evaluate(logit, days.__getitem__)
    )
    ds = xr.Dataset(
        {name: ("time", sion.table[name].to_numpy(), {"units": UNITS[name]}) for name in inputs},
        {"time": sion.table.index.to_numpy(), "lat": sion.lat, "lon": sion.lon},
    ).assign(elevation=((), sion.elevation, {"units": "m"}))
    found = gridrad.estimate(ds, model).global_radiation.dropna("time")
    np.testing.assert_allclose(np.sort(fitted.clearness(sky, 1.0, 0.0, 1.0)), np.sort(found), rtol=1e-5)


def test_the_solvers_recover_known_coefficients():
    rng, size = np.random.default_rng(0), 20_000
    x, noise = rng.uniform(-1, 1, (2, size)).astype("f4")
    measured = 30 * np.exp(-0.3) * (0.06 + 0.94 / (1 + np.exp(-0.5 - 2 * x))) + 0.1 * noise
    columns = {"x": x, "ceiling": np.full(size, 30.0), "measured": measured}
    days = solvers.Sample(columns, np.zeros(size), np.zeros(size, int), np.ones(size))
    clear, logit = solvers.fit_sky(days, {"1": -0.2}, ["1", "x"], 1e-6)
    assert [*clear.values(), *logit.values()] == pytest.approx([-0.3, 0.5, 2], abs=0.01)
    quantile = solvers.fit_quantile(days, ["1", "x"], 2 * x + noise, np.ones(size), 0.95)
    assert quantile == pytest.approx({"1": 0.9, "x": 2}, abs=0.02)


def test_a_table_replaces_the_one_under_its_mark():
    page = "Before\n<!-- table: t -->\n| old |\n\nAfter\n"
    new = with_tables(page, {"t": pd.DataFrame({"model": ["a"], "RMSE": [1.234]})})
    assert new == "Before\n<!-- table: t -->\n| model | RMSE |\n| --- | --- |\n| a | 1.23 |\n\nAfter\n"
