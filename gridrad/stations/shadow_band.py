"""The part of the sky that a shadow band hides from a diffuse pyranometer. Angles are in degrees."""

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.physics.sun import sunset_hour_angle

OVERCAST_BELOW, CLEAR_FROM = 0.35, 0.65
"""The daily clearness that bounds a partly cloudy sky. Bindi et al. name the three skies but no limits."""


def hidden_fraction(latitude: Values, declination: Values, band_ratio: Values) -> Array:
    """The share of an isotropic sky's radiation that the band hides (Drummond 1956).

    ``X = (2 b / π r) cos³δ (ω sin φ sin δ + cos φ cos δ sin ω)``, with ω the sunset hour angle in radians.
    Bindi et al. (1992, eq. 6a) print cos ω, with which the band would hide nothing at the equinoxes.

    Parameters
    ----------
    band_ratio
        The band's width b over its radius r.
    """
    phi, delta = np.radians(latitude), np.radians(declination)
    sunset = np.radians(sunset_hour_angle(latitude, declination))
    path = sunset * np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.sin(sunset)
    return 2 / np.pi * band_ratio * np.cos(delta) ** 3 * np.maximum(path, 0)


def drummond(latitude: Values, declination: Values, band_ratio: Values, clearness: Values) -> Array:
    """The factor that corrects a day's diffuse radiation (Bindi et al. 1992, eq. 6b-e).

    ``1 / (1 - X)``, plus 0.03 under an overcast sky, 0.07 under a clear one, and 0.04 otherwise or where
    the clearness is NaN.
    """
    sky = np.asarray(clearness)
    anisotropy = np.where(sky < OVERCAST_BELOW, 0.03, np.where(sky >= CLEAR_FROM, 0.07, 0.04))
    return 1 / (1 - hidden_fraction(latitude, declination, band_ratio)) + anisotropy
