"""A source's records in the order of time, each with its interval and statistic."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from gridrad.core.errors import GridradError, warn
from gridrad.core.fields import SourceFile
from gridrad.core.grid import Grid
from gridrad.core.plausible import margins
from gridrad.core.remote import public
from gridrad.core.types import Array
from gridrad.core.units import Conversion, spec_of
from gridrad.inputs.choose.candidates import RASTER
from gridrad.inputs.date.reader import Reader
from gridrad.inputs.date.records import Readable, Records, arrange
from gridrad.inputs.date.running import running_since
from gridrad.inputs.date.segments import Segment, segments_of
from gridrad.inputs.date.text import DAY
from gridrad.inputs.date.timeline import Clock, Timeline, timeline_of
from gridrad.inputs.date.unopened import Followers, Unopened, with_followers
from gridrad.inputs.open.stamping import stamp
from gridrad.inputs.place.placed import Placed
from gridrad.inputs.request import Request
from gridrad.inputs.sample import samples, whole

Statistic = Literal["instant", "mean", "total", "maximum", "minimum"]
_EXTREMES: dict[str | None, Statistic] = {"tmax": "maximum", "tmin": "minimum"}


@dataclass(frozen=True, eq=False)
class Dated:
    """A source whose records each have an interval and a statistic."""

    pattern: str
    request: Request
    segments: list[Segment]
    line: Timeline
    records: Records
    intervals: Array
    """The start and end of the record in each of ``slots``, in UTC seconds since the epoch."""
    statistic: Statistic
    """What a record is of its interval."""
    running: bool = False
    """Totals start together, at the start of a day or a forecast."""
    partner: "Dated | None" = None
    """The northward wind, or the day length by which a daylight mean is multiplied."""

    @property
    def variable(self) -> Segment:
        return self.segments[0]

    @property
    def grid(self) -> Grid:
        return self.segments[0].located.grid

    @property
    def clock(self) -> Clock:
        return self.line.clock

    @property
    def conversion(self) -> Conversion:
        return self.segments[0].conversion

    @property
    def text(self) -> str:
        """The source as a user would give it again."""
        labels = {segment.label for segment in self.segments}
        label = self.request.variable or (self.variable.label if len(labels) == 1 else RASTER)
        if self.partner is not None:
            label += f"{',' if self.request.name == 'wind' else '*'}{self.partner.variable.label}"
        plain = self.variable.name == RASTER and self.variable.band is None and self.request.variable is None
        return public(self.pattern) + ("" if label == RASTER or plain else f"#{label}")

    @property
    def dated(self) -> bool:
        return self.clock.kind in ("subdaily", "day", "period", "month")

    @cached_property
    def slots(self) -> Array:
        """Those that have a record."""
        return np.unique(self.line.slots)

    @property
    def is_ecmwf_total(self) -> bool:
        """Whether nothing in the file says over how long ECMWF's ssrd or tp was summed."""
        first = self.variable
        return (
            first.label in ("ssrd", "fdir", "tp") and first.conversion.amount and first.stamps.bounds is None
        )

    def files(self, calendar: str) -> tuple[SourceFile, ...]:
        """Each file with the days of ``calendar`` that depend on it."""
        first, last = (
            np.full(len(self.segments), extreme) for extreme in (self.slots[-1] + 1, self.slots[0] - 1)
        )
        np.minimum.at(first, self.line.segments, self.line.slots)
        np.maximum.at(last, self.line.segments, self.line.slots)
        slots: dict[str, tuple[int, int]] = {}
        for segment, low, high in zip(self.segments, first.tolist(), last.tolist(), strict=True):
            if low <= high:
                known = slots.get(segment.path, (low, high))
                slots[segment.path] = min(low, known[0]), max(high, known[1])
        comparable = self.clock.kind == "month" or self.clock.calendar == calendar
        own = tuple(
            SourceFile(public(path), stamp(path), self.clock.days(*ends, calendar) if comparable else None)
            for path, ends in slots.items()
        )
        paths = {file.path for file in own}
        others = self.partner.files(calendar) if self.partner else ()
        return own + tuple(file for file in others if file.path not in paths)


