"""What the outputs are on terrain."""

from dataclasses import replace

from gridrad.core.errors import GridradError
from gridrad.core.variables import AIR_TEMPERATURE, Variable
from gridrad.terrain.exposure import LEVEL_TOTAL

_OF_THE_AIR = (
    *("quality", "model_used", AIR_TEMPERATURE, "mean_temperature", "daytime_temperature"),
    *("vapour_deficit", "daytime_vapour_deficit", "max_vapour_deficit"),
)
_OF_LEVEL_GROUND = ("extraterrestrial_radiation", "day_length")
_AREAS = {"sloping": "per unit of sloping ground", "map": "per unit of map area"}


def check_on_terrain(name: str) -> None:
    """Refuse an output that the terrain would change, but for which that is not computed."""
    if name not in (*LEVEL_TOTAL, *_OF_THE_AIR, *_OF_LEVEL_GROUND):
        raise GridradError(
            f"The output '{name}' is only computed for level ground. Write it in a run without --terrain."
        )


def on_terrain(name: str, variable: Variable, area: str) -> Variable:
    """An output's description. CF's names are for fluxes through a level surface, so they are dropped."""
    if name in _OF_LEVEL_GROUND:
        return replace(variable, long_name=f"{variable.long_name} on open level ground")
    if name not in LEVEL_TOTAL:
        return variable
    attrs = {**variable.attrs, "comment": "Light reflected by the surrounding ground counts as diffuse."}
    words = "on terrain" if name == "diffuse_fraction" else f"on terrain, {_AREAS[area]}"
    attrs |= {} if name == "diffuse_fraction" else {"terrain_area": area}
    return replace(variable, long_name=f"{variable.long_name} {words}", standard_name=None, attrs=attrs)
