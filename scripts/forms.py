"""The terms of the fitted models, and the cases that they are fitted on.

gridrad/model/terms/predictors.py defines each predictor. A switch comes first in its product, so that the
rest is not computed where it is off. Predictors that vary by row alone come early, while sums are small.
"""

from typing import NamedTuple

from scripts.sampling import Case
from scripts.stations import monthly, pieces, shifted


class Form(NamedTuple):
    clear: dict[str, float]
    """The terms of the clear sky's logarithm, with the values that they are drawn to."""
    logit: list[str]
    ridge: float
    cases: list[Case]
    switches: list[str]
    """Predictors that change the size of the errors."""


def _when(switch: str, terms: str) -> list[str]:
    return [switch if term == "1" else f"{switch}*{term}" for term in terms.split()]


T = ("tmax", "tmin")
TR = (*T, "precip")
HUMIDITY = ("vapour_pressure",)


def _short(inputs: tuple[str, ...]) -> list[Case]:
    return [Case(inputs, weight, pieces(days)) for days, weight in ((1, 0.05), (3, 0.1), (7, 0.05))]


_CLEAR = {"path": -0.215, "night": -0.002}
_HUMID = (
    "1 humid usually_humid usually_humid*usually_humid vapour_before vapour_after*vapour_after excess usual"
)
_ENDS = [*_when("no_before", "1 excess"), *_when("no_after", "1 excess")]

_TEMPERATURE = Form(
    _CLEAR,
    [
        "1",
        *_when("sun", "1 polar summit"),
        *_when("range", "1 polar"),
        *_when("night", "1 sun night"),
        *_when("tmax_after", "1 tmin_before excess"),
        *_when("tmax_before", "1 excess"),
        *_when("tmin_before", "1 tmin_before"),
        *_when("tmin_after", "1 tmin_after excess"),
        *("usual", "range_before", "tmax_step_before", "tmax_step_after"),
        *_when("hygrometer", _HUMID),
        *_ENDS,
        *_when("brief", "1 range usual"),
        *_when("monthly", "1 range"),
    ],
    3e-3,
    [
        Case(T),
        Case(T + HUMIDITY, 0.7),
        *_short(T),
        Case(T + HUMIDITY, 0.05, pieces(3)),
        Case(T, 0.1, monthly()),
    ],
    ["brief", "monthly", "hygrometer"],
)

_RAIN = Form(
    _CLEAR,
    [
        "1",
        *_when("sun", "1 polar"),
        *_when("summit", "1 sun"),
        *_when("range", "1 polar"),
        *_when("night", "1 sun night"),
        *_when("tmax_after", "1 tmax_after night"),
        *_when("tmax_before", "1 excess"),
        *_when("tmin_after", "1 tmin_after excess"),
        *("usual", "tmin_before", "tmax_step_before", "rainy", "wet_after"),
        *_when("wet", "1 wet rainy excess"),
        *_when("heavy", "1 sun range"),
        *_when("hygrometer", _HUMID + " wet"),
        *_ENDS,
        *_when("brief", "1 usual rainy"),
        *_when("monthly", "1 range"),
        *_when("monthly_rain*wet", "1 wet excess"),
    ],
    3e-3,
    [
        Case(TR),
        Case(TR + HUMIDITY, 0.7),
        *_short(TR),
        Case(TR + HUMIDITY, 0.05, pieces(3)),
        Case(TR, 0.1, monthly()),
        Case(TR, 0.1, monthly("precip")),
        Case(TR, 0.06, shifted("precip", 1)),
        Case(TR, 0.04, shifted("precip", -1)),
    ],
    ["brief", "monthly", "hygrometer", "wet"],
)


def _sky_cases(name: str) -> list[Case]:
    alone = (name,)
    return [
        Case(alone),
        *(Case(alone + others, 0.4) for others in (T, TR, TR + HUMIDITY)),
        Case(alone, 0.15, monthly()),
        Case(alone + TR, 0.15, monthly(name)),
    ]


_CLOUD = Form(
    {"1": 0.03},
    [
        *("1", "sun", "thin", "cloud", "cloud*cloud"),
        *_when("thermometer", "1 weather cloud snow"),
        *_when("monthly_cloud", "1 cloud thermometer thermometer*weather"),
    ],
    1e-2,
    _sky_cases("cloud"),
    ["thermometer", "monthly_cloud"],
)

_SUNSHINE = Form(
    {"1": 0.03},
    [
        *("1", "thin", "thin*sun", "sunshine", "sunshine*sunshine", "glimpse"),
        *_when("thermometer", "1 weather weather*glimpse sunshine snow snow*sunshine"),
        *_when("monthly_sunshine", "1 sunshine thermometer thermometer*weather"),
    ],
    1e-2,
    _sky_cases("sunshine"),
    ["monthly_sunshine"],
)

FORMS = {
    "fitted_temperature": _TEMPERATURE,
    "fitted_rain": _RAIN,
    "fitted_cloud": _CLOUD,
    "fitted_sunshine": _SUNSHINE,
}
"""In the order of fitting: the last two draw on the first two."""

PUBLISHED = {
    "angstrom": ([Case(("sunshine",)), Case(("cloud",), 0.5)], ["no_sunshine"]),
    "choudhury": ([Case(("cloud",), 0.5), Case(("cloud", "tmin"))], []),
    "ritchie": ([Case(T)], []),
    "hargreaves": ([Case(T)], []),
    "bristow_campbell": ([Case(T)], []),
    "thornton_running": ([Case(T, 0.5), Case(TR)], []),
    "supit": ([Case(("cloud", *T))], []),
}
"""The cases and switches for the published models' intervals."""

INTERVAL = ["1", "sun", "thin", "clearness", "clearness*sun", "clearness*clearness"]
DIFFUSE = _when("bright*bright", "1 sun bright bright*bright")
"""Added to 1, so that the dullest days are wholly diffuse."""
DIFFUSE_SWITCHES = ("monthly", "monthly_cloud", "monthly_sunshine")
