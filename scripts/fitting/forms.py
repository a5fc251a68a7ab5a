"""Each network's predictors and size, and the cases that it is fitted on.

gridrad/model/terms/predictors.py defines the predictors.
"""

from typing import NamedTuple

from gridrad.model.table import FITTED, MODELS
from gridrad.model.terms import predictors
from scripts.changes import (
    Change,
    as_a_cell,
    both,
    monthly,
    partly_sea,
    pieces,
    shifted,
    unchanged,
    unrelated_range,
)
from scripts.stations import HUMIDITY, TR, T


class Case(NamedTuple):
    """Inputs, their weight in a fit, and a change made to them."""

    inputs: tuple[str, ...]
    weight: float = 1.0
    change: Change = unchanged

    def model(self, network: str) -> str:
        """The model that runs a network on these inputs."""
        return "fitted_temperature" if network == "fitted_rain" and "precip" not in self.inputs else network


class Form(NamedTuple):
    predictors: list[str]
    units: int
    decay: float
    """The weight of the squared coefficients in the loss."""
    cases: list[Case]
    steps: int = 10_000
    order: tuple[float, float] = (15.0, 0.015)
    """The weight in the loss of a pair of days in the wrong order, and the least rise of its logit."""


SLOW = frozenset({"polar", "summer", "autumn", "thin", "high", "summit", "usually_humid"})
_COAST, _SEA = partly_sea(0.1, 0.9), partly_sea(0, 0.05)


def _weather_cases(inputs: tuple[str, ...], share: float) -> list[Case]:
    grids = ((0.3, as_a_cell), (0.2, both(_COAST, as_a_cell)), (0.15, _COAST), (0.35, both(_SEA, as_a_cell)))
    cases = [
        Case(inputs),
        *(Case(inputs, weight, change) for weight, change in grids),
        *(Case(inputs, weight, pieces(days)) for days, weight in ((1, 0.04), (3, 0.12), (7, 0.05))),
        *(Case(inputs, 0.07, monthly(interpolated=joined)) for joined in (False, True)),
    ]
    return [
        Case(inputs + more, share * part * case.weight, case.change)
        for more, part in (((), 1), (HUMIDITY, 0.5))
        for case in cases
    ]


_RAIN_CASES = [
    Case(TR, 0.05, monthly("precip")),
    Case(TR, 0.05, monthly("precip", interpolated=True)),
    Case(TR, 0.04, shifted("precip", 1)),
    Case(TR, 0.03, shifted("precip", -1)),
]


def _sky_cases(name: str) -> list[Case]:
    alone = (name,)
    gridded = (_COAST, _SEA, both(_SEA, as_a_cell), as_a_cell)
    return [
        Case(alone),
        Case((name, "precip"), 0.1),
        *(Case(alone + others, 0.5) for others in (T, TR, TR + HUMIDITY)),
        *(Case(alone + others, 0.06, change) for others in (T, TR) for change in gridded),
        *(Case(alone + others, 0.25, unrelated_range) for others in (T, TR)),
        *(Case(alone + others, 0.05, pieces(3)) for others in ((), TR)),
        *(Case(alone + others, 0.06, monthly(interpolated=j)) for others in ((), TR) for j in (False, True)),
        *(Case(alone + others, 0.08, monthly(name)) for others in (T, TR)),
    ]


_WEATHER = [*predictors.PLACE, *predictors.TEMPERATURE, *predictors.HUMIDITY]
_BESIDE_THE_SKY = ["sun", "high", "gauge", "wet", "heavy", "wet_before", "wet_after", "hygrometer", "humid"]


def _published(name: str) -> Form:
    """The interval alone, with and without the weather that the model can do without."""
    needed = tuple(group[0] for group in MODELS[name].requires)
    more = {"angstrom": ("cloud",), "choudhury": ("cloud", "tmin"), "thornton_running": TR}
    cases = [Case(needed), *([Case(more[name])] if name in more else [])]
    return Form(["sun", "thin", "clearness", *["no_sunshine"] * (name == "angstrom")], 4, 1e-3, cases, 2_000)


FORMS = {
    "fitted_rain": Form(
        [*_WEATHER, *predictors.RAIN],
        32,
        1e-3,
        _weather_cases(T, 0.7) + _weather_cases(TR, 1) + _RAIN_CASES,
        30_000,
        (30.0, 0.025),
    ),
    "fitted_cloud": Form(
        [*_BESIDE_THE_SKY, *predictors.CLOUD, *predictors.BESIDE["cloud"]], 10, 2e-3, _sky_cases("cloud")
    ),
    "fitted_sunshine": Form(
        [*_BESIDE_THE_SKY, *predictors.SUNSHINE, *predictors.BESIDE["sunshine"]],
        10,
        2e-3,
        _sky_cases("sunshine"),
    ),
    **{name: _published(name) for name in MODELS if name not in FITTED and name != "observed"},
}
"""In the order of fitting. The first serves fitted_temperature too, and the next two draw on it."""
