"""The tables of models, diffuse methods and presets. Help, validation and ``auto`` read them."""

from collections.abc import Mapping

from gridrad.model.method import CLEAR_SKY, PRESSURE, Method, Parameter
from gridrad.physics import diffuse, fitted, published

_CLOUD_TO_SUNSHINE = {
    "cloud_weight": Parameter(1.0, 0.1, 2, "weight of cloud when it stands in for sunshine"),
    "sunshine_weight": Parameter(1.0, 0.1, 2, "weight of relative sunshine in the same relation"),
}

_CALIBRATION = {
    "clear_scale": Parameter(1.0, 0.6, 1.3, "factor on the clear sky"),
    "cloud_offset": Parameter(0.0, -2, 2, "added to the logit of the cloud factor; positive is brighter"),
    "cloud_gain": Parameter(1.0, 0.3, 2.5, "factor on that logit; above 1 widens the day-to-day contrast"),
}
_TEMPERATURE = (("tmax",), ("tmin",))
_WEATHER = ("tmax", "tmin", "precip", "vapour_pressure")
_MONTH_AROUND = dict.fromkeys(_WEATHER, (15, 15))
_CLEAR_SKY_AND_HUMIDITY = (*CLEAR_SKY, ("vapour_pressure",))
_CLEAR_SKY_AND_WEATHER = (*CLEAR_SKY, *((name,) for name in _WEATHER))

MODELS: Mapping[str, Method] = {
    "observed": Method(
        published.observed,
        "global radiation is an input",
        requires=(("global_radiation",),),
        code=1,
        gives_radiation=True,
    ),
    "angstrom": Method(
        published.angstrom,
        "linear in relative sunshine",
        requires=(("sunshine", "cloud"),),
        parameters={
            "a": Parameter(0.25, 0, 1, "clearness of an overcast day"),
            "b": Parameter(0.50, 0, 1, "clearness that full sunshine adds"),
            **_CLOUD_TO_SUNSHINE,
        },
        code=2,
    ),
    "choudhury": Method(
        published.tuned_choudhury,
        "cloud, ozone, water vapour and aerosol",
        requires=(("cloud",),),
        optional=(*CLEAR_SKY, ("cloud_optical_depth",)),
        parameters={
            "clear_sky_scale": Parameter(1.0, 0.6, 1.3, "factor on the clear sky"),
            "cloud_exponent": Parameter(1.0, 0.3, 4, "power to which the cloud fraction is raised"),
        },
        code=3,
    ),
    "ritchie": Method(
        published.ritchie,
        "temperature range and air mass",
        requires=_TEMPERATURE,
        optional=(PRESSURE,),
        parameters={
            "k": Parameter(2.4, 0.1, 10, "steepness of the rise around T0"),
            "t0": Parameter(None, 0.1, 50, "T0 itself, degC"),
            "t0_intercept": Parameter(3.5, 0.1, 30, "T0 at a 31-day mean range of zero, degC"),
            "t0_slope": Parameter(0.45, 0, 2, "rise of T0 with the 31-day mean range"),
        },
        context={"tmax": (15, 15), "tmin": (15, 15)},
        code=4,
    ),
    "hargreaves": Method(
        published.hargreaves,
        "root of the temperature range",
        requires=_TEMPERATURE,
        optional=(("elevation",),),
        parameters={"k": Parameter(0.16, 0.05, 0.4, "0.16 inland, 0.19 on coasts")},
        code=5,
    ),
    "bristow_campbell": Method(
        published.bristow_campbell,
        "saturating in the temperature range",
        requires=_TEMPERATURE,
        parameters={
            "a": Parameter(0.749, 0.4, 1, "A, the clearness of a clear day"),
            "b": Parameter(0.0983, 0.001, 1, "B at a 31-day mean range of zero"),
            "c": Parameter(1.39, 0.5, 4, "C, the exponent of the range"),
            "b_decay": Parameter(0.0653, 0, 0.5, "fall of log B with the 31-day mean range, per degC"),
        },
        context={"tmax": (15, 15), "tmin": (15, 15)},
        code=6,
    ),
    "thornton_running": Method(
        published.thornton_running,
        "temperature range, wet days and humidity, as in MTCLIM and Daymet",
        requires=_TEMPERATURE,
        optional=(PRESSURE, ("precip",), ("vapour_pressure",)),
        parameters={
            "nadir": Parameter(0.870, 0.6, 1, "transmittance of clear, dry air straight up from sea level"),
            "b0": Parameter(0.031, 0, 0.3, "B at a large 30-day mean range"),
            "b1": Parameter(0.201, 0, 2, "what B gains at a 30-day mean range of zero"),
            "b2": Parameter(0.185, 0, 1, "fall of that gain with the 30-day mean range, per degC"),
            "wet_factor": Parameter(0.75, 0.3, 1, "factor on wet days"),
            "wet_threshold": Parameter(0.0, 0, 10, "precipitation above which a day is wet, mm"),
        },
        context={"tmax": (29, 0), "tmin": (29, 0)},
        code=7,
    ),
    "supit": Method(
        published.supit,
        "cloud and temperature range",
        requires=(("cloud",), *_TEMPERATURE),
        parameters={
            "a": Parameter(0.0814, 0, 0.3, "weight of the root of the temperature range"),
            "b": Parameter(0.426, 0, 1, "weight of the root of the clear share of the sky"),
            "d": Parameter(1.42, -5, 5, "constant, MJ m-2 d-1"),
        },
        code=8,
        gives_radiation=True,
    ),
    "fitted_temperature": Method(
        fitted.temperature,
        "gridrad's own, from the temperatures of the day and of the days around it",
        requires=_TEMPERATURE,
        optional=_CLEAR_SKY_AND_HUMIDITY,
        parameters=_CALIBRATION,
        context=_MONTH_AROUND,
        code=9,
    ),
    "fitted_rain": Method(
        fitted.rain,
        "gridrad's own, from temperature and precipitation",
        requires=(*_TEMPERATURE, ("precip",)),
        optional=_CLEAR_SKY_AND_HUMIDITY,
        parameters=_CALIBRATION,
        context=_MONTH_AROUND,
        code=10,
    ),
    "fitted_cloud": Method(
        fitted.cloud,
        "gridrad's own, from cloud and any other weather",
        requires=(("cloud",),),
        optional=_CLEAR_SKY_AND_WEATHER,
        parameters=_CALIBRATION,
        context={"cloud": (15, 15), **_MONTH_AROUND},
        code=11,
    ),
    "fitted_sunshine": Method(
        fitted.sunshine,
        "gridrad's own, from sunshine and any other weather",
        requires=(("sunshine",),),
        optional=_CLEAR_SKY_AND_WEATHER,
        parameters=_CALIBRATION,
        context={"sunshine": (15, 15), **_MONTH_AROUND},
        code=12,
    ),
}

