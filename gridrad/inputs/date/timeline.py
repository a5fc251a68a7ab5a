"""The records of all the files of a source on one axis, and what one record stands for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gridrad.core.days import GREGORIAN, day_number, first_days, format_day, year_month_day
from gridrad.core.errors import GridradError, warn
from gridrad.core.types import Array
from gridrad.inputs.date.segments import Segment
from gridrad.inputs.date.stamps import TimeStamps
from gridrad.inputs.date.text import DAY
from gridrad.inputs.date.undated import supply_dates
from gridrad.inputs.request import Request

Kind = Literal["static", "subdaily", "day", "period", "month", "climatology", "daily_climatology"]

_ENDING = ("mx2t", "mn2t", "mx2t3", "mn2t3", "mx2t6", "mn2t6", "msdwswrf", "avg_sdswrf", "mtpr", "avg_tprate")
"""ECMWF's means and extremes, which are stamped at the end of their interval."""


@dataclass(frozen=True, eq=False)
class Clock:
    """What a slot stands for.

    A slot is 0 (static), a step or a day since the epoch, an index of ``edges``, a month since the year 0,
    or a month or day of the year counted from 0.
    """

    kind: Kind
    calendar: str = GREGORIAN
    step: int = DAY
    phase: int = 0
    """A sub-daily slot spans ``step`` seconds from ``phase + slot * step``."""
    place: str = ""
    """Where the stamps lie in their intervals."""
    edges: Array | None = None
    """The first day of each period, and the day after its last."""

    def __call__(self, slot: int) -> str:
        """A slot in words."""
        if self.kind == "subdaily":
            inside = {"start": 0, "end": self.step}.get(self.place, self.step // 2)
            day, seconds = divmod(self.phase + slot * self.step + inside, DAY)
            return f"{format_day(day, self.calendar)} {seconds // 3600:02d}:{seconds // 60 % 60:02d}"
        if self.kind in ("day", "period"):
            return format_day(slot if self.edges is None else int(self.edges[slot, 0]), self.calendar)
        if self.kind == "month":
            return f"{slot // 12:04d}-{slot % 12 + 1:02d}"
        return {"static": "all time", "climatology": f"month {slot + 1}"}.get(self.kind, f"day {slot + 1}")

    def days(self, first: int, last: int, calendar: str) -> tuple[int, int] | None:
        """The first and last day that slots touch, in any time zone; ``calendar`` serves for months."""
        if self.kind == "subdaily":
            return (first * self.step + self.phase) // DAY - 1, (
                (last + 1) * self.step + self.phase
            ) // DAY + 1
        if self.kind == "month":
            start, stop = (day_number(n // 12, n % 12 + 1, 1, calendar) for n in (first, last + 1))
            return start, stop - 1
        if self.edges is not None:
            return int(self.edges[first, 0]), int(self.edges[last, 1]) - 1
        return (first, last) if self.kind == "day" else None

    def intervals(self, slots: Array) -> Array:
        """The start and end of each slot in seconds since the epoch; a climatology's lie in 1970."""
        if self.kind == "subdaily":
            inside = (self.step // 2,) * 2 if self.place == "instant" else (0, self.step)
            return (slots * self.step + self.phase)[:, None] + inside
        if self.kind in ("month", "climatology"):
            months = (slots + 12 * 1970 * (self.kind == "climatology"))[:, None] + (0, 1)
            return DAY * first_days(months, self.calendar)
        if self.kind == "static":
            return np.full((len(slots), 2), (-(2**60), 2**60))
        return DAY * (slots[:, None] + (0, 1) if self.edges is None else self.edges[slots])

    def __str__(self) -> str:
        if self.kind == "subdaily":
            hours = self.step / 3600
            return (
                "hourly" if hours == 1 else f"{hours:g}-hourly" if hours > 1 else f"every {hours * 60:g} min"
            )
        words = {"day": "daily", "month": "monthly", "period": "periods of several days"}
        return words.get(self.kind, self.kind.replace("_", " "))


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each record's slot, segment and position in that segment."""

    clock: Clock
    slots: Array
    segments: Array
    positions: Array
    lead: Array | None = None
    notes: tuple[str, ...] = ()
    made_for: tuple[int, int] | None = None
    """The days that a map or a year of months is dated, where it is made to serve for all."""


def timeline_of(segments: Sequence[Segment], request: Request, origin: str) -> Timeline:
    """Put the segments of a source in order."""
    entry = request.conventions(segments[0].label)
    step = request.setting("time_step", own=True) or entry.time_step
    stamps, note = _dated(segments, request, step)
    if any(segment.stamps.times is None for segment in segments):
        step = step or request.setting("time_step")
    counts = [1 if request.timeless else each.count for each in stamps]
    line = Timeline(
        Clock("static"),
        np.zeros(sum(counts), np.int64),
        np.repeat(np.arange(len(segments)), counts),
        np.concatenate([np.arange(count) for count in counts]),
        notes=(note,) if note else (),
    )
    if request.timeless or stamps[0].times is None:
        return line
    joined = _joined(stamps, segments)
    assert joined.times is not None
    single = bool((joined.times == joined.times[0]).all())
    if step == "static" and not single:
        raise GridradError(
            f"{origin} has {joined.count} time steps, so it is not static. Leave --time-step out."
        )
    if step == "static" or (single and joined.meaning == "climatology"):
        return line
    kind = _kind(joined, step, request)
    if kind == "day" and joined.lead is not None and segments[0].conversion.amount:
        kind = "subdaily"  # a forecast's daily totals may be running ones too
    place = request.setting("time_stamp") or entry.time_stamp
    if kind == "subdaily":
        return _subdaily(line, joined, segments, place, origin)
    if kind != "day":
        place = request.setting("time_stamp", own=True) or entry.time_stamp
    elif place is None:
        running = (request.setting("accumulation") or entry.accumulation) == "running"
        closing = running and segments[0].conversion.amount and not joined.counted_in_days
        place = "end" if closing or segments[0].label in ("mx2t24", "mn2t24") else None
    line = _coarse(line, joined, kind, place, origin)
    if step is None and request.slow:
        return _for_all_time(line, single)
    return line


def _dated(segments: Sequence[Segment], request: Request, step: str | None) -> tuple[list[TimeStamps], str]:
    stamps = [segment.stamps for segment in segments]
    undated = [i for i, each in enumerate(stamps) if each.times is None]
    if not undated and request.setting("first_date", own=True):
        warn(f"{segments[0].path} has dates of its own, so --first-date is not used for it.")
    if request.timeless:
        if many := [i for i in undated if stamps[i].count > 1]:
            raise GridradError(
                f"{segments[many[0]].path} has {stamps[many[0]].count} bands, "
                f"but {request.key} is one map. "
                f"Choose one, as in --select {stamps[many[0]].dims[0]}=1."
            )
        return stamps, ""
    if not undated:
        return stamps, ""
    paths = [segments[i].path for i in undated]
    supplied, note = supply_dates(
        paths, [stamps[i] for i in undated], request, step or request.setting("time_step")
    )
    for i, each in zip(undated, supplied, strict=True):
        stamps[i] = each
    if len(undated) < len(stamps) and supplied[0].times is None:
        raise GridradError(f"{paths[0]} has no dates, whereas other files of its source do. Leave it out.")
    return stamps, note


def _joined(stamps: Sequence[TimeStamps], segments: Sequence[Segment]) -> TimeStamps:
    first = stamps[0]
    paces: dict[str, str] = {}
    for each, segment in zip(stamps, segments, strict=True):
        if each.calendar != first.calendar:
            raise GridradError(
                f"{segment.path} has the {each.calendar} calendar, but {segments[0].path} has "
                f"{first.calendar}. The files of one source must share a calendar: narrow the pattern."
            )
        if pace := _pace(each):
            paces.setdefault(pace, segment.path)
    if len(paces) > 1:
        (pace, path), (other_pace, other) = list(paces.items())[:2]
        raise GridradError(
            f"{path} is {pace}, but {other} is {other_pace}. Narrow the pattern to one of them."
        )

    def column(name: str) -> Array | None:
        values = [getattr(each, name) for each in stamps]
        return None if any(value is None for value in values) else np.concatenate(values)

    count = sum(each.count for each in stamps)
    lead = None
    if any(each.lead is not None for each in stamps):
        lead = np.concatenate(
            [np.full(each.count, -1) if each.lead is None else each.lead for each in stamps]
        )
    meaning = "day" if "daily" in paces and first.meaning != "climatology" else first.meaning
    return replace(
        first, meaning=meaning, count=count, times=column("times"), bounds=column("bounds"), lead=lead
    )


def _pace(stamps: TimeStamps) -> str | None:
    """A file's time step, roughly, if the file alone shows it."""
    assert stamps.times is not None
    if stamps.bounds is not None and stamps.count == 1:
        days = float(stamps.bounds[0, 1] - stamps.bounds[0, 0]) / DAY
    elif stamps.count < 3 or (unique := np.unique(stamps.times)).size < 3:
        return None
    else:
        days = float(np.median(np.diff(unique))) / DAY
    return "sub-daily" if days < 0.7 else "daily" if days < 1.5 else "monthly" if 27 < days < 32 else None


def _kind(stamps: TimeStamps, step: str | None, request: Request) -> Kind:
    assert stamps.times is not None
    unique = np.unique(stamps.times)
    gaps = np.diff(unique) / DAY
    if step == "climatology" or stamps.meaning == "climatology":
        return "daily_climatology" if gaps.size and np.median(gaps) == 1 else "climatology"
    if step == "hour" or (gaps.size and np.median(gaps) < 0.7 and not _whole_days(stamps)):
        return "subdaily"
    if step is not None:
        return "month" if step == "month" else "day"
    if stamps.bounds is not None:
        width = float(np.median(stamps.bounds[:, 1] - stamps.bounds[:, 0])) / DAY
        if 26.9 < width < 31.1:
            return "month"
        # CDO leaves a monthly mean with the bounds of one of its days.
        if width > 1.5 or not gaps.size or gaps.min() < 27:
            return "period" if width > 1.5 else "day" if width > 0.4 or gaps.size else "subdaily"
    if not gaps.size or gaps.min() >= 27:
        day = year_month_day((unique + stamps.zone) // DAY, stamps.calendar)[2]
        aligned = np.ptp(day) <= 3 and gaps.size and gaps.min() < 360
        if stamps.meaning == "month" or (aligned and stamps.meaning != "day"):
            return "month"
    return "period" if gaps.size and gaps.min() >= 4 and request.slow else "day"


def _whole_days(stamps: TimeStamps) -> bool:
    """Whether records are days, although some are stamped less than a day apart."""
    spans = None if stamps.bounds is None else np.diff(stamps.bounds)
    return stamps.meaning == "day" or (spans is not None and bool((np.abs(spans - DAY) <= 3600).all()))


def _coarse(line: Timeline, stamps: TimeStamps, kind: Kind, place: str | None, origin: str) -> Timeline:
    """Slots of a day or more."""
    assert stamps.times is not None
    times, notes = stamps.times + stamps.zone, line.notes
    if stamps.bounds is not None and kind != "climatology":
        middle = stamps.bounds.sum(axis=1) // 2 + stamps.zone
        at_edge = (stamps.times == stamps.bounds[:, 1]) | (stamps.times == stamps.bounds[:, 0])
        times = np.where(at_edge | (kind == "month"), middle, times)
    elif place == "end":
        times = times - (DAY // 2 + 1 if kind == "day" and (times % DAY == 0).all() else 1)
    elif kind == "day" and (times % DAY >= 21 * 3600).all() and (times % 3600 == 0).all():
        notes += ("its days are stamped late in the evening, UTC; each is taken for the date of its stamp",)
    days = times // DAY
    year, month, _ = year_month_day(days, stamps.calendar)
    clock, slots = Clock(kind, stamps.calendar, place=place or ""), days
    if kind == "month":
        slots = year * 12 + month - 1
    elif kind == "climatology":
        slots = month - 1
        if np.unique(slots).size != 12 or np.unique(days).size != 12:
            raise GridradError(
                f"{origin} has {np.unique(days).size} time steps, but a climatology has one for each of the "
                "12 months, or for each day of the year. Give one that does."
            )
    elif kind == "daily_climatology":
        slots = day_of_year(days, stamps.calendar)
    elif kind == "period":
        starts = days if stamps.bounds is None else (stamps.bounds[:, 0] + DAY // 2) // DAY
        starts, index, slots = np.unique(starts, return_index=True, return_inverse=True)
        if stamps.bounds is None:
            usual = int(np.median(np.diff(starts)))
            stops = np.minimum(starts + usual + usual // 8, np.r_[starts[1:], starts[-1] + usual])
        else:
            stops = (stamps.bounds[index, 1] + DAY // 2) // DAY
        clock = replace(clock, edges=np.stack([starts, stops], axis=1))
    return replace(line, clock=clock, slots=slots, notes=notes)


def day_of_year(days: Array, calendar: str) -> Array:
    """Counted from 0."""
    return days - first_days(12 * year_month_day(days, calendar)[0], calendar)


def _for_all_time(line: Timeline, single: bool) -> Timeline:
    """Let one map, or one year of months, of a slowly changing input serve beyond its own dates."""
    clock, first, last = line.clock, int(line.slots.min()), int(line.slots.max())
    if single and clock.kind in ("day", "period", "month"):
        kind: Kind = "static"
    elif clock.kind == "month" and last - first == 11 and np.unique(line.slots).size == 12:
        kind = "climatology"
    else:
        return line
    slots = line.slots % 12 if kind == "climatology" else line.slots * 0
    return replace(
        line, clock=Clock(kind, clock.calendar), slots=slots, made_for=clock.days(first, last, clock.calendar)
    )


def _subdaily(
    line: Timeline, stamps: TimeStamps, segments: Sequence[Segment], place: str | None, origin: str
) -> Timeline:
    assert stamps.times is not None
    times, first = stamps.times, segments[0]
    gaps, counts = np.unique(np.diff(np.unique(times)), return_counts=True)
    step = int(np.gcd.reduce(gaps)) if gaps.size else 3600
    if stamps.lead is not None and (stamps.lead % DAY == 0).all() and step % DAY == 0:
        step = DAY
    if DAY % step or (gaps.size and 6 * step < gaps[counts.argmax()]):
        raise GridradError(f"{origin} has irregular time steps. Give hourly, 3-hourly or other even steps.")
    amount = first.conversion.amount
    if place is None and stamps.bounds is not None and (np.abs(np.diff(stamps.bounds) - step) <= 60).all():
        inside = float(np.median(times - stamps.bounds[:, 0])) / step
        place = "start" if inside < 0.25 else "end" if inside > 0.75 else "middle"
    if place is None:
        ending = first.attrs.get("GRIB_stepType") in ("accum", "avg", "max", "min")
        if amount or ending or first.label in _ENDING:
            place = "middle" if times[0] % 3600 == 1800 and times[0] % step == step // 2 else "end"
        else:
            place = "middle" if times[0] % step == step // 2 else "instant"
    starts = times - {"start": 0, "end": step}.get(place, step // 2)
    clock = Clock("subdaily", stamps.calendar, step, int(starts[0] % step), place)
    slots = (starts - clock.phase) // step
    if stamps.lead is None:
        return replace(line, clock=clock, slots=slots)
    # Of overlapping forecasts, the freshest serves. A total at a forecast's start is no measurement.
    usable = np.flatnonzero((stamps.lead != 0) | (place != "end"))
    unique, index = np.unique(slots[usable], return_inverse=True)
    freshest = np.full(unique.size, np.iinfo(np.int64).max)
    np.minimum.at(freshest, index, stamps.lead[usable])
    kept = usable[stamps.lead[usable] == freshest[index]]
    return Timeline(
        clock, slots[kept], line.segments[kept], line.positions[kept], stamps.lead[kept], line.notes
    )
