"""The published models against hand calculations."""

import numpy as np
import pytest

import gridrad
from gridrad.model.table import MODELS
from gridrad.physics import published
from tests.model.test_values import clearness
from tests.weather import point


def test_hargreaves():
    ds = point(tmax=26, tmin=10, elevation=1000)
    assert clearness(ds, "hargreaves") == pytest.approx(0.16 * 1.027 * 4)
    assert clearness(ds, "hargreaves", param={"k": 0.19}) == pytest.approx(0.19 * 1.027 * 4)


def test_bristow_campbell_takes_tomorrows_tmin_where_there_is_one():
    ds = point(tmax=[20, 24], tmin=[10, 14])  # D is 8, then 10; the mean range is 10
    b = 0.036 * np.exp(-1.54)
    found = clearness(ds, "bristow_campbell", param={"a": 0.7, "b": 0.036, "c": 2.4, "b_decay": 0.154})
    assert found == pytest.approx([0.7 * (1 - np.exp(-b * d**2.4)) for d in (8, 10)], rel=1e-5)


def test_supit():
    ds = point(tmax=19, tmin=10, cloud=0.75)
    found = gridrad.estimate(ds, "supit", variables="global_radiation,extraterrestrial_radiation")
    expected = found.extraterrestrial_radiation.item() * (0.0814 * 3 + 0.426 * 0.5) + 1.42
    assert found.global_radiation.item() == pytest.approx(expected)


@pytest.mark.parametrize(("latitude", "declination"), [(0, 0), (45, 23), (52, -23), (80, 20), (-35, 10)])
def test_dry_transmittance_equals_a_sum_over_minutes(latitude, declination):
    phi, delta, hour = np.radians(latitude), np.radians(declination), np.linspace(0, np.pi, 720)
    mu = np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.cos(hour)
    mu = mu[mu > 0]
    kasten_young = 1 / (mu + 0.50572 * (6.07995 + np.degrees(np.arcsin(mu))) ** -1.6364)
    expected = np.average(0.87 ** (0.9 * kasten_young), weights=mu)
    assert published.dry_transmittance(latitude, declination, 0.9, 0.87) == pytest.approx(expected, abs=0.005)


def test_thornton_running():
    ds = point(90, tmax=[9, 16], tmin=0, precip=[0, 2], vapour_pressure=1, elevation=0)
    clear = 0.87**2.503 - 0.061  # at the pole the sun stays at 23.44 degrees
    b = 0.031 + 0.201 * np.exp(-0.185 * np.array([9, 12.5]))
    expected = clear * (1 - 0.9 * np.exp(-b * [27, 64])) * [1, 0.75]
    assert clearness(ds, "thornton_running") == pytest.approx(expected, abs=5e-4)


def test_parameters_for_calibration():
    tuned = clearness(point(cloud=0.5), "choudhury", param={"cloud_exponent": 2, "clear_sky_scale": 0.9})
    assert tuned == pytest.approx(0.9 * clearness(point(cloud=0.25), "choudhury"), rel=1e-5)
    ds = point(global_radiation=[3, 20])
    plain, scaled = (gridrad.estimate(ds, param={"diffuse_scale": s}).diffuse_radiation for s in (1, 1.2))
    assert scaled.values == pytest.approx([3, 1.2 * plain[1].item()])


def test_codes_never_change():
    names = "observed angstrom choudhury ritchie hargreaves bristow_campbell thornton_running supit"
    names += " fitted_temperature fitted_rain fitted_cloud fitted_sunshine"
    assert [MODELS[name].code for name in names.split()] == list(range(1, 13))
    assert len({model.code for model in MODELS.values()}) == len(MODELS)
