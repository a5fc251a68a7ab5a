"""The coefficients of the clear sky, from pvlib's SPECTRL2 summed over whole days."""

from typing import NamedTuple

import numpy as np
import pvlib
from scipy.optimize import least_squares

from gridrad.core.types import Array
from gridrad.physics import air, sun
from gridrad.physics.clear_sky import clear_sky

START = {
    **{"top": 1.0, "ozone": 0.02, "water": 0.06},
    **{"air": 0.1, "air_exponent": 0.8, "air_forward": 0.5},
    **{"beam": 0.5, "beam_exponent": 0.9, "beam_decay": 3.0, "haze": 0.4, "haze_exponent": 1.0},
    **{"air_albedo": 0.07, "haze_albedo": 0.1},
}
_STEP = 2.0
"""Degrees of hour angle."""


class Day(NamedTuple):
    """A cloudless day, in gridrad's units."""

    latitude: float
    declination: float
    pressure_ratio: float
    water_vapour: float
    ozone: float
    aod550: float
    albedo: float


def spectrl2(day: Day) -> tuple[float, float]:
    """Global and diffuse over extraterrestrial radiation."""
    latitude, declination = np.radians([day.latitude, day.declination])
    hour = np.radians(np.arange(_STEP / 2, 180, _STEP))
    sine = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour)
    sine = sine[sine > 0]
    zenith = np.degrees(np.arccos(sine))
    spectra = pvlib.spectrum.spectrl2(
        *(zenith, zenith, 0, day.albedo, 101_325 * day.pressure_ratio),
        *(pvlib.atmosphere.get_relative_airmass(zenith), day.water_vapour / 10, day.ozone / 1000),
        day.aod550 * (550 / 500) ** 1.14,  # its own wavelength exponent
        dayofyear=93,  # at the mean distance
    )
    total, diffuse = (
        np.trapezoid(spectra[name], spectra["wavelength"], axis=0).sum() / (1361 * sine.sum())
        for name in ("poa_global", "dhi")
    )
    return float(total), float(diffuse)


def days(count: int, seed: int) -> list[Day]:
    """Random days with a noon sun of at least 8 degrees."""
    rng, found = np.random.default_rng(seed), list[Day]()
    while len(found) < count:
        latitude, declination = rng.uniform(0, 70), 23.44 * np.sin(rng.uniform(0, 2 * np.pi))
        water, aod = np.exp(rng.uniform(np.log([1.5, 0.02]), np.log([70, 3])))
        state = (
            1 - 0.45 * rng.random() ** 3,
            water,
            rng.uniform(220, 450),
            aod,
            0.05 + 0.85 * rng.random() ** 2,
        )
        found += [Day(latitude, declination, *state)] * bool(latitude - declination < 82)
    return found


def errors(coefficients: dict[str, float], sample: list[Day], expected: Array) -> Array:
    """The logarithms of ours over SPECTRL2's global and diffuse radiation, shaped (2, days)."""
    each = Day(*np.transpose(sample))
    mass = air.air_mass(sun.effective_sine(each.latitude, each.declination))
    state = (
        each.pressure_ratio,
        each.water_vapour,
        each.ozone,
        air.angstrom_turbidity(each.aod550),
        each.albedo,
    )
    sky = clear_sky(coefficients, mass, *state)
    return np.log([sky.total, sky.total * np.maximum(1 - sky.direct_share, 1e-3)] / expected)


def fit() -> dict[str, float]:
    sample = days(1000, seed=0)
    expected = np.transpose([spectrl2(day) for day in sample])

    def residuals(values: Array) -> Array:
        return (errors(dict(zip(START, values, strict=True)), sample, expected) * [[3], [1]]).ravel()

    found = least_squares(residuals, list(START.values()), bounds=(0, 10)).x
    return {name: round(float(value), 5) for name, value in zip(START, found, strict=True)}
