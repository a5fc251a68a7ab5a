"""Days, and longer steps, from records of less than a day."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from gridrad.core.days import real_noon
from gridrad.core.fields import Field
from gridrad.core.grid import Grid
from gridrad.core.types import Array
from gridrad.inputs.date.records import Runs
from gridrad.inputs.date.text import DAY
from gridrad.inputs.date.timeline import Clock
from gridrad.physics.sun import Ephemeris, day_length, ephemeris

Reduction = Literal["maximum", "minimum", "mean", "daylight mean", "total", "daylight total"]

_LOW_SUN = 0.0872  # the sine of 5 degrees
_MOST_LOST = 0.05  # of the day's extraterrestrial radiation
_AT_ONCE = 2**22
"""Values that are read in one go, so that a block of hours takes little more memory than one of days."""


def offsets(lon: Array, day_offset: float | None) -> Array:
    """Seconds by which the day is ahead of UTC: as stated, or mean solar time to the nearest hour."""
    if day_offset is not None:
        return np.full((1,) * np.ndim(lon), round(day_offset * 3600), np.int64)
    east = np.round((np.nan_to_num(np.asarray(lon, np.float64)) + 180) % 360 - 180, 3)
    return np.round(east / 15).astype(np.int64) * 3600


def first_slots(clock: Clock, offset: Any) -> Any:
    """The first slot of day 0: a record belongs to the day in which its middle lies."""
    offset = offset * (clock.step < DAY)  # forecasts in steps of a whole day keep their UTC days
    return -((offset + clock.phase + clock.step // 2) // clock.step)


@dataclass(frozen=True, eq=False)
class FromSteps(Field):
    """A statistic of each local day. A day that lacks a step is missing."""

    records: Field
    held: Runs
    """The slots that the files have."""
    clock: Clock
    grid: Grid
    statistic: Reduction
    day_offset: float | None = None

    @property
    def footprint(self) -> tuple[int, int, int]:
        steps, rows, cols = self.records.footprint
        return max(1, steps * self.clock.step // DAY), rows, cols

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        shape = rows.stop - rows.start, cols.stop - cols.start
        per_day = DAY // self.clock.step
        lat, lon = self.grid.latlon(rows, cols)
        firsts = first_slots(self.clock, offsets(lon, self.day_offset))
        zones = np.unique(firsts).tolist()
        result = np.empty((len(days), *shape), np.float32)
        batch = max(1, _AT_ONCE // (per_day * shape[0] * shape[1]))
        for at in range(0, len(days), batch):
            part = days[at : at + batch]
            slots = range(part.start * per_day + zones[0], part.stop * per_day + zones[-1])
            values = self.records.read(slots, rows, cols)
            for zone in zones:
                cells = _cells(firsts == zone, shape)
                steps = values[zone - zones[0] :][: len(part) * per_day][:, *cells]
                place = (_of_cells(degrees, cells, shape) for degrees in (lat, lon))
                by_day = steps.reshape(len(part), per_day, *steps.shape[1:])
                result[at : at + batch, *cells] = self._reduced(by_day, part, zone, *place)
        return result

    def _reduced(self, values: Array, days: range, zone: int, lat: Array, lon: Array) -> Array:
        """From (day, step, cells...) to (day, cells...)."""
        if self.statistic in ("maximum", "minimum"):
            return values.max(axis=1) if self.statistic == "maximum" else values.min(axis=1)
        per_day = values.shape[1]
        slots = np.arange(days.start * per_day, days.stop * per_day).reshape(-1, per_day) + zone
        if self.statistic == "daylight mean":
            light = self._daylight(slots, days, lat, lon)
            light = np.where(_summed(light)[:, None] > 0, light, np.float32(1))  # polar night
            return _summed(np.where(light > 0, values * light, np.float32(0))) / _summed(light)
        total = _summed(values)
        if self.statistic == "daylight total" and (np.isnan(total) & ~np.isnan(values).all(axis=1)).any():
            total = np.where(np.isnan(total), self._without_twilight(values, slots, days, lat, lon), total)
        mean = total / np.float32(per_day)
        return mean if self.statistic == "mean" else np.maximum(mean, 0)

    def _without_twilight(self, values: Array, slots: Array, days: range, lat: Array, lon: Array) -> Array:
        """The sum of a day whose only blanks are by night or at a very low sun, as satellites leave them.

        These steps get the clearness of the others.
        """
        sun, hours = self._solar_time(slots + 0.5, days, lon)
        phi, delta = np.radians(lat), np.radians(sun.declination)
        sine = np.sin(phi) * np.sin(delta) - np.cos(phi) * np.cos(delta) * np.cos(hours * (np.pi / 12))
        sine, blank = np.maximum(sine, 0), np.isnan(values)
        held = self.held.holds(slots).reshape(*slots.shape, *(1,) * lat.ndim)
        lost = _summed(blank * sine) / np.maximum(_summed(sine), 1e-12)
        usable = ~(blank & ((sine > _LOW_SUN) | ~held)).any(axis=1) & ~blank.all(axis=1) & (lost < _MOST_LOST)
        total = _summed(np.nan_to_num(values)) / np.where(usable, 1 - lost, np.nan)
        return total.astype(np.float32)

    def _solar_time(self, slots: Array, days: range, lon: Array) -> tuple[Ephemeris, Array]:
        """Each day's sun, and the apparent solar time in hours at the start of (fractional) slots."""
        cells, numbers = (1,) * lon.ndim, np.array(days)
        sun = ephemeris(real_noon(numbers, self.clock.calendar).reshape(-1, 1, *cells))
        utc = (slots * self.clock.step + self.clock.phase - numbers[:, None] * DAY) / 3600
        return sun, utc.reshape(*slots.shape, *cells) + lon / 15 + sun.equation_of_time

    def _daylight(self, slots: Array, days: range, lat: Array, lon: Array) -> Array:
        """The hours of each step for which the sun is up."""
        sun, edges = self._solar_time(np.c_[slots, slots[:, -1] + 1], days, lon)
        half = day_length(lat, sun.declination) / 2
        whole, solar = np.divmod(edges, 24)
        hours = np.diff(2 * half * whole + np.clip(solar - 12, -half, half), axis=1)
        return np.where(hours > 1e-6, hours, 0).astype(np.float32)


