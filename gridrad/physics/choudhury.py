"""Choudhury's (1982) clear and cloudy sky, as given by Esnard et al., with their misprints corrected.

docs/models.md lists each correction with its evidence.
"""

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.physics.maths import like, power

THICKEST = 0.848
"""The turbidity at which the published aerosol term has scattered the whole beam, and ends."""
_FADING = 0.25
"""Beyond it the light fades by this much for each unit of turbidity and air mass, about as in SPECTRL2."""


def carbon_dioxide_path(air_mass: Values) -> Array:
    """Absorption by carbon dioxide at sea level, before its constant: ``0.00235 (126 m + 0.0129)^0.26``."""
    return 0.00235 * power(126 * air_mass + 0.0129, 0.26)


def oxygen_path(air_mass: Values) -> Array:
    """Absorption by oxygen at sea level: ``0.0075 m^0.875``."""
    return 0.0075 * power(air_mass, 0.875)


def pressure_scaling(pressure_ratio: Values) -> tuple[Array, Array]:
    """What pressure does to those two: ``p^0.26`` and ``p^0.875``.

    Taking p out of the carbon dioxide term changes it by less than 1e-6, and lets a grid compute the
    powers once a row and once a map instead of once a cell-day.
    """
    return power(pressure_ratio, 0.26), power(pressure_ratio, 0.875)


def mixed_gas_absorption(
    carbon_dioxide_path: Values, oxygen_path: Values, pressure_scaling: tuple[Values, Values]
) -> Values:
    """The share absorbed by carbon dioxide and oxygen."""
    return (carbon_dioxide_path * pressure_scaling[0] - 0.00075) + oxygen_path * pressure_scaling[1]


def clear_sky(
    air_mass: Values,
    pressure_ratio: Values,
    mixed_gas_absorption: Values,
    water_vapour: Values,
    ozone: Values,
    turbidity: Values,
    albedo: Values,
) -> Array:
    """Clear-sky global over extraterrestrial radiation, with Hoyt's (1978) absorption and scattering.

    Parameters
    ----------
    air_mass
        Relative air mass, not corrected for pressure.
    pressure_ratio
        Surface pressure over 1013.25 hPa.
    mixed_gas_absorption
        The share that carbon dioxide and oxygen absorb.
    water_vapour
        Column water vapour, kg m-2.
    ozone
        Ozone column, DU.
    turbidity
        Ångström's β.
    albedo
        Of the ground.
    """
    corrected = air_mass * pressure_ratio
    if np.any(turbidity > THICKEST):
        state = pressure_ratio, mixed_gas_absorption, water_vapour, ozone
        beyond = like(np.maximum(turbidity - THICKEST, 0), turbidity)
        within = like(np.minimum(turbidity, THICKEST), turbidity)
        return clear_sky(air_mass, *state, within, albedo) / (1 + _FADING * air_mass * beyond)
    aerosol = 0.9843 - 1.149 * turbidity
    unscattered = power(aerosol, corrected)  # 1 - sd
    water = _scaled_power(0.11, 0.088 * air_mass, water_vapour, 0.000631, 0.3)  # 0.88 per cm
    in_ozone = _scaled_power(0.045, 0.001 * air_mass, ozone, 0.000834, 0.38)
    kept = 0.05 * unscattered - mixed_gas_absorption - water - in_ozone + (1 + 0.0121 + 0.0031 - 0.05)
    # (1 - sa)(1 - sd) + 0.5 sa + 0.75 sd with sa = 0.606 m* / (6.43 + m*), gathered by terms
    downward = (0.5 - unscattered) * (corrected / (6.43 + corrected)) * 0.606 + 0.25 * unscattered + 0.75
    return kept * downward / (1 - albedo * (0.0658 + turbidity) / (0.9606 + turbidity))


def _scaled_power(scale: float, path: Values, amount: Values, offset: float, exponent: float) -> Array:
    """``scale (path amount + offset)^exponent``, with the scale moved onto the path, which varies less."""
    inside = scale ** (1 / exponent)
    return power(inside * path * amount + inside * offset, exponent)


def choudhury(
    clear_sky_clearness: Values, cloud: Values, mu: Values, albedo: Values, cloud_optical_depth: Values
) -> Values:
    """Global over extraterrestrial radiation under a cloud fraction.

    ``K = Kclear (1 - c + c Tcl) / (1 - c αs αcl)`` with ``Tcl = 0.97 (2 + 3 μ) / (4 + 0.6 τ)``, at most 1,
    and ``αcl = 0.6 τ / (4 + 0.6 τ)``.
    """
    depth = 0.6 * cloud_optical_depth
    blocked = np.maximum(1 - (1.94 + 2.91 * mu) / (4 + depth), 0)
    return clear_sky_clearness * (1 - cloud * blocked) / (1 - cloud * (albedo * depth / (4 + depth)))
