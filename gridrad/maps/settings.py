"""The settings of ``gridrad aggregate`` and ``gridrad plot``."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveInt, field_validator, model_validator

from gridrad.batch.settings import JobSettings
from gridrad.core.settings import AnyDate, Flag, Listed, Lowered, Section, Text, Years, as_list
from gridrad.inputs.settings import ExtentSettings
from gridrad.maps.periods import Tolerance, canonical
from gridrad.maps.statistics import canonical_statistic, percent
from gridrad.outputs.energy import UnitSettings
from gridrad.runs.settings import ExtendSettings


class MissingDays(Section):
    """Where and when"""

    max_missing: Annotated[
        Text, Flag("The days of a period that may be missing, as in 3 or 10% (default 0).", "DAYS")
    ] = "0"

    @field_validator("max_missing")
    @classmethod
    def _a_tolerance(cls, value: str) -> str:
        return str(Tolerance.parse(value))


class SummarySettings(Section):
    """What to compute"""

    by: Annotated[
        Text | None,
        Flag(
            "day, dekad, month, season, year, all, or a growing season such as 04-15:09-30 "
            "(default: month, or the source's own step for a CSV).",
            "PERIOD",
        ),
    ] = None
    statistic: Annotated[
        Text | None,
        Flag(
            "Of each period's days: mean, sum, min, max, median, or a percentile such as p90 "
            "(default: mean, or that of an aggregated source).",
            "NAME",
        ),
    ] = None
    climatology: Annotated[bool, Flag("Average each period of the year over the years.")] = False
    anomaly: Annotated[bool, Flag("Subtract the climatology from each period.")] = False
    baseline: Annotated[
        Years, Flag("The years of the climatology, as in 1991:2020 (default: all).", "FIRST:LAST")
    ] = None
    variables: Annotated[
        tuple[Text, ...], Listed, Flag("What to aggregate (default: all that can be).", "A,B", repeat=True)
    ] = ()
    flag_shares: Annotated[
        bool, Flag("Add the shares of days that were flagged or fell back to every output, tables too.")
    ] = False
    polygons: Annotated[
        Text | None, Flag("Polygons, whose area-weighted means make a table (NAME.csv).", "FILE")
    ] = None
    label: Annotated[
        Text | None, Flag("The property that names each polygon (default: name, or its id).", "PROPERTY")
    ] = None

    @field_validator("by")
    @classmethod
    def _a_period(cls, value: str | None) -> str | None:
        return None if value is None else canonical(value)

    @field_validator("statistic")
    @classmethod
    def _a_statistic(cls, value: str | None) -> str | None:
        return None if value is None else canonical_statistic(value)


class AggregateSettings(
    JobSettings, UnitSettings, ExtendSettings, MissingDays, ExtentSettings, SummarySettings
):
    """What ``gridrad aggregate`` accepts."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.climatology and self.anomaly:
            raise ValueError("Give --climatology or --anomaly, not both")
        if self.baseline and not (self.climatology or self.anomaly):
            raise ValueError("--baseline needs --anomaly or --climatology")
        if self.baseline and self.climatology and (self.start or self.end):
            raise ValueError("Give a climatology's years by --baseline or by --start and --end, not by both")
        if self.by == "all" and (self.climatology or self.anomaly):
            raise ValueError("--by all has one period, so it has no climatology. Use --by year")
        if self.by == "day" and percent(self.statistic or "mean") is not None:
            raise ValueError(f"The {self.statistic} is taken of a period's days. Give --by dekad or longer")
        if self.label and not self.polygons:
            raise ValueError("--label needs --polygons")
        return self


def _places(value: Any) -> Any:
    """One place, or several."""
    several = isinstance(value, list | tuple) and not any(isinstance(part, int | float) for part in value)
    return [as_list(place) for place in (value if several else [value])]


class PictureSettings(Section):
    """What to draw"""

    output: Annotated[
        Text | None, Flag("The picture to write: NAME.png, NAME.pdf or NAME.svg.", "PATH", short="-o")
    ] = None
    variable: Annotated[
        Text | None, Flag("The variable (default: global_radiation, or the first).", "NAME")
    ] = None
    minus: Annotated[
        Text | None, Flag("Another output, to be subtracted: draw the difference.", "SOURCE")
    ] = None
    date: Annotated[
        AnyDate | None,
        Flag("One year, month, day or hour (2018-06-21T12:00), in place of --start and --end.", "DATE"),
    ] = None
    months: Annotated[bool, Flag("Draw a panel for each month.")] = False
    at: Annotated[
        tuple[tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=360)]], ...],
        BeforeValidator(_places),
        Flag("Draw the series at a place in place of a map. Repeatable.", "LAT,LON", repeat=True),
    ] = ()
    member: Annotated[PositiveInt | None, Flag("The ensemble member, counted from 1.", "N")] = None
    overwrite: Annotated[bool, Flag("Replace an existing picture.")] = False


class LookSettings(Section):
    """How it looks"""

    boundaries: Annotated[Text | None, Flag("Polygons to outline.", "FILE")] = None
    no_coastlines: Annotated[bool, Flag("Leave out the coastlines.")] = False
    scale: Annotated[
        Literal["each", "shared"] | None,
        Lowered,
        Flag("A colour scale for each panel (each), or one (shared). Default: one, if it suits all.", "KIND"),
    ] = None
    title: Annotated[str | None, Flag("The title.")] = None
    range: Annotated[
        Annotated[tuple[float, float], Listed] | None,
        Flag("The ends of the colour scale or axis.", "LOW,HIGH"),
    ] = None
    colours: Annotated[
        Text | None, Flag("A matplotlib colour map (default: inferno, or RdBu_r for differences).", "NAME")
    ] = None
    dpi: Annotated[int, Field(ge=30, le=1200), Flag("Dots per inch (default 200).", "N")] = 200


class PlotSettings(LookSettings, UnitSettings, MissingDays, ExtentSettings, PictureSettings):
    """What ``gridrad plot`` accepts."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.range and self.scale == "each":
            raise ValueError("--range is one scale for all panels. Drop it, or --scale each")
        if self.date and (self.start or self.end):
            raise ValueError("Give --date, or --start and --end, not both")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("--range needs its lower end first")
        for name in ("months", "boundaries", "colours", "scale", "bbox", "mask"):
            if self.at and getattr(self, name):
                raise ValueError(f"--{name} is for maps, and --at draws a series. Give one of them")
        return self
