"""Which days a source covers, and which it lacks."""

import numpy as np

from gridrad.core.days import Days, format_day, year_month_day
from gridrad.core.errors import GridradError, warn
from gridrad.core.fields import Field
from gridrad.core.grid import Grid
from gridrad.core.types import Array
from gridrad.inputs.date.dated import Dated
from gridrad.inputs.date.text import DAY
from gridrad.inputs.days.daily import Held, OtherCalendar, translate
from gridrad.inputs.days.subdaily import FromSteps, first_slots, offsets


def own_days(found: Dated, calendar: str, grid: Grid) -> range:
    """The days that a dated source spans, in ``calendar``."""
    span = _span(found, calendar, grid)
    if found.clock.kind == "month" or not span:
        return span
    first, last = translate(np.array([span[0], span[-1]]), found.clock.calendar, calendar).tolist()
    return range(first, last + 1)


def _span(found: Dated, calendar: str, grid: Grid) -> range:
    """From the first record's day to the last's, in the source's calendar or, for months, ``calendar``.

    A first or last day of which ``grid`` has no more than half the hours is left out.
    """
    first, last = int(found.slots[0]), int(found.slots[-1])
    if found.clock.kind != "subdaily":
        days = found.clock.days(first, last, calendar)
        assert days is not None
        return range(days[0], days[1] + 1)
    zones, per_day = _zones(found, grid), DAY // found.clock.step
    zone, half = zones[len(zones) // 2], per_day // 2
    return range((first - zone + half) // per_day, (last - zone - half) // per_day + 1)


def _zones(found: Dated, grid: Grid) -> list[int]:
    """The first slots of day 0 that occur on a grid."""
    rows, cols = (np.unique(np.linspace(0, size - 1, 200).astype(int)) for size in grid.shape)
    lon = grid.centres(rows[:, None], cols)[1]
    known = lon[np.isfinite(lon)] if np.isfinite(lon).any() else np.zeros(1)
    return np.unique(first_slots(found.clock, offsets(known, found.request.settings.day_offset))).tolist()


def slots_in(found: Dated, days: Days | None) -> Array:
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


def gaps(found: Dated, field: Field, days: Days, target: Grid) -> list[str]:
    """A note on the days for which the files have nothing, or too little."""
    clock, numbers, held = found.clock, np.array(days.numbers), found.records.runs[0]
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
        complete = np.array([_complete(found, field, own, zone) for zone in _zones(found, target)])
        present, what = complete.all(axis=0), "incomplete in the files, and so missing"
        if not complete.any() and slots_in(found, days).size:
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


def _complete(found: Dated, field: FromSteps, days: Array, zone: int) -> Array:
    per_day = DAY // found.clock.step
    night = per_day // 4 if field.statistic == "daylight mean" else 0
    first = days * per_day + zone
    have = np.searchsorted(found.slots, first + per_day - night) - np.searchsorted(found.slots, first + night)
    return have == per_day - 2 * night
