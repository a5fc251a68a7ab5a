"""From the records of a source to a field of days on the source's own grid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gridrad.core.days import Days
from gridrad.core.errors import warn
from gridrad.core.fields import Derived, Field, Source
from gridrad.core.grid import Grid
from gridrad.core.plausible import margins, screened
from gridrad.core.types import Array
from gridrad.core.units import spec_of
from gridrad.core.variables import FLUX
from gridrad.inputs.date.dated import Dated
from gridrad.inputs.date.text import DAY
from gridrad.inputs.days.cover import gaps
from gridrad.inputs.days.daily import Held, OtherCalendar, Static
from gridrad.inputs.days.fitness import check_step
from gridrad.inputs.days.running import Differenced
from gridrad.inputs.days.subdaily import FromSteps, Reduction
from gridrad.physics.air import saturation_vapour_pressure

_STATISTICS: Mapping[str, Reduction] = {
    "tmax": "maximum",
    "tmin": "minimum",
    "precip": "total",
    "sunshine": "daylight total",
    "par_photons": "daylight total",
    **dict.fromkeys(("cloud", "albedo", "cloud_optical_depth", "relative_sunshine"), "daylight mean"),
}
_HOTTEST = {"tmax": 62.0, "tmin": 48.0}
"""degC. A sample with more than a few values above these is in Fahrenheit."""
_STEP_LIMITS = {FLUX: (-5.0, 150.0), "mm d-1": (-5.0, 2e4), "h": (-1.0, 26.0), "mol m-2 d-1": (-10.0, 320.0)}
"""What one step of less than a day can hold, as a rate a day."""


@dataclass(frozen=True)
class Daily:
    """A source as days, on its own grid."""

    field: Field
    name: str
    """The quantity, where one was asked for."""
    steps: Field
    """The records with running totals undone."""
    limits: tuple[float, float] | None
    """What one of those can hold."""
    source: Source
    notes: tuple[str, ...]


def to_days(found: Dated, days: Days | None, target: Grid) -> Daily:
    """The notes speak of the ``days`` and the grid that will be computed."""
    clock, name = found.clock, found.conversion.name
    calendar = days.calendar if days else clock.calendar
    check_step(found)
    records = steps = own_steps(found)
    limits = _limits(found)
    if name and (clock.kind == "subdaily" or name == "dew_point"):
        records = screened(records, name, found.text, limits)
    records, name = _combined(found, records)
    field, words = _by_day(found, records, calendar)
    notes = [*found.line.notes, *(gaps(found, field, days, target) if days is not None else ())]
    if name == "wind" and found.variable.label.lower().endswith("2m"):
        notes.append("it is the wind at 2 m, so give --wind-height 2 when exporting")
    if found.conversion.assumed:
        notes.append(f"its unit is taken to be {spec_of(name).units}")
    if spares := found.records.runs[1:] if found.dated and not _in_versions(found) else ():
        count, first = int(spares[0].count.sum()), clock(int(spares[0].first[0]))
        notes.append(f"{count} duplicate time step{'s' * (count > 1)} (from {first}) counted once")
    source = Source(found.text, _reading(found, words), found.files(calendar))
    return Daily(field, name, steps, limits, source, tuple(notes))


def own_steps(found: Dated) -> Field:
    """The records, each of its own step alone."""
    if not found.running:
        return found.records
    fresh = np.diff(found.intervals)[:, 0] == found.clock.step
    return Differenced(found.records, found.slots[fresh], DAY // found.clock.step)


def _reading(found: Dated, words: list[str]) -> str:
    """Outputs record these words, and a run resumes only if they are the same."""
    clock, said = found.clock, [units_of(found), str(found.clock)]
    if clock.kind == "subdaily" or clock.place == "end":
        said.append("instants" if clock.place == "instant" else f"stamped at the {clock.place}")
    return ", ".join(filter(None, [*said, "running totals" * found.running, *words]))


def units_of(found: Dated) -> str:
    return " or ".join(sorted({segment.conversion.units for segment in found.segments}))


def _limits(found: Dated) -> tuple[float, float] | None:
    name = found.conversion.name
    if not name:
        return None
    low, high = margins(name)
    if found.partner is not None:
        return (-high, high) if name == "wind" else (low, _STEP_LIMITS[FLUX][1])
    if found.clock.kind == "subdaily":
        return _STEP_LIMITS.get(spec_of(name).units, (low, high))
    if found.request.key not in found.request.settings.units:
        high = _HOTTEST.get(name, high)
    return low, high * (31 if _over_many_days(found) else 1)


def _over_many_days(found: Dated) -> bool:
    return found.statistic == "total" and found.clock.kind not in ("subdaily", "day")


def _combined(found: Dated, records: Field) -> tuple[Field, str]:
    """What must be worked out record by record, before any mean is taken."""
    name = found.conversion.name
    if name == "dew_point":
        return Derived(saturation_vapour_pressure, (records,)), "vapour_pressure"
    if found.partner is not None:
        return Derived(np.hypot if name == "wind" else _over_daylight, (records, found.partner.records)), name
    if name == "relative_sunshine" and found.clock.kind == "subdaily":
        return Derived(_as_hours, (records,)), "sunshine"
    return records, name


def _over_daylight(flux: Array, hours: Array) -> Array:
    return flux * hours / np.float32(24)


def _as_hours(share: Array) -> Array:
    return share * np.float32(24)


def _by_day(found: Dated, records: Field, calendar: str) -> tuple[Field, list[str]]:
    clock, request, totals = found.clock, found.request, _over_many_days(found)
    name = found.conversion.name.replace("relative_sunshine", "sunshine")
    words = {"dew_point": ["dew point"]}.get(name, [name.replace("_", " ")] if "humidity" in name else [])
    if found.partner is not None:
        words.append("speed from two components" if name == "wind" else "daylight mean times day length")
    if clock.kind == "static":
        return Static(records), words
    if clock.kind in ("month", "climatology", "daily_climatology"):
        return Held(records, clock, calendar, int(found.slots[-1]), totals), words + ["totals"] * totals
    field = records
    if clock.kind == "period":
        field, words = Held(records, clock, clock.calendar, 0, totals), words + ["totals"] * totals
    elif clock.kind == "subdaily":
        radiation = bool(name) and spec_of(name).units == FLUX
        statistic = _STATISTICS.get(name, "daylight total" if radiation else "mean")
        offset = request.settings.day_offset
        field = FromSteps(records, found.records.runs[0], clock, found.grid, statistic, offset)
        day = "the local solar day" if offset is None else f"the day at UTC{offset:+g}"
        words.append(f"{statistic.replace('daylight total', 'total')} of {day}")
    if clock.calendar != calendar:
        how = "by their place in the year" if "360_day" in (calendar, clock.calendar) else "by date"
        warn(
            f"{found.text} has the {clock.calendar} calendar and the run {calendar}; days are matched {how}."
        )
        field, words = OtherCalendar(field, clock.calendar, calendar, request.slow), [*words, clock.calendar]
    return field, words


def _in_versions(found: Dated) -> bool:
    """Whether duplicates are by design: ERA5's expver, or the padding of forecasts."""
    return found.line.lead is not None or "expver" in found.variable.fixed
