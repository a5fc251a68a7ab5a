"""What outputs need besides a model, and what stands in for an input that was not given."""

from collections.abc import Mapping

from gridrad.core.errors import GridradError
from gridrad.core.variables import BAND_OUTPUTS, ET0
from gridrad.model.method import CLEAR_SKY, Needs, Parameter
from gridrad.model.settings import ModelSettings
from gridrad.model.table import SHARED_PARAMETERS
from gridrad.physics.band_form import INFRARED_LOSS
from gridrad.physics.fao56 import USUAL_WIND

TURBIDITY = 0.08
ALBEDO = 0.2
CLOUD_OPTICAL_DEPTH = 10.0
DARK_CLEARNESS = 0.3
STAND_INS: Mapping[str, Mapping[str | None, str]] = {
    "elevation": {None: "pvlib's 5-arc-minute world grid"},
    "water_vapour": {
        "vapour_pressure": "from vapour pressure",
        "tmin": "from Tmin as the dew point",
        None: "a climatology by latitude, season and elevation",
    },
    "ozone": {None: "van Heuklon's climatology"},
    "turbidity": {None: f"{TURBIDITY:g}"},
    "albedo": {None: f"{ALBEDO:g}"},
    "cloud_optical_depth": {None: f"{CLOUD_OPTICAL_DEPTH:g}"},
    "sunshine": {"cloud": "from cloud"},
}
"""For an input that was not given: what stands in, by the next input at hand (None if there is none)."""

_TEMPERATURE = (("tmax",), ("tmin",))
_HUMIDITY, _RAIN, _CLOUD, _ALBEDO = ("vapour_pressure",), ("precip",), ("cloud",), ("albedo",)
_DAYTIME = {"daytime_weight": Parameter(0.692, 0.5, 1, "weight of Tmax in the daytime temperature")}
_ARIDITY = {"aridity": Parameter(0.0, 0, 0.15, "a of the greatest deficit in kPa-1; 0.08 in arid places")}
_DARK = {
    "dark_clearness": Parameter(
        DARK_CLEARNESS, 0, 1, "the clearness that stands for the cloud in polar night"
    )
}
_SKY = {
    "longwave_c": Parameter(0.043, 0.001, 1, "C of the cloudy sky's emissivity"),
    "longwave_d": Parameter(8.07, 1, 20, "D of the cloudy sky's emissivity"),
    **_DARK,
}
_GROUND = {**_SKY, "emissivity": Parameter(0.97, 0.5, 1, "long-wave emissivity of the surface")}

_OF_THE_AIR = {
    "mean_temperature": Needs(requires=_TEMPERATURE),
    "daytime_temperature": Needs(requires=_TEMPERATURE, parameters=_DAYTIME),
    "max_vapour_deficit": Needs(requires=_TEMPERATURE, optional=(_HUMIDITY, _RAIN), parameters=_ARIDITY),
    "daytime_vapour_deficit": Needs(
        requires=_TEMPERATURE, optional=(_HUMIDITY, _RAIN), parameters=_ARIDITY | _DAYTIME
    ),
    "vapour_deficit": Needs(requires=_TEMPERATURE, optional=(_HUMIDITY,)),
}
LONGWAVE = {
    "downward_longwave": Needs(requires=_TEMPERATURE, optional=(_CLOUD,), parameters=_SKY),
    "upward_longwave": Needs(requires=_TEMPERATURE, optional=(_CLOUD,), parameters=_GROUND),
    "net_longwave": Needs(requires=_TEMPERATURE, optional=(_CLOUD,), parameters=_GROUND),
    "net_radiation": Needs(requires=_TEMPERATURE, optional=(_CLOUD, _ALBEDO), parameters=_GROUND),
    ET0: Needs(
        requires=_TEMPERATURE,
        optional=(_HUMIDITY, ("wind",), ("pressure",), ("elevation",), _CLOUD),
        parameters=_DARK,
        stand_ins={
            "vapour_pressure": "Tmin as the dew point, in evapotranspiration",
            "wind": f"{USUAL_WIND:g} m s-1 at 2 m",
            "pressure": "from elevation",
            "elevation": STAND_INS["elevation"][None],
        },
    ),
}
"""The outputs that hold long-wave radiation."""

PAR_RATIOS = {"par_fraction": "par", "photons_per_mj": "par_photons"}
"""The parameters of the constant method, with the bands that the spectral one puts in their place."""
CLEAR_OUTPUTS = {f"clear_sky_{band}": band for band in (*BAND_OUTPUTS, *PAR_RATIOS.values())}
_LOSS = Parameter(INFRARED_LOSS, 0, 0.9, "what the thickest cloud takes from the infrared, beside the rest")
_UNDER_CLOUD = Needs(optional=CLEAR_SKY, parameters={"infrared_loss": _LOSS})

OUTPUT_NEEDS: Mapping[str, Needs] = {
    "clear_sky_radiation": Needs(optional=CLEAR_SKY),
    **_OF_THE_AIR,
    "net_shortwave": Needs(optional=(_ALBEDO,)),
    **LONGWAVE,
    **{f"{band}_radiation": _UNDER_CLOUD for band in BAND_OUTPUTS},
    **dict.fromkeys(CLEAR_OUTPUTS, Needs(optional=CLEAR_SKY)),
}
WITHOUT_WEATHER = frozenset(
    {"extraterrestrial_radiation", "day_length", "clear_sky_radiation", *_OF_THE_AIR, *CLEAR_OUTPUTS}
)
"""Outputs that have a value even where no model has input."""


ANCHOR_REACH = 30
"""Days on either side."""
ANCHOR = Needs(
    optional=(*CLEAR_SKY, ("climatology",)),
    parameters={"climatology_weight": Parameter(0.5, 0, 1, "how far the level moves to --climatology")},
)
FACTOR = "climatology_factor"
"""The map by calendar month that a baseline gives."""
FACTOR_RANGE = Parameter(1.0, 0.4, 2.5, "what a climatology multiplies an estimate by")


def output_needs(settings: ModelSettings) -> list[Needs]:
    """Those of the outputs asked for, and of the PAR method."""
    needs = [OUTPUT_NEEDS[name] for name in settings.variables if name in OUTPUT_NEEDS]
    return needs + [_UNDER_CLOUD] * (settings.par_method == "spectral")


def shared_parameters(settings: ModelSettings) -> dict[str, Parameter]:
    """The parameters that belong to no model."""
    found = dict(SHARED_PARAMETERS)
    for method in output_needs(settings):
        found |= method.parameters
    replaced = PAR_RATIOS if settings.par_method == "spectral" else {}
    return {name: spec for name, spec in found.items() if name not in replaced}


def refuse_idle_parameters(settings: ModelSettings) -> None:
    """Those that belong to no model, and would have no effect."""
    for name in PAR_RATIOS if settings.par_method == "spectral" else ():
        if name in settings.param:
            raise GridradError(f"The parameter {name} has no effect with --par-method spectral. Drop either.")
    for name in sorted(settings.param.keys() - shared_parameters(settings).keys()):
        if users := [output for output, method in OUTPUT_NEEDS.items() if name in method.parameters]:
            raise GridradError(
                f"The parameter {name} only acts on {', '.join(users)}. Add one to --variables, or drop it."
            )
