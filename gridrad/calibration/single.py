"""Radiation for one station's series, calibrated on its own measured days."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from gridrad.calibration.crossvalidation import leave_days_out
from gridrad.calibration.fitting import fit_site
from gridrad.calibration.sites import Site, only, predict
from gridrad.core.errors import GridradError
from gridrad.core.types import Array
from gridrad.model.recipe import Recipe, make_recipe
from gridrad.model.settings import ModelSettings
from gridrad.runs.spreading import Anchor, Spread
from gridrad.stations.screening import screen
from gridrad.stations.station import Station

ENOUGH_DAYS = 30
_GLOBAL = "global_radiation"


@dataclass(frozen=True, eq=False)
class Estimated:
    values: Array
    """MJ m-2 d-1 on the station's days; NaN where no model has its inputs."""
    recipe: Recipe
    measured_days: int
    """The measurements that passed screening; 0 if they were not asked for."""
    calibrated: bool = False
    params: dict[str, float] = field(default_factory=dict)
    rmse_before: float = math.nan
    rmse_after: float = math.nan
    """Cross-validated; NaN if there were too few measured days."""
    fitted: dict[str, Array] = field(default_factory=dict)
    """The parameters as ``predict`` takes them."""


def estimate_station(
    station: Station, model: str = "auto", *, calibrate: bool = True, settings: ModelSettings | None = None
) -> Estimated:
    """Estimates from the weather alone, calibrated if there are enough measured days and that helps.

    ``settings``, if given, replace ``model``.
    """
    if math.isnan(station.lat):
        raise GridradError(f"{station.origin} gives no latitude. Add it to the file's header.")
    site = _site(screen(station)[0] if calibrate else station)
    measured = site.measured.get(_GLOBAL, np.full((len(site.days), 1), np.nan))
    site, count = replace(site, measured={_GLOBAL: measured}), int(np.isfinite(measured).sum()) * calibrate
    whole = _recipe(station, settings or ModelSettings(model=model), site.weather)
    recipe = only(whole, _GLOBAL)
    plain = Estimated(predict(site, recipe, {})[_GLOBAL].ravel(), whole, count)
    if count < ENOUGH_DAYS or not (fit := fit_site(site, recipe)).values:
        return plain
    defaults = {key: np.atleast_1d(recipe.params[key]) for key in fit.values}
    spread = Spread([Anchor(site.name, station.lat, station.lon, fit)], defaults, 1000, 1)
    score = next(each for each in leave_days_out(recipe, [site], spread, monthly=False) if not each.model)
    plain = replace(plain, rmse_before=score.before.rmse, rmse_after=score.after.rmse)
    if not score.helps:
        return plain
    fitted = {key: own[:, None, None] for key, own in fit.values.items()}
    values = predict(site, recipe, fitted)[_GLOBAL]
    params = {key: float(own.mean()) for key, own in fit.values.items()}
    return replace(plain, values=values.ravel(), calibrated=True, params=params, fitted=fitted)


def further_outputs(
    station: Station, observed: Array, estimated: Estimated | None, settings: ModelSettings
) -> dict[str, Array]:
    """The settings' variables, from ``observed`` global radiation, and else by the estimate's models."""
    site = _site(station)
    site = replace(site, weather={**site.weather, _GLOBAL: observed[:, None]})
    if estimated is None:
        recipe = _recipe(station, settings.model_copy(update={"preset": ()}), site.weather, estimating=False)
    elif np.isnan(observed).all():
        recipe = estimated.recipe
    else:
        own = estimated.recipe
        recipe = replace(own, models=("observed", *own.models), provided=own.provided | {_GLOBAL})
    found = predict(site, recipe, estimated.fitted if estimated else {})
    return {name: values.ravel() for name, values in found.items()}


def _site(station: Station) -> Site:
    if math.isnan(station.lon):  # without it no elevation can be looked up, so sea level stands in
        station = replace(station, elevation=float(np.nan_to_num(station.elevation)))
    return Site.of(station)


def _recipe(
    station: Station, settings: ModelSettings, provided: Collection[str], *, estimating: bool = True
) -> Recipe:
    try:
        return make_recipe(settings, provided, estimating=estimating)
    except GridradError as error:
        raise GridradError(f"{station.origin}: {error}") from None
