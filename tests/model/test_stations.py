"""The shipped coefficients on real stations, and the scripts that made them."""

import pandas as pd
import pytest

from scripts import scores
from scripts.accuracy import with_tables
from scripts.changes import monthly, pieces
from scripts.stations import HUMIDITY, TR, T, load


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
