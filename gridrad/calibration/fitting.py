"""Bounded least squares at one site, drawn towards the defaults as far as the data are few."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from gridrad.calibration.sites import Site, only, predict
from gridrad.core.days import GREGORIAN, year_month_day
from gridrad.core.types import Array
from gridrad.model.recipe import Recipe
from gridrad.model.table import MODELS
from gridrad.runs.spreading import Fit

FEWEST_VALUES = 10
OBSERVED = "observed"

_PRIOR_EFFECT = 0.1
"""One prior standard deviation of a parameter alters the result by this share of the measured mean."""
_FREEDOM = 3
"""The prior's degrees of freedom."""
_MONTHLY_PRIOR = 0.5
"""The same for a month's departure from the site's overall value, as a share of the above."""
_DAYS_PER_SAMPLE = 4
"""Errors persist from day to day, so this many days count as one independent sample."""
_STEP = 3e-4
"""Of finite differences, as a share of a parameter's range; well above float32's rounding."""
_SHARED_TARGETS = {"par_fraction": "par", "photons_per_mj": "par_photons"}


@dataclass(frozen=True)
class Stage:
    """Parameters that are fitted together, to the measurements of one output."""

    owner: str
    """A model, ``diffuse.METHOD``, or a shared parameter."""
    variable: str
    keys: tuple[str, ...]


def owner_of(key: str) -> str:
    return key.rpartition(".")[0] or key


def stages(recipe: Recipe) -> list[Stage]:
    """What can be fitted: each parameter that has a default and that the user has not set."""
    given, owned = recipe.settings.param, dict[str, list[str]]()
    for key, spec in recipe.parameters.items():
        if spec.default is not None and not {key, key.rpartition(".")[2]} & set(given):
            owned.setdefault(owner_of(key), []).append(key)
    targets = {
        **dict.fromkeys(recipe.models, "global_radiation"),
        f"diffuse.{recipe.diffuse}": "diffuse_radiation",
        **_SHARED_TARGETS,
    }
    return [Stage(owner, target, tuple(owned[owner])) for owner, target in targets.items() if owner in owned]


def usable(site: Site, recipe: Recipe, model: str) -> Array:
    """Where a model of the recipe has the inputs on which a run would use it."""
    found = np.ones((len(site.days), len(site.lat)), bool)
    for group in recipe.requires(MODELS[model]):
        found &= ~np.all(np.broadcast_arrays(*(np.isnan(site.input(name)) for name in group)), axis=0)
    return found


def fit_site(site: Site, recipe: Recipe, *, monthly: bool = False, days: Array | None = None) -> Fit:
    """Every stage that the site has measurements for, on the ``days`` that are True.

    Diffuse radiation and PAR are fitted from measured global radiation where the site has it, so that
    their parameters hold whichever model gives global radiation.
    """
    fit = Fit()
    for stage in stages(recipe):
        if stage.variable not in site.measured:
            continue
        place, target, method = site, site.measured[stage.variable], only(recipe, stage.variable)
        if stage.owner in recipe.models:
            method = only(recipe, stage.variable, models=(stage.owner,))
            target = np.where(usable(site, recipe, stage.owner), target, np.nan)
        elif np.isfinite(target + (total := site.measured.get("global_radiation", np.nan))).any():
            place = replace(site, weather={**site.weather, "global_radiation": np.asarray(total)})
            method = replace(method, models=(OBSERVED,), provided=method.provided | {"global_radiation"})
        if np.isfinite(target).sum() >= FEWEST_VALUES:
            target = target if days is None else np.where(days[:, None], target, np.nan)
            for key, values, count in _Problem(place, method, stage, target, fit.values).solve(monthly):
                fit.values[key], fit.counts[key] = values, count
    return fit


