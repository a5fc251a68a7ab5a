"""The outputs that have a course through the day."""

from collections.abc import Mapping
from dataclasses import replace

from gridrad.core.variables import AIR_TEMPERATURE, FLUX, Variable

FLUXES = (
    *("global_radiation", "diffuse_radiation", "direct_radiation", "par", "par_diffuse", "par_photons"),
    *("clear_sky_radiation", "extraterrestrial_radiation"),
)
IN_STEPS = (*FLUXES, "diffuse_fraction", AIR_TEMPERATURE, "quality", "model_used")

_TEMPERATURE = Variable(
    "degC", "air temperature", "air_temperature", attrs={"units_metadata": "temperature: on_scale"}
)
_UNITS = {FLUX: "W m-2", "mol m-2 d-1": "umol m-2 s-1"}  # both are 11.57 times the daily number


def in_steps(name: str, daily: Mapping[str, Variable]) -> Variable:
    """An output's description, from that of the daily ones."""
    if name == AIR_TEMPERATURE:
        return _TEMPERATURE
    variable = daily[name]
    if name not in FLUXES:
        return variable
    return replace(variable, units=_UNITS[str(variable.units)], relative_precision=8)
