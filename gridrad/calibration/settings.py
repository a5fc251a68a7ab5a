"""The settings of ``gridrad calibrate`` and ``gridrad validate``."""

from typing import Annotated

from pydantic import BeforeValidator, Field, field_validator

from gridrad.core.errors import suggest
from gridrad.core.settings import Flag, Listed, Section, Text
from gridrad.core.variables import INPUTS
from gridrad.inputs.settings import ReadingSettings, WeatherSettings
from gridrad.model.settings import ModelSettings
from gridrad.stations.settings import MeasurementSettings, each


class FitSettings(Section):
    """Calibration"""

    output: Annotated[Text, Flag("The file to write (default calibration.json).", "FILE", short="-o")] = (
        "calibration.json"
    )
    overwrite: Annotated[bool, Flag("Replace the file if it exists.")] = False
    by_month: Annotated[bool, Flag("Fit each calendar month its own parameters.")] = False
    reach: Annotated[
        Annotated[float, Field(ge=1, le=12_000)] | None,
        Flag("The distance beyond which a station has no effect (default 500).", "KM"),
    ] = None
    without: Annotated[
        tuple[Text, ...], Listed, Flag("Inputs of the tables that your runs will lack.", "A,B", repeat=True)
    ] = ()

    @field_validator("without")
    @classmethod
    def _known_inputs(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(name.replace("-", "_") for name in names)
        for name in names:
            if name not in INPUTS:
                raise ValueError(f"'{name}' is not an input. {suggest(name, INPUTS)}")
        return names


class CalibrateSettings(WeatherSettings, ModelSettings, FitSettings, MeasurementSettings):
    """What ``gridrad calibrate`` accepts."""


class ReportSettings(Section):
    """Report"""

    output: Annotated[
        tuple[Text, ...],
        BeforeValidator(each),
        Flag("A .csv file, an .html file, or a folder for both (default validation).", "PATH", True, "-o"),
    ] = ("validation",)
    overwrite: Annotated[bool, Flag("Replace files that exist.")] = False
    variables: Annotated[
        tuple[Text, ...], Listed, Flag("What to score (default: all that both sides have).", "A,B", True)
    ] = ()
    start: Annotated[Text | None, Flag("First day: YYYY-MM-DD, YYYY-MM or YYYY.", "DATE")] = None
    end: Annotated[Text | None, Flag("Last day, included.", "DATE")] = None


class ValidateSettings(ReadingSettings, ReportSettings, MeasurementSettings):
    """What ``gridrad validate`` accepts."""
