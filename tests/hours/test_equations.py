import numpy as np
import pvlib
import pytest

from gridrad.hours import equations


def test_erbs_agrees_with_pvlib():
    ghi = np.linspace(0, 1100, 500)
    theirs = pvlib.irradiance.erbs(ghi[1:], 30.0, 100)
    np.testing.assert_allclose(equations.erbs(theirs["kt"]), theirs["dhi"] / ghi[1:], rtol=1e-9)


@pytest.mark.parametrize(
    ("clearness", "sine", "expected"),
    [(0.2, 0.5, 1), (0.3, 0.5, 0.95904), (0.5, 0.5, 0.64), (0.8, 0.5, 0.302), (0.5, 0.1, 0.6964)],
)
def test_de_jong_by_hand(clearness, sine, expected):
    assert equations.de_jong(clearness, sine) == pytest.approx(expected)


def test_sine_integrals_against_a_fine_sum():
    rng = np.random.default_rng(0)
    latitude, declination = rng.uniform(-90, 90, 300), rng.uniform(-23.5, 23.5, 300)
    times = np.sort(rng.uniform(-12, 36, (2, 300)), axis=0)
    fine = times[0] + (np.arange(4000)[:, None] + 0.5) / 4000 * (times[1] - times[0])
    phi, delta = np.radians(latitude), np.radians(declination)
    sine = np.sin(phi) * np.sin(delta) - np.cos(phi) * np.cos(delta) * np.cos(fine * np.pi / 12)
    expected = sine.clip(0).mean(0) * (times[1] - times[0])
    np.testing.assert_allclose(equations.sine_integrals(times, latitude, declination)[0], expected, atol=1e-4)


def test_temperature_is_the_mean_of_the_printed_curve():
    t, rise = (np.arange(24_000) + 0.5) / 1000, 5.3
    printed = np.select(
        [t < rise, t < 14],
        [
            (20 + 8) / 2 + (20 - 8) / 2 * np.cos(np.pi * (t + 10) / (rise + 10)),
            (26 + 8) / 2 - (26 - 8) / 2 * np.cos(np.pi * (t - rise) / (14 - rise)),
        ],
        (26 + 12) / 2 + (26 - 12) / 2 * np.cos(np.pi * (t - 14) / (rise + 10)),
    )
    found = equations.temperature_integrals(np.arange(25.0), rise, 20, 8, 26, 12)
    np.testing.assert_allclose(found, printed.reshape(24, -1).mean(1), atol=1e-5)