def _cells(chosen: Array, shape: tuple[int, int]) -> tuple[Any, Any]:
    """An index of the cells of one time zone: slices where they are whole columns."""
    if chosen.all():
        return slice(None), slice(None)
    if chosen.shape[0] == 1 and np.ptp(cols := np.flatnonzero(chosen)) + 1 == cols.size:
        return slice(None), slice(cols[0], cols[-1] + 1)
    rows, cols = np.nonzero(np.broadcast_to(chosen, shape))
    return rows, cols


def _of_cells(degrees: Array, cells: tuple[Any, Any], shape: tuple[int, int]) -> Array:
    degrees = np.asarray(degrees, np.float64)
    if not isinstance(cells[1], slice):
        return np.broadcast_to(degrees, shape)[cells]
    return degrees if degrees.shape[1] == 1 else degrees[cells]


def _summed(values: Array) -> Array:
    """Along the steps, in an order that no block's shape changes."""
    total = values[:, 0].copy()
    for step in range(1, values.shape[1]):
        total += values[:, step]
    return total


@dataclass(frozen=True, eq=False)
class Restepped(Field):
    """Means over UTC steps that are a whole number of the records' own, times ``scale``."""

    records: Field
    clock: Clock
    step: int
    scale: float

    @property
    def footprint(self) -> tuple[int, int, int]:
        steps, rows, cols = self.records.footprint
        return max(1, steps * self.clock.step // self.step), rows, cols

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        each = self.step // self.clock.step
        late = self.clock.phase / self.clock.step
        weights = [late, *[1.0] * (each - 1), 1 - late] if late else [1.0] * each
        first = days.start * each - bool(late)
        values = self.records.read(range(first, days.stop * each), rows, cols)
        total = np.zeros((len(days), *values.shape[1:]), np.float32)
        for i, weight in enumerate(weights):
            total += values[i::each][: len(days)] * np.float32(weight * self.scale / each)
        return np.maximum(total, 0)
