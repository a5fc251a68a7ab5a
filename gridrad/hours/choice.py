"""What ``step`` means, for runs and for ``gridrad.estimate`` alike."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gridrad.core.errors import GridradError
from gridrad.core.variables import AIR_TEMPERATURE
from gridrad.hours.course import SPLITS
from gridrad.hours.descriptions import IN_STEPS
from gridrad.hours.equations import HOURLY_BRISTOW_CAMPBELL
from gridrad.hours.settings import ERBS, STEPS_PER_DAY, StepSettings
from gridrad.hours.steps import Steps
from gridrad.model.recipe import Recipe


def check_steps(settings: StepSettings) -> None:
    """Refuse what needs steps without them, and what has none with them."""
    if not settings.step and settings.diffuse == ERBS:
        raise GridradError(
            f"The diffuse method '{ERBS}' splits hours. Add --step 1h, or choose a daily method."
        )
    if not settings.step and AIR_TEMPERATURE in settings.variables:
        raise GridradError(f"The output '{AIR_TEMPERATURE}' is a course through the day. Add --step 1h.")
    for name in settings.variables:
        if settings.step and name not in IN_STEPS:
            raise GridradError(
                f"The output '{name}' has one value a day, so --step cannot give it. Write it in a run of "
                f"its own, or choose from: {', '.join(IN_STEPS)}."
            )


def with_hourly_parameters(recipe: Recipe) -> Recipe:
    """Bristow and Campbell's coefficients for hours, where nothing has replaced those for days."""
    params = dict(recipe.params)
    for name, value in HOURLY_BRISTOW_CAMPBELL.items():
        key = f"diffuse.bristow_campbell.{name}"
        untouched = isinstance(params.get(key), float) and params[key] == recipe.parameters[key].default
        if untouched and not {key, name} & set(recipe.settings.param):
            params[key] = value
    return replace(recipe, params=params)


def steps_of(settings: StepSettings, recipe: Recipe, days: range) -> Steps:
    split = ERBS if settings.diffuse == ERBS else recipe.diffuse if recipe.diffuse in SPLITS else None
    per_day = STEPS_PER_DAY[str(settings.step)]
    return Steps(settings.variables, per_day, split, recipe.settings.circumsolar, recipe.par_scattering, days)


def described(
    steps: Steps, recipe: Recipe, record: Mapping[str, Any], source: str
) -> tuple[dict[str, Any], str]:
    """The daily run's record of settings and its ``source`` attribute, as they are for the steps."""
    step = next(name for name, count in STEPS_PER_DAY.items() if count == steps.per_day)
    numbers = {k: v for k, v in recipe.params.items() if k.startswith("diffuse.") and isinstance(v, float)}
    own = {"step": step, "variables": steps.names, "diffuse": steps.split or recipe.diffuse}
    if steps.split:
        source = source.replace(f"diffuse by {recipe.diffuse}", f"diffuse by hourly {steps.split}")
    return {**record, **own, "param": {**record["param"], **numbers}}, f"{source}; in steps of {step}"
