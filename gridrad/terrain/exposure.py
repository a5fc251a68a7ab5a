"""The short-wave outputs on any ground, from those on open level ground. Days and steps share this."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.physics import diffuse
from gridrad.terrain.equations import gains

LEVEL_TOTAL = {
    "global_radiation": "global_radiation",
    "direct_radiation": "global_radiation",
    "diffuse_radiation": "global_radiation",
    "diffuse_fraction": "global_radiation",
    "global_radiation_lower": "global_radiation_lower",
    "global_radiation_upper": "global_radiation_upper",
    "net_shortwave": "net_shortwave",
    "par": "par",
    "par_diffuse": "par",
    "par_photons": "par_photons",
    "clear_sky_radiation": "clear_sky_radiation",
}
"""The outputs that the ground changes, each with the flux on level ground that it comes from."""


class Exposure(NamedTuple):
    """The arguments of ``physics.terrain.gains``; by default those of open level ground."""

    beam: Values = 1.0
    sky: Values = 1.0
    reflected: Values = 0.0


def exposed(
    names: Collection[str], level: Mapping[str, Any], exposure: Exposure, par_scattering: float
) -> dict[str, Array]:
    """Outputs, from their ``LEVEL_TOTAL`` and ``diffuse_fraction`` (a clear sky's ``clear_fraction``)."""
    found: dict[str, tuple[Any, Any]] = {}

    def shares(name: str) -> tuple[Any, Any]:
        sky = "par" if name.startswith("par") else "clear" if name == "clear_sky_radiation" else "global"
        if sky not in found:
            fraction = level["clear_fraction" if sky == "clear" else "diffuse_fraction"]
            own = diffuse.par_diffuse_fraction(fraction, par_scattering) if sky == "par" else fraction
            found[sky] = gains(own, *exposure)
        return found[sky]

    def output(name: str) -> Array:
        direct, scattered = shares(name)
        if name == "diffuse_fraction":
            return share_of(scattered, direct + scattered)
        if name in ("diffuse_radiation", "par_diffuse"):
            return level[LEVEL_TOTAL[name]] * scattered
        return level[LEVEL_TOTAL[name]] * (direct if name == "direct_radiation" else direct + scattered)

    return {name: output(name) for name in names}


def share_of(scattered: Array, total: Array) -> Array:
    """The diffuse fraction, which is 1 in the dark."""
    dark = total == 0
    return (scattered + dark) / (total + dark)


def clear_fraction(clear_sky_clearness: Array) -> Array:
    """A clear sky is split as the default method splits a day as bright as that."""
    return diffuse.collares_pereira(np.asarray(clear_sky_clearness))


def masked(values: Array, mask: Array, fill: int | None) -> Array:
    """Values that the ground does not change, where ``mask`` is 1 rather than NaN."""
    return values * mask if fill is None else np.where(np.isnan(mask), np.int8(fill), values)
