"""The diffuse share of daily global radiation. ``clearness`` is global over extraterrestrial radiation."""

import numpy as np

from gridrad.core.types import Array, Values

SPITTERS = 0.3
"""How much more diffuse a clear sky's PAR is than its global radiation, by Spitters et al. (1986)."""


def collares_pereira(clearness: Values) -> Array:
    """Collares-Pereira and Rabl (1979), as in Bindi et al. (1992, eq. 3).

    A quartic in K between 0.17 and 0.80, with 0.99 below and 0.25 above.
    """
    k = clearness
    quartic = 1.188 - 2.272 * k + 9.473 * k**2 - 21.856 * k**3 + 14.648 * k**4
    return np.where(k <= 0.17, 0.99, np.where(k > 0.8, 0.25, quartic))


def de_jong(clearness: Values) -> Array:
    """De Jong (1980), as in Bindi et al. (1992, eq. 1); the daily split of SUCROS and WOFOST."""
    k = clearness
    dull = 1 - 2.3 * np.maximum(k - 0.07, 0) ** 2
    return np.where(k < 0.35, dull, np.where(k >= 0.75, 0.23, 1.33 - 1.46 * k))


def bristow_campbell(
    clearness: Values, diffuse_a: Values, diffuse_b: Values, max_clearness: Values | None = None
) -> Array:
    """Bristow et al. (1985), as in de Melo e Abreu and Campbell (1996, eq. 11-13).

    ``1 - exp(A - A B / K)``, bounded at 0, which it crosses at K = B. ``max_clearness`` selects the
    one-parameter form, in which it is B and ``A = 0.6 / (B - 0.4)``.
    """
    a, b = (diffuse_a, diffuse_b) if max_clearness is None else (0.6 / (max_clearness - 0.4), max_clearness)
    return np.maximum(1 - np.exp(a - a * b / np.maximum(clearness, 1e-3)), 0)


def sunshine(sunshine_fraction: Values, diffuse_a: Values, diffuse_b: Values) -> Array:
    """``a' + b' n/N`` (de Melo e Abreu and Campbell 1996, eq. 10), kept between 0 and 1."""
    return np.clip(diffuse_a + diffuse_b * sunshine_fraction, 0, 1)


def without_circumsolar(fraction: Values, mu: Values) -> Array:
    """The diffuse share once the bright sky around the sun counts as direct (Bindi et al. 1992, eq. 5).

    ``f / (1 + (1 - f²) sin²β cos³β)``, with ``mu`` the sine of the solar height β.
    """
    return fraction / (1 + (1 - fraction**2) * mu**2 * np.sqrt(1 - mu**2) ** 3)


def par_diffuse_fraction(fraction: Values, scattering: Values = SPITTERS) -> Values:
    """The diffuse share of PAR from the share f of global radiation: ``f (1 + s (1 - f²))``."""
    return fraction * (1 + scattering * (1 - fraction**2))


def beam(cloud_factor: Array, dull: float, clear: float, exponent: float) -> Array:
    """The share of the light that comes from a clear sky: none up to ``dull``, and all from ``clear``."""
    return ((cloud_factor - dull) / (clear - dull)).clip(0, 1) ** exponent


def sky(cloud_factor: Array, direct_share: Array, cover: Values, *ramp: float) -> Array:
    """A cloudy part that is wholly diffuse, and a clear part that is as diffuse as the clear sky.

    Parameters
    ----------
    cloud_factor
        Global radiation over that of the clear sky.
    direct_share
        Of the clear sky's light.
    cover
        The share of the sky or of the day that is cloudy, or 1 if it is unknown. The cloudy part is at most
        three times that, so a dim day without cloud counts as clear.
    ramp
        The other arguments of `beam`.
    """
    return 1 - direct_share * np.maximum(beam(cloud_factor, *ramp), 1 - 3 * cover)


def by_sky(sky_fraction: Array) -> Array:
    """The share by `sky`, whose ramp depends on the model."""
    return sky_fraction


def automatic(auto_fraction: Array) -> Array:
    """The share by the method that suits each cell-day's model."""
    return auto_fraction
