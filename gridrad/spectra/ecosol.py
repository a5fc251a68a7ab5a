"""ECOSOL's sky and ground on a tilted surface (Flach and Eller 1990, eq. 3-11). Angles are in degrees.

Their eq. 1 sums single scattering over LOWTRAN's layers, which the paper does not give. Here the air is
one mixed layer with SPECTRL2's optical depths. That gives a level surface too little light, so ECOSOL only
says how a tilted surface differs from a level one.
"""

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.spectra import spectrl2

SUNLIT_GROUND = 0.75
"""The share of the surroundings that reflects direct light (eq. 10)."""


def aerosol_phase(angle: Values) -> Array:
    """Eq. 3, in sr-1, by the angle between the sun and the surface's normal. Its arctangent is in degrees."""
    near = np.degrees(np.arctan(5.25 - angle / 20)) / 600
    return np.where(angle <= 80, near, np.interp(angle, (80, 125), (0.0856, 0.030)))


def molecular_phase(angle: Values) -> Array:
    """Eq. 4 as printed, with its step from 0.0696 to 0.0812 sr-1 at 80 degrees."""
    return np.where(angle <= 80, np.interp(angle, (25, 80), (0.0950, 0.0696)), 0.0812)


def single_scattering_share(wavelength: Values, zenith: Values) -> Array:
    """The part of the sky's light that was scattered only once (eq. 5 and 6); the wavelength is in nm."""
    return 1 / (121.59 * np.power(0.01 * wavelength, -4 + 0.4 * zenith / 90) + 1)


def horizon_brightening(azimuth_from_sun: Values, tilt: Values) -> Array:
    """Eq. 8."""
    return 0.3 * np.cos(np.radians(azimuth_from_sun)) * tilt / 90 + 1


def sky_view(tilt: Values) -> Array:
    """The share of a surface's view that is sky (eq. 9); the rest is ground (eq. 11)."""
    return (1 + np.cos(np.radians(tilt))) / 2


def scattered(
    light: spectrl2.Sunshine,
    atmosphere: spectrl2.Air,
    zenith: Array,
    tilt: float,
    incidence: Array,
    azimuth_from_sun: Values,
) -> Array:
    """Sky light on a surface by eq. 1 and 3-9, W m-2 nm-1, shaped as ``light``.

    The sky shines evenly with the radiance of one line of sight, whose zenith angle is that of eq. 7.
    """
    wavelength = spectrl2.model_wavelengths()[:, None]
    microns = wavelength / 1000
    rayleigh = atmosphere.pressure_ratio / (115.6406 * microns**4 - 1.3366 * microns**2)
    aerosol = atmosphere.turbidity * microns**-atmosphere.exponent
    unabsorbed = 0.945 * np.exp(-0.095 * np.log(wavelength / 400) ** 2)  # SPECTRL2's rural aerosol
    to_sun, to_sky = spectrl2.relative_air_mass(zenith), spectrl2.relative_air_mass(0.2 * tilt + 45)
    # Light scattered at some height passes what lies below by the line of sight instead of the sun's.
    detour = np.minimum((rayleigh + aerosol) * (to_sun - to_sky), 600)
    detour = np.where(np.abs(detour) < 1e-9, 1e-9, detour)
    phase = rayleigh * molecular_phase(incidence) + unabsorbed * aerosol * aerosol_phase(incidence)
    radiance = light.direct_normal * np.expm1(detour) / detour * to_sky * phase
    radiance = radiance / single_scattering_share(wavelength, zenith)
    return np.pi * sky_view(tilt) * horizon_brightening(azimuth_from_sun, tilt) * radiance


def sky(
    light: spectrl2.Sunshine,
    atmosphere: spectrl2.Air,
    zenith: Array,
    tilt: float,
    incidence: Array,
    azimuth_from_sun: Values,
) -> Array:
    """SPECTRL2's diffuse light on level ground, times ``scattered`` on the surface over that on the level."""
    level = scattered(light, atmosphere, zenith, 0, zenith, 0)
    tilted = scattered(light, atmosphere, zenith, tilt, incidence, azimuth_from_sun)
    return light.level_diffuse * np.divide(
        tilted, level, out=np.full_like(level, sky_view(tilt)), where=level > 0
    )


def on_the_ground(light: spectrl2.Sunshine, sunlit: float = SUNLIT_GROUND) -> Array:
    """What the surroundings receive (eq. 10). Divided by π, which the print lacks, it is their radiance."""
    return sunlit * (light.level_global - light.level_diffuse) + light.level_diffuse