def date(variables: list[Placed], followers: Followers, request: Request, pattern: str) -> Dated:
    """What the files and flags state counts first. A sample of the values tells what they leave open."""
    segments = with_followers(
        [each for variable in variables for each in segments_of(variable, request)], followers
    )
    if request.timeless and segments[0].stamps.times is not None:  # a reanalysis repeats it in each file
        segments = [segment for segment in segments if segment.path == segments[0].path]
    kinds = {segment.conversion.name: segment.origin for segment in segments}
    if len(kinds) > 1:
        described = " and ".join(f"{origin} holds {kind.replace('_', ' ')}" for kind, origin in kinds.items())
        raise GridradError(f"{described}. Narrow the pattern to one of them.")
    line = timeline_of(segments, request, segments[0].origin if len(segments) == 1 else pattern)
    intervals = line.clock.intervals(np.unique(line.slots))
    found = Dated(pattern, request, segments, line, _records(segments, line, request), intervals, "mean")
    found = replace(found, statistic=_statistic(found))
    return _with_running_totals(found) if line.clock.kind == "subdaily" and found.conversion.amount else found


def _records(segments: list[Segment], line: Timeline, request: Request) -> Records:
    readers: list[Readable] = [
        Unopened(segment.path, segment.stamps, segment.like, request) if segment.like else Reader.of(segment)
        for segment in segments
    ]
    tolerance = 0.0
    if name := segments[0].conversion.name:  # the same values may have been packed in different ways
        tolerance = min(5e-4 * (spec_of(name).high - spec_of(name).low), 0.1)
    runs = arrange(line.slots, line.segments, line.positions)
    return Records(readers, runs, segments[0].footprint, line.clock, tolerance, DAY // line.clock.step)


def _statistic(found: Dated) -> Statistic:
    clock, quantity = found.clock, found.variable.quantity
    if (
        clock.kind == "subdaily"
        and clock.place == "instant"
        and not found.conversion.amount
        and quantity not in _EXTREMES
    ):
        return "instant"
    if found.conversion.amount:
        return "total" if clock.kind in ("subdaily", "day") or _are_totals(found) else "mean"
    return _EXTREMES.get(quantity if clock.kind == "subdaily" else found.request.name, "mean")


def _are_totals(found: Dated) -> bool:
    """Whether monthly amounts are sums over the month, as opposed to means a day."""
    if found.clock.kind not in ("month", "period", "climatology"):
        return False
    methods = str(found.variable.attrs.get("cell_methods", ""))
    if re.search(r"time: *sum", methods) and "over days" not in methods.replace("sum over days", ""):
        return True
    most = margins(found.conversion.name)[1]
    return any(
        (values > most).mean() > 0.01
        for _, _, values in samples(found.records, found.slots, whole(found.grid))
    )


def _with_running_totals(found: Dated) -> Dated:
    clock, request = found.clock, found.request
    length, stated = 2 * DAY // clock.step + 1, request.setting("accumulation")
    taken = samples(found.records, found.slots, whole(found.grid), length=length, reads=40, patience=8)
    since = running_since(
        found.line,
        ((stretch, values) for stretch, _, values in taken),
        stated,
        usual=request.conventions(found.variable.label).accumulation,
        origin=found.text,
        flag=request.flag("accumulation", ""),
    )
    if since is not None:
        ends = (found.slots + 1) * clock.step + clock.phase
        return replace(found, intervals=np.c_[since, ends], running=True)
    if found.is_ecmwf_total and clock.step > 3600 and not stated and request.name == "precip":
        warn(
            f"{found.text} is {clock}, and each total is taken to cover its whole step. "
            "ERA5's cover one hour only: for those, download all 24 hours."
        )
    return found
