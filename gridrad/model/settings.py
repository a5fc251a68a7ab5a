"""Settings that say what to compute."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from gridrad.core.errors import suggest
from gridrad.core.settings import Flag, Listed, Pairs, Section, Text, Years, as_list, as_source
from gridrad.core.variables import DEFAULT_OUTPUTS, OUTPUTS
from gridrad.model.wind import Height


class ModelSettings(Section):
    """Models"""

    model: Annotated[Text, Flag("auto (default) or one of: {models}.", "NAME")] = "auto"
    edition: Annotated[
        Annotated[int, Field(ge=1, le=3)] | None,
        Flag(
            "Of the fitted models: 3, 2 or 1. By default the latest, or that of the output or calibration.",
            "N",
        ),
    ] = None
    diffuse: Annotated[Text | None, Flag("The diffuse method, one of: {diffuse}.", "NAME")] = None
    circumsolar: Annotated[bool, Flag("Count the bright sky around the sun as direct.")] = False
    par_method: Annotated[
        Literal["constant", "spectral"],
        Flag(
            "constant (default), or spectral: PAR's share follows water vapour, air mass and cloud.", "NAME"
        ),
    ] = "constant"
    preset: Annotated[
        tuple[Text, ...], Listed, Flag("Published coefficients: {presets}.", "NAME", repeat=True)
    ] = ()
    param: Annotated[
        dict[str, Any],
        Pairs,
        Flag(
            "A parameter as a number, twelve numbers by month, or a map; `gridrad models` lists them.",
            "NAME=VALUE",
            repeat=True,
            path=True,
        ),
    ] = Field(default_factory=dict)
    calibration: Annotated[
        Text | None, Flag("Parameters from `gridrad calibrate`; --param overrides them.", "FILE", path=True)
    ] = None
    variables: Annotated[
        tuple[Text, ...],
        Listed,
        Field(min_length=1),
        Flag(
            f"What to write (default {', '.join(DEFAULT_OUTPUTS)}); `gridrad models` lists all.", "A,B", True
        ),
    ] = DEFAULT_OUTPUTS
    wind_height: Annotated[
        Height | None,
        Flag("The height of the wind input (default: by its name, else 10 for a grid, 2 otherwise).", "M"),
    ] = None

    @field_validator("model", "diffuse")
    @classmethod
    def _in_any_case(cls, name: str | None) -> str | None:
        return name and name.lower()

    @field_validator("variables")
    @classmethod
    def _known_variables(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in OUTPUTS:
                raise ValueError(f"'{name}' is not an output. {suggest(name, OUTPUTS)}")
        return tuple(dict.fromkeys(names))

    @field_validator("param")
    @classmethod
    def _parse_params(cls, params: dict[str, Any]) -> dict[str, Any]:
        parsed = {name.lower(): _parameter(value) for name, value in params.items()}
        if len(parsed) < len(params):
            raise ValueError("a parameter is given twice; keep one")
        return parsed


class BaselineSettings(Section):
    """Models"""

    baseline: Annotated[
        Years,
        Flag(
            "Scale each cell and calendar month so that its mean over these years, as in 1991:2020, is "
            "--climatology. Anomalies and trends are kept.",
            "FIRST:LAST",
        ),
    ] = None


def _parameter(value: Any) -> Any:
    """A number, a tuple of twelve, a source's text, or a DataArray as it is."""
    if hasattr(value, "dims"):
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple) and "," not in str(value):
        return as_source(value)
    parts = [as_source(part) for part in as_list(value)]
    if not all(isinstance(part, float) for part in parts):
        return as_source(value)
    if len(parts) != 12:
        raise ValueError(f"give one number with a decimal point, or twelve by month, not {len(parts)}")
    return tuple(parts)
