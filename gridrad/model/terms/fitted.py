"""The fitted models' skies, and every model's interval."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from gridrad.core.fused import seldom
from gridrad.core.types import Array
from gridrad.model.slab import Slab
from gridrad.model.table import FITTED, MODELS
from gridrad.model.terms.estimate import Estimate, by_model
from gridrad.model.terms.predictors import NEEDS, RAIN, predictor
from gridrad.physics import fitted
from gridrad.physics.clear_sky import ClearSky

_WIDER = 0.2
"""Added to the logits of an interval's two reaches where the model is outside what it was fitted on."""


def predictors(slab: Slab, names: Iterable[str]) -> dict[str, Any]:
    """Those for which the run has the inputs."""
    return {name: predictor(slab, name) for name in names if slab.tile.feeds.keys() >= NEEDS.get(name, set())}


def _heads(model: str, slab: Slab) -> dict[str, Array]:
    """The models of temperature and of rain share a network, which keeps their levels together."""
    dry = model == "fitted_temperature"
    network = slab.recipe.edition.coefficients.networks["fitted_rain" if dry else model]
    return network(predictors(slab, (name for name in network.predictors if not (dry and name in RAIN))))


def _logit(slab: Slab, model: str) -> Array:
    """NaN where a required input is."""
    logit = slab[f"{model}.heads"]["logit"]
    for name, *_ in MODELS[model].requires:
        logit = logit + 0 * slab[name]
    return logit


def weather_logit(slab: Slab) -> Array:
    """What temperature, rain and humidity say of the sky, by the best of their models."""
    if "precip" not in slab.tile.feeds:
        return _logit(slab, "fitted_temperature")
    logit = _logit(slab, "fitted_rain")
    if slab.piece("precip").gapless:
        return logit
    return seldom(
        np.isnan(logit) & np.isfinite(slab["temperature_range"]), _logit(slab, "fitted_temperature"), logit
    )


def brightest(slab: Slab, cloudless: ClearSky, mu: Array) -> Array:
    """Where the albedo is not known, a cold month stands for snow."""
    found = cloudless.total * fitted.headroom(mu)
    if not {"tmax", "tmin"} <= slab.tile.feeds.keys():
        return found
    gain, albedo = fitted.snow_gain(slab["usual_tmin"]), slab.given("albedo")
    return found * (gain if albedo is None else np.where(np.isnan(albedo), gain, 1))


def _sky(model: str, slab: Slab, brightest: Array) -> fitted.Sky:
    albedo = slab["albedo"] if "albedo" in slab.tile.feeds else None
    return fitted.Sky(brightest, _logit(slab, model), slab["cloudless"].total, albedo)


def _reach(slab: Slab, end: str, model: str) -> Any:
    """How far an end of the interval lies from the estimate, as a share of the way to 0 or to H0."""
    if model == "observed":
        return np.float32(0)
    logit = slab[f"{model}.heads"][end]
    if model in FITTED:
        logit = logit + np.float32(_WIDER) * slab[f"{model}.outside"]
    return fitted.logistic(logit)


def global_radiation_lower(slab: Slab, estimate: Estimate, global_radiation: Array) -> Array:
    return fitted.lower_end(global_radiation, 1 - by_model(estimate, partial(_reach, slab, "lower")))


def global_radiation_upper(
    slab: Slab, estimate: Estimate, global_radiation: Array, extraterrestrial_radiation: Array
) -> Array:
    share = by_model(estimate, partial(_reach, slab, "upper"))
    return fitted.upper_end(global_radiation, extraterrestrial_radiation, share)


TERMS: Mapping[str, Callable[..., Any]] = {
    **{
        term.__name__: term
        for term in (weather_logit, brightest, global_radiation_lower, global_radiation_upper)
    },
    **{f"{model}.heads": partial(_heads, model) for model in MODELS},
    **{f"{model.removeprefix('fitted_')}_sky": partial(_sky, model) for model in FITTED},
}
