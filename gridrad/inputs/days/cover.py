"""Which days a source covers, and which it lacks."""

from collections.abc import Iterator

import numpy as np

from gridrad.core.days import Days, format_day, format_days, year_month_day
from gridrad.core.errors import GridradError, warn
from gridrad.core.fields import Field
from gridrad.core.grid import Grid, spread
from gridrad.core.types import Array
from gridrad.inputs.date.dated import Dated
from gridrad.inputs.date.text import DAY, HOUR
from gridrad.inputs.days.daily import Held, OtherCalendar, translate
from gridrad.inputs.days.division import Division, division_of, offsets

_FAR_FROM_GREENWICH = 4
"""Hours. Beyond them, a UTC day holds the light or the night of two local ones."""


def own_days(found: Dated, calendar: str, grid: Grid) -> range:
    """The days that a dated source spans, in ``calendar``."""
    span = _span(found, calendar, grid)
    if found.clock.kind == "month" or not span:
        return span
    first, last = translate(np.array([span[0], span[-1]]), found.clock.calendar, calendar).tolist()
    return range(first, last + 1)


def _span(found: Dated, calendar: str, grid: Grid) -> range:
    """From the first record's day to the last's, in the source's calendar or, for months, ``calendar``.

    An incomplete first or last day of which ``grid`` has no more than half the hours is left out.
    """
    if found.clock.kind != "subdaily":
        days = found.clock.days(int(found.slots[0]), int(found.slots[-1]), calendar)
        assert days is not None
        return range(days[0], days[1] + 1)
    division, zones = division_of(found), list(_zones(grid, found.request.settings.day_offset))
    if not division.slots.size:
        return range(0)
    zone, lat, lon = zones[len(zones) // 2]
    steps = found.clock.steps
    # A running total that follows none tells of no step, but its hour is among those that were asked for.
    moments = np.r_[min(steps.middles[0], division.anchors[0]), division.anchors[-1]]
    ends, hours = np.divmod(moments - division.midnights(np.array(0), zone), DAY)
    lacking = [each.any() for each in division.lacking(ends, zone, lat, lon)]
    return range(
        ends[0] + (lacking[0] & (hours[0] >= DAY // 2)), ends[1] + 1 - (lacking[1] & (hours[1] < DAY // 2))
    )


def _zones(grid: Grid, day_offset: float | None) -> Iterator[tuple[int, Array, Array]]:
    """Each offset that occurs on a grid, with the places of a few of its cells."""
    lat, lon = (
        each.ravel()
        for each in np.broadcast_arrays(
            *grid.centres(spread(grid.shape[0], 200)[:, None], spread(grid.shape[1], 200))
        )
    )
    known = np.isfinite(lon)
    lat, lon = (lat[known], lon[known]) if known.any() else (np.zeros(1), np.zeros(1))
    zones = np.broadcast_to(offsets(lon, day_offset), lon.shape)
    for zone in np.unique(zones).tolist():
        cells = np.flatnonzero(zones == zone)
        cells = cells[spread(cells.size, 24)]
        yield zone, lat[cells].astype(float), lon[cells].astype(float)


def slots_in(found: Dated, days: Days | None) -> Array:
    """The slots with a record that the days need."""
    clock = found.clock
    slots = clock.steps.slots if clock.kind == "subdaily" else found.slots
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
    day = clock.steps.middles[slots] // DAY if clock.kind == "subdaily" else slots
    return slots[(day >= first) & (day <= last)]


def gaps(found: Dated, field: Field, days: Days, target: Grid) -> list[str]:
    """A note on the days for which the files have nothing, or too little."""
    clock, numbers = found.clock, np.array(days.numbers)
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
    if not (absent := absent_days(found, field, days, target)).size:
        return []
    what = "incomplete in the files, and so missing" if clock.kind == "subdaily" else "missing from the files"
    listed = format_days(absent, days.calendar)
    return [f"{absent.size:,} {'days are' if absent.size > 1 else 'day is'} {what}: {listed}"]


def absent_days(found: Dated, field: Field, days: Days, target: Grid) -> Array:
    """Those of ``days`` for which the files have nothing, or too little."""
    clock, numbers = found.clock, np.array(days.numbers)
    if not found.dated:
        return numbers[:0]
    own = numbers
    if isinstance(field, OtherCalendar):
        own, field = translate(numbers, days.calendar, clock.calendar, field.nearest), field.field
    if clock.kind == "subdaily":
        lacking = _lacking(division_of(found), own, target, found.request.settings.day_offset)
        present = ~np.hstack(lacking).any(axis=1)
        if not _makes_a_day(lacking) and slots_in(found, days).size:
            raise no_whole_day(found, target, own)
    else:
        present = found.records.runs[0].holds(field.slots(own) if isinstance(field, Held) else own)
    return numbers[~present]


def _lacking(division: Division, days: Array, grid: Grid, day_offset: float | None) -> list[Array]:
    """For each zone, as (day, cell)."""
    return [
        np.broadcast_to(division.lacking(days, zone, lat, lon), (days.size, lon.size))
        for zone, lat, lon in _zones(grid, day_offset)
    ]


def _makes_a_day(lacking: list[Array]) -> bool:
    """In a whole zone, or at most cells: near a pole, any few hours may hold all of a day's light."""
    return (
        any((~zone).all(axis=1).any() for zone in lacking) or (~np.hstack(lacking)).any(axis=0).mean() > 0.5
    )


def no_whole_day(found: Dated, grid: Grid, days: Array | None = None) -> GridradError:
    """The refusal of records of less than a day that make up none of ``days``, or none at all."""
    clock, request, division = found.clock, found.request, division_of(found)
    steps, given = clock.steps, request.settings.day_offset
    if (
        found.line.stated and (len(steps) == 1 or np.diff(steps.edges[:, 1]).min() >= DAY)
    ) or not division.slots.size:
        start, end = steps.intervals[0]
        fix = f" If each does stand for its day, add {request.flag('time_step', 'day')}." * (
            found.line.lead is None
        )
        return GridradError(
            f"{found.text} has no complete local day: a record covers the {(end - start) / HOUR:g} hours "
            f"from {clock.moment(start)} to {clock.moment(end)} UTC. Give the rest of the day too.{fix}"
        )
    if days is None:
        days = np.arange(division.anchors[0] // DAY - 1, division.anchors[-1] // DAY + 2)
    zones = list(_zones(grid, given))
    index, edges = division.holes(days, zones[len(zones) // 2][0])
    best = int(np.bincount(index, np.diff(edges)[:, 0], days.size).argmin())
    lacks = [_in_stamps(found, *hole) for hole in edges[index == best][:2].tolist()]
    fix = "Give all hours of each day"
    if given is None and _makes_a_day(_lacking(division, days, grid, 0)):
        fix += ", or use UTC days with --day-offset 0"
    return GridradError(
        f"{found.text} ({clock}, {clock(0)} to {clock(len(steps) - 1)} UTC) has no complete "
        f"{'local day' if given is None else f'day at UTC{given:+g}'}. "
        f"{format_day(days[best], clock.calendar)} lacks {' and '.join(lacks) or 'some hours'}. {fix}."
    )


def _in_stamps(found: Dated, start: int, end: int) -> str:
    clock = found.clock
    if end - start <= clock.step and clock.place == "end":
        return f"the record of {clock.moment(end)} UTC"
    return f"the records from {clock.moment(start)} to {clock.moment(end)} UTC"


def far_from_greenwich(found: Dated, target: Grid) -> list[str]:
    """A note on days that are known to be UTC's, where those are not the local ones."""
    hours = max(abs(zone) for zone, _, _ in _zones(target, None)) // HOUR if found.has_utc_days else 0
    if hours < _FAR_FROM_GREENWICH or found.request.slow:
        return []
    return [
        f"its days are UTC days, up to {hours} hours off local ones here, so each mixes the weather of two; "
        "hourly data or local daily values are better"
    ]