_FROM_TEMPERATURE = ("fitted_temperature", "ritchie", "hargreaves", "bristow_campbell", "thornton_running")

AUTO: tuple[tuple[str, ...], ...] = (
    ("observed",),
    ("fitted_sunshine", "angstrom"),
    ("fitted_cloud", "choudhury", "supit"),
    ("fitted_rain", *_FROM_TEMPERATURE),
    _FROM_TEMPERATURE,
)
"""The places in ``auto``'s order, best first.

The first model of a place fills it, unless the user gives a parameter or an input that only a later one has.
"""

_SCALE = {"diffuse_scale": Parameter(1.0, 0.5, 1.5, "factor on the diffuse share, which stays at most 1")}

DIFFUSE: Mapping[str, Method] = {
    "auto": Method(
        diffuse.automatic,
        "sky for the fitted models and choudhury, else collares_pereira",
        parameters=_SCALE,
    ),
    "sky": Method(
        diffuse.by_sky,
        "the clear sky's own scattered light, and the cloud's",
        optional=CLEAR_SKY,
        parameters=_SCALE,
    ),
    "collares_pereira": Method(diffuse.collares_pereira, "quartic in clearness", parameters=_SCALE),
    "de_jong": Method(diffuse.de_jong, "piecewise in clearness, as in SUCROS and WOFOST", parameters=_SCALE),
    "bristow_campbell": Method(
        diffuse.bristow_campbell,
        "exponential in clearness",
        parameters={
            "diffuse_a": Parameter(1.234, 0.1, 20, "A, the steepness"),
            "max_clearness": Parameter(None, 0.41, 1, "B of the one-parameter form; it replaces A and B"),
            "diffuse_b": Parameter(0.894, 0.41, 1.5, "B, the clearness at which no diffuse light is left"),
        },
    ),
    "sunshine": Method(
        diffuse.sunshine,
        "linear in relative sunshine",
        requires=(("sunshine", "cloud"),),
        parameters={
            "diffuse_a": Parameter(0.965, 0, 1.5, "diffuse share of an overcast day"),
            "diffuse_b": Parameter(-0.834, -1.5, 0, "its change with full sunshine"),
            **_CLOUD_TO_SUNSHINE,
        },
    ),
}

DEFAULT_DIFFUSE = "collares_pereira"
"""What the diffuse method ``auto`` comes to unless one of ``BY_SKY`` is in use."""

FITTED = frozenset(name for name in MODELS if name.startswith("fitted_"))
"""gridrad's own models, whose values may improve from one edition to the next."""

BY_SKY = FITTED | {"choudhury"}

SHARED_PARAMETERS: Mapping[str, Parameter] = {
    "par_fraction": Parameter(0.50, 0.2, 0.8, "PAR energy over global radiation"),
    "photons_per_mj": Parameter(2.105, 1, 3.5, "mol of PAR photons per MJ of global radiation"),
}
"""Parameters that apply whatever the model."""
