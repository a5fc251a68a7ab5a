"""Settings that cut the day into steps."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, field_validator

from gridrad.core.errors import suggest
from gridrad.core.settings import Flag, Section
from gridrad.core.variables import AIR_TEMPERATURE, OUTPUTS
from gridrad.model.settings import ModelSettings

STEPS_PER_DAY = {"30min": 48, "1h": 24, "3h": 8}
ERBS = "erbs"
"""The diffuse method that only a run with steps has."""
_MINUTES = {"m": 1, "min": 1, "h": 60, "d": 1440}


def _step(value: Any) -> Any:
    """One spelling of each step, and None for whole days."""
    if value is None:
        return None
    match = re.fullmatch(r"(\d*\.?\d+) *(min|m|h|d)(?:inutes?|ours?|ays?)?", str(value).strip().lower())
    names = {1440 / count: name for name, count in STEPS_PER_DAY.items()} | {1440: None}
    if not match or (minutes := float(match[1]) * _MINUTES[match[2]]) not in names:
        raise ValueError(f"choose {', '.join(STEPS_PER_DAY)} or 1d")
    return names[minutes]


class HourSettings(Section):
    """Hours"""

    step: Annotated[
        str | None,
        BeforeValidator(_step),
        Flag(
            f"Mean W m-2 over UTC steps: {', '.join(STEPS_PER_DAY)}. Adds --diffuse erbs and the variable "
            f"{AIR_TEMPERATURE}.",
            "STEP",
        ),
    ] = None


class StepSettings(HourSettings, ModelSettings):
    """The models' settings, with the output that only steps have."""

    @field_validator("variables")
    @classmethod
    def _known_variables(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        known = (*OUTPUTS, AIR_TEMPERATURE)
        for name in names:
            if name not in known:
                raise ValueError(f"'{name}' is not an output. {suggest(name, known)}")
        return tuple(dict.fromkeys(names))
