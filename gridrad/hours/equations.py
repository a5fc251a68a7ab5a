"""The course of the day. Times are hours of apparent solar time, and steps are integrated, not sampled."""

import numpy as np

from gridrad.core.types import Array, Values

HOURLY_BRISTOW_CAMPBELL = {"diffuse_a": 1.1464, "diffuse_b": 0.9360}
"""A and B as fitted to hours at Lisbon (de Melo e Abreu and Campbell 1996, section 5.2.2)."""

LOWEST_SINE = 0.065
"""Below this sine of solar height, clearness is reckoned as if the sun stood there, as pvlib does."""

WARMEST = 14.0
"""The hour of the day's maximum temperature."""


def sine_integrals(times: Array, latitude: Values, declination: Values) -> Array:
    """The integral in hours of the sine of solar height, while positive, between times along the first axis.

    Times ``S0c / r²`` it is the extraterrestrial radiation of de Melo e Abreu and Campbell's (1996) eq. 9.
    The times ascend and lie between -12 and 36.
    """
    phi, delta = np.radians(latitude), np.radians(declination)
    steady, swing = np.sin(phi) * np.sin(delta), np.cos(phi) * np.cos(delta)
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    steady, swing, sunset = (np.asarray(part, times.dtype) for part in (steady, swing, sunset))
    angles = (times - 12) * (np.pi / 12)

    def around(noon: float) -> Array:
        lit = np.clip(angles - noon, -sunset, sunset)
        return np.diff(steady * lit + swing * np.sin(lit), axis=0)

    total = around(0)
    reach = 2 * np.pi - np.fmax.reduce(sunset, None)
    if np.fmin.reduce(angles[0], None) < -reach:
        total += around(-2 * np.pi)
    if np.fmax.reduce(angles[-1], None) > reach:
        total += around(2 * np.pi)
    return np.maximum(total, 0) * (12 / np.pi)


def erbs(clearness: Values) -> Array:
    """The diffuse share of an hour's global radiation (Erbs et al. 1982; Bindi et al. 1992, eq. 4)."""
    k = np.asarray(clearness)
    quartic = 0.9511 + k * (-0.1604 + k * (4.388 + k * (-16.638 + k * 12.336)))
    return np.where(k <= 0.22, 1 - 0.09 * k, np.where(k > 0.8, 0.165, quartic))


def de_jong(clearness: Values, sine: Values) -> Array:
    """The same by De Jong (1980; Bindi et al. 1992, eq. 2), with the sine of solar height."""
    k = np.asarray(clearness)
    clear = 0.847 + sine * (1.04 * sine - 1.61)
    return np.where(k <= 0.35, 1 - 6.4 * np.maximum(k - 0.22, 0) ** 2, np.maximum(1.47 - 1.66 * k, clear))


def temperature_integrals(
    times: Array, sunrise: Values, tmax_before: Values, tmin: Values, tmax: Values, tmin_after: Values
) -> Array:
    """The integral of air temperature in degC h between times along the first axis.

    De Wit's curve (de Melo e Abreu and Campbell 1996, eq. 2): half cosines from the day before's maximum
    to the minimum at sunrise, to the maximum at 14:00, and on to the next day's minimum.
    """
    total: Array = np.zeros(1, times.dtype)
    for start, stop, first, last in (
        (WARMEST - 24, sunrise, tmax_before, tmin),
        (sunrise, WARMEST, tmin, tmax),
        (WARMEST, sunrise + 24, tmax, tmin_after),
    ):
        length = stop - start
        passed = np.clip(times - start, 0, length)
        wave = np.sin(passed * (np.pi / length)) * (length / np.pi)
        total = (
            total + (first + last) / 2 * np.diff(passed, axis=0) + (first - last) / 2 * np.diff(wave, axis=0)
        )
    return total
