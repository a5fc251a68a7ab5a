"""From the records of a source to a field of days on the source's own grid."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.days import Days, format_day, year_month_day
from gridrad.core.errors import GridradError, warn
from gridrad.core.fields import Field, Source
from gridrad.core.grid import Grid
from gridrad.core.plausible import margins
from gridrad.core.types import Array
from gridrad.core.units import spec_of
from gridrad.core.variables import FLUX
from gridrad.inputs.check import checks
from gridrad.inputs.check.sample import area_under, samples, whole
from gridrad.inputs.date.text import DAY
from gridrad.inputs.days.daily import Held, OtherCalendar, Static, translate
from gridrad.inputs.days.records import Derived, Screened
from gridrad.inputs.days.running import Differenced, restarts_of
from gridrad.inputs.days.subdaily import FromSteps, Statistic
from gridrad.inputs.source import Found
from gridrad.physics.air import saturation_vapour_pressure

_STATISTICS: Mapping[str, Statistic] = {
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
class Opened:
    """One source on its own grid."""

    field: Field
    grid: Grid
    days: Days | None
    """None for a map or a climatology."""
    units: str
    attrs: Mapping[str, Any]
    source: Source
    name: str = ""
    """The quantity, where one was asked for."""
    notes: tuple[str, ...] = ()


def own_days(found: Found, calendar: str, grid: Grid) -> range:
    """The days that a dated source spans, in ``calendar``."""
    span = found.span(calendar, grid)
    if found.clock.kind == "month" or not span:
        return span
    first, last = translate(np.array([span[0], span[-1]]), found.clock.calendar, calendar).tolist()
    return range(first, last + 1)


def assemble(found: Found, days: Days | None, target: Grid) -> Opened:
    """The field of a source, checked on a sample of the ``days`` and the grid that will be computed."""
    clock, name = found.clock, found.conversion.name
    calendar = days.calendar if days else clock.calendar
    _check_step(found)
    notes = list(found.line.notes)
    area = area_under(found.grid, target)
    slots = _slots_in(found, days)
    records, reading, running = step_records(found)
    totals = _are_totals(found)
    limits = _limits(found, totals)
    if area is not None:
        checks.check_records(found, records, slots, area, limits)
        if name == "global_radiation" and clock.kind == "subdaily":
            checks.check_noon(found, records, slots, area)
    if clock.kind == "subdaily" or name == "dew_point":
        records = Screened(records, name, found.text, limits) if name else records
    records, name = _combined(found, records)
    field, words = _by_day(found, records, calendar, totals)
    if days is not None:
        notes += _gaps(found, field, days, target)
        if name == "global_radiation" and area is not None and clock.kind != "static":
            checks.check_radiation(found, field, np.array(days.numbers), area, calendar, running)
    if name == "wind" and found.variable.label.lower().endswith("2m"):
        notes.append("it is the wind at 2 m, so give --wind-height 2 when exporting")
    if found.conversion.assumed:
        notes.append(f"its unit is taken to be {spec_of(name).units}")
    if spares := found.series.runs[1:] if found.dated and not _in_versions(found) else ():
        count, first = int(spares[0].count.sum()), clock(int(spares[0].first[0]))
        notes.append(f"{count} duplicate time step{'s' * (count > 1)} (from {first}) counted once")
    units = " or ".join(sorted({layer.part.conversion.units for layer in found.layers}))
    described = ", ".join(filter(None, [units, str(clock), *reading, *words]))
    spanned = Days(calendar, own_days(found, calendar, found.grid)) if found.dated else None
    return Opened(
        field,
        found.grid,
        spanned,
        spec_of(name).units if name else units,
        dict(found.variable.attrs),
        Source(found.text, described, found.files(calendar)),
        name,
        tuple(notes),
    )


def step_records(found: Found) -> tuple[Field, list[str], bool]:
    """The records with running totals undone, words on how they are read, and whether they were running."""
    clock, request = found.clock, found.request
    if clock.kind != "subdaily":
        return found.series, ["stamped at the end"] if clock.place == "end" else [], False
    words = ["instants" if clock.place == "instant" else f"stamped at the {clock.place}"]
    if not found.conversion.amount:
        return found.series, words, False
    per_day = DAY // clock.step
    stretches = samples(
        found.series, found.slots, whole(found.grid), length=2 * per_day + 1, reads=40, patience=8
    )
    restarts = restarts_of(
        found.line,
        ((stretch, values) for stretch, _, values in stretches),
        request.setting("accumulation"),
        usual=request.conventions(found.variable.label).accumulation,
        origin=found.text,
        flag=request.flag("accumulation", ""),
    )
    if restarts is None:
        sparse = checks.is_ecmwf_total(found) and clock.step > 3600 and not request.setting("accumulation")
        if sparse and request.name == "precip":
            warn(
                f"{found.text} is {clock}, and each total is taken to cover its whole step. "
                "ERA5's cover one hour only: for those, download all 24 hours."
            )
        return found.series, words, False
    return Differenced(found.series, restarts, per_day), [*words, "running totals"], True


def _check_step(found: Found) -> None:
    """Refuse, or warn of, a time step that cannot give what the models need."""
    clock, name, variable, request = found.clock, found.request.name, found.variable, found.request
    extreme, hours = name in ("tmax", "tmin"), clock.step / 3600
    if clock.kind == "subdaily":
        if extreme and variable.quantity != name and hours >= 3:
            if hours > 6:
                raise GridradError(
                    f"{found.text} is {clock}, too coarse to give {name}. Give hourly or daily data."
                )
            warn(f"{found.text} is {clock}, so the daily range comes out too small, and radiation too low.")
        if name == "global_radiation" and clock.place == "instant" and hours > 3:
            raise GridradError(
                f"{found.text} seems to hold {clock} instants, too few for a daily total. If they are means, "
                f"say where they are stamped, as in {request.flag('time_stamp', 'end')}."
            )
        return
    if extreme and variable.quantity == "mean_temperature" and request.variable is None:
        raise GridradError(
            f"{variable.origin} is a mean temperature, not the {spec_of(str(name)).description}. "
            f"Give the day's extremes, or hourly values, or insist with '{found.text}'."
        )
    if extreme and variable.quantity == "mean_temperature":
        warn(f"{variable.origin} looks like a mean temperature, but is read as {name}.")
    if clock.kind == "day":
        stamps = found.layers[0].stamps
        if checks.is_ecmwf_total(found) and not stamps.counted_in_days and not clock.place:
            warn(
                f"{found.text} has one total a day, which is taken for the whole day of its stamp. If it is "
                "ERA5-Land's 00:00 value, which closes the day before, "
                f"add {request.flag('time_stamp', 'end')}."
            )
    elif name == "precip" and clock.kind != "static":
        raise GridradError(
            f"{found.text} is not daily ({clock}), so it cannot tell wet days from dry. "
            "Give daily precipitation, or leave it out."
        )
    elif extreme or name == "global_radiation":
        if clock.edges is not None and np.diff(clock.edges).max() > 32:
            raise GridradError(f"{found.text} has steps of more than a month. Give daily or monthly data.")
        warn(
            f"{found.text} is not daily ({clock}), so each value of {name} is used for all the days it "
            "covers. "
            "The result has no day-to-day weather, and its mean may be biased."
        )


def _are_totals(found: Found) -> bool:
    """Whether monthly amounts are sums over the month, as opposed to means a day."""
    if found.clock.kind not in ("month", "period", "climatology") or not found.conversion.amount:
        return False
    methods = str(found.variable.attrs.get("cell_methods", ""))
    if re.search(r"time: *sum", methods) and "over days" not in methods.replace("sum over days", ""):
        return True
    most = margins(found.conversion.name)[1]
    return any(
        (values > most).mean() > 0.01
        for _, _, values in samples(found.series, found.slots, whole(found.grid))
    )


def _limits(found: Found, totals: bool) -> tuple[float, float] | None:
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
    return low, high * (31 if totals else 1)


def _slots_in(found: Found, days: Days | None) -> Array:
    """The slots with a record that the days need."""
    slots, clock = found.slots, found.clock
    if days is None or not found.dated:
        return slots
    ends = np.array([days.numbers[0], days.numbers[-1]])
    if clock.kind == "month":
        year, month, _ = year_month_day(ends, days.calendar)
        first, last = 12 * year + month - 1
        return slots[(slots >= first) & (slots <= last)]
    first, last = translate(ends, days.calendar, clock.calendar)
    if clock.edges is not None:
        return slots[(clock.edges[slots, 1] > first) & (clock.edges[slots, 0] <= last)]
    day = (slots * clock.step + clock.phase + clock.step // 2) // DAY
    return slots[(day >= first) & (day <= last)]


def _combined(found: Found, records: Field) -> tuple[Field, str]:
    """What must be worked out record by record, before any mean is taken."""
    name = found.conversion.name
    if name == "dew_point":
        return Derived(saturation_vapour_pressure, (records,)), "vapour_pressure"
    if found.partner is not None:
        return Derived(np.hypot if name == "wind" else _over_daylight, (records, found.partner.series)), name
    if name == "relative_sunshine" and found.clock.kind == "subdaily":
        return Derived(_as_hours, (records,)), "sunshine"
    return records, name


def _over_daylight(flux: Array, hours: Array) -> Array:
    return flux * hours / np.float32(24)


def _as_hours(share: Array) -> Array:
    return share * np.float32(24)


def _by_day(found: Found, records: Field, calendar: str, totals: bool) -> tuple[Field, list[str]]:
    clock, request = found.clock, found.request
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
        field = FromSteps(records, found.series.runs[0], clock, found.grid, statistic, offset)
        day = "the local solar day" if offset is None else f"the day at UTC{offset:+g}"
        words.append(f"{statistic.replace('daylight total', 'total')} of {day}")
    if clock.calendar != calendar:
        how = "by their place in the year" if "360_day" in (calendar, clock.calendar) else "by date"
        warn(
            f"{found.text} has the {clock.calendar} calendar and the run {calendar}; days are matched {how}."
        )
        field, words = OtherCalendar(field, clock.calendar, calendar, request.slow), [*words, clock.calendar]
    return field, words


def _gaps(found: Found, field: Field, days: Days, target: Grid) -> list[str]:
    """A note on the days for which the files have nothing, or too little."""
    clock, numbers, held = found.clock, np.array(days.numbers), found.series.runs[0]
    if made_for := found.line.made_for:
        first, last = translate(numbers[[0, -1]], days.calendar, clock.calendar)
        if first < made_for[0] or last > made_for[1]:
            dated = Days(clock.calendar, range(made_for[0], made_for[1] + 1))
            kind = "static" if clock.kind == "static" else "climatology"
            warn(
                f"{found.text} is dated {dated}, and is used for every "
                f"{'day' if kind == 'static' else 'year'}. "
                f"If that is meant, add {found.request.flag('time_step', kind)}."
            )
    if not found.dated:
        return []
    own = numbers
    if isinstance(field, OtherCalendar):
        own, field = translate(numbers, days.calendar, clock.calendar, field.nearest), field.field
    if isinstance(field, FromSteps):
        complete = np.array([_complete(found, field, own, zone) for zone in found.zones(target)])
        present, what = complete.all(axis=0), "incomplete in the files, and so missing"
        if not complete.any() and _slots_in(found, days).size:
            raise GridradError(
                f"{found.text} ({clock}, {clock(int(found.slots[0]))} to {clock(int(found.slots[-1]))} "
                "UTC) has no "
                f"complete local day from {days}. Give all hours of each day, "
                "or use UTC days with --day-offset 0."
            )
    else:
        present, what = (
            held.holds(field.slots(own) if isinstance(field, Held) else own),
            "missing from the files",
        )
    if present.all():
        return []
    absent = numbers[~present]
    stretches = np.split(absent, np.flatnonzero(np.diff(absent) > 1) + 1)
    dates = [
        " to ".join(dict.fromkeys(format_day(s[i], days.calendar) for i in (0, -1))) for s in stretches[:6]
    ]
    listed = ", ".join(dates) + (", ..." if len(stretches) > 6 else "")
    return [f"{absent.size:,} {'days are' if absent.size > 1 else 'day is'} {what}: {listed}"]


def _complete(found: Found, field: FromSteps, days: Array, zone: int) -> Array:
    per_day = DAY // found.clock.step
    night = per_day // 4 if field.statistic == "daylight mean" else 0
    first = days * per_day + zone
    have = np.searchsorted(found.slots, first + per_day - night) - np.searchsorted(found.slots, first + night)
    return have == per_day - 2 * night


def _in_versions(found: Found) -> bool:
    """Whether duplicates are by design: ERA5's expver, or the padding of forecasts."""
    return found.line.lead is not None or "expver" in dict(found.layers[0].part.fixed)