class _Problem:
    """One stage at one site. Parameters are arrays shaped (1 or 12 months, parameters)."""

    def __init__(
        self, site: Site, recipe: Recipe, stage: Stage, target: Array, settled: Mapping[str, Array]
    ) -> None:
        self.site, self.recipe, self.variable, self.keys = site, recipe, stage.variable, stage.keys
        self.settled = {key: values[:, None, None] for key, values in settled.items()}
        self.target, self.valid = target, np.isfinite(target)
        months = year_month_day(site.days, GREGORIAN)[1] - 1
        self.months = np.broadcast_to(months[:, None], target.shape)
        self._last: tuple[Array, Array, Array]
        """The values that were evaluated last, with their errors and derivatives."""

    def _each(self, attribute: str) -> Array:
        return np.array([getattr(self.recipe.parameters[key], attribute) for key in self.keys], float)

    def _defaults(self) -> Array:
        return np.stack(
            np.broadcast_arrays(*(np.atleast_1d(self.recipe.params[k]) for k in self.keys)), axis=1
        )

    def _evaluate(self, values: Array) -> tuple[Array, Array]:
        """The errors of the valid values, and their derivatives by each parameter."""
        step = _STEP * (self._each("high") - self._each("low"))
        step = np.where(values + step > self._each("high"), -step, step)
        trials = values[:, :, None] + step[:, :, None] * np.eye(len(self.keys), len(self.keys) + 1, 1)
        params = {key: trials[:, i, None] for i, key in enumerate(self.keys)}
        result = predict(self.site, self.recipe, self.settled | params)[self.variable][self.valid].astype(
            float
        )
        slopes = (result[:, 1:] - result[:, :1]) / step[self.months[self.valid] % len(values)]
        return result[:, 0] - self.target[self.valid], np.nan_to_num(slopes)

    def solve(self, monthly: bool) -> Iterator[tuple[str, Array, int]]:
        errors, slopes = self._evaluate(self._defaults())
        self.valid[self.valid] = known = np.isfinite(errors)
        if known.sum() < FEWEST_VALUES // 2:  # cross-validation holds some back
            return
        size = float(np.mean(self.target[self.valid]))
        effect = np.sqrt(np.mean(slopes[known] ** 2, axis=0))
        span = self._each("high") - self._each("low")
        jumps = np.abs(slopes).max(axis=0) * span * _STEP > 0.1 * size  # a threshold has no slope to follow
        matters = (effect * span > 1e-3 * size) & ~jumps
        if size <= 0 or not matters.any():
            return
        self.keys = tuple(key for key, kept in zip(self.keys, matters, strict=True) if kept)
        prior = np.minimum(_PRIOR_EFFECT * size / effect[matters], span[matters] / 4)
        values, noise = self._defaults(), _rms(errors[known])
        self._last = values, errors[known], slopes[known][:, matters]
        # The errors left after a fit say how far the data can be trusted. The prior has Student's heavy
        # tails, so it widens where the data insist on values far from the defaults.
        width = 1.0
        for _ in range(5):
            assumed, before = max(noise, 0.005 * size), width
            values, noise = self._minimise(self._defaults(), width * prior, assumed, shifts=1, start=values)
            distance = np.sum(((values - self._defaults()).mean(axis=0) / prior) ** 2)
            width = max(1.0, float(np.sqrt((_FREEDOM + distance) / (_FREEDOM + len(prior)))))
            if max(noise, 0.005 * size) / width > 0.85 * assumed / before:
                break
        if monthly:
            centre = np.broadcast_to(values, (12, len(self.keys)))
            values, _ = self._minimise(centre, _MONTHLY_PRIOR * prior, max(noise, 0.005 * size), shifts=12)
        for key, column in zip(self.keys, values.T, strict=True):
            yield key, column, int(known.sum())

    def _minimise(
        self, centre: Array, prior: Array, noise: float, shifts: int, start: Array | None = None
    ) -> tuple[Array, float]:
        """The best values, which differ from ``centre`` by one shift or by one a month, and their RMSE."""
        from scipy.optimize import least_squares

        low, high, count = self._each("low"), self._each("high"), len(self.keys)
        weight = 1 / (noise * np.sqrt(_DAYS_PER_SAMPLE))
        group = self.months[self.valid] % shifts

        def values_at(x: Array) -> Array:
            return np.clip(centre + x.reshape(shifts, count) * prior, low, high)

        def system(x: Array) -> tuple[Array, Array]:
            if not np.allclose(values := values_at(x), self._last[0], rtol=1e-8, atol=1e-10):
                self._last = values, *self._evaluate(values)
            _, errors, slopes = self._last
            jacobian = np.zeros((len(errors), shifts, count))
            jacobian[np.arange(len(errors)), group] = slopes * (prior * weight)
            return np.append(errors * weight, x), np.vstack(
                [jacobian.reshape(len(errors), -1), np.eye(len(x))]
            )

        # least_squares sizes its first step by the start's length, so the unknowns are counted from 1.
        lowest, highest = ((bound - centre).reshape(-1, shifts, count) / prior for bound in (low, high))
        found = least_squares(
            lambda x: system(x - 1)[0],
            np.ones(shifts * count) + (0 if start is None else ((start - centre) / prior).mean(axis=0)),
            lambda x: system(x - 1)[1],
            bounds=(lowest.max(axis=0).ravel() + 1 - 1e-6, highest.min(axis=0).ravel() + 1 + 1e-6),
            ftol=1e-4,
            xtol=1e-4,
            max_nfev=30,
        )
        return values_at(found.x - 1), _rms(found.fun[: len(group)]) / weight


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
