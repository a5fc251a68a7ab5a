"""Observed global radiation in steps of less than a day."""

from dataclasses import dataclass

import numpy as np

from gridrad.core.days import format_day
from gridrad.core.errors import GridradError
from gridrad.core.fields import Field
from gridrad.core.types import Array
from gridrad.hours.solar_day import Places, SolarDay

_TWILIGHT = 200.0  # Wh m-2 a day that may lie above the extraterrestrial, and
_STRAY_SHARE = 0.15  # the share of the day's total that may


@dataclass(frozen=True)
class Observed:
    """Mean W m-2 over UTC steps, which are counted from the epoch."""

    field: Field
    per_day: int
    origin: str

    def read(self, day: SolarDay, rows: slice, cols: slice) -> Array:
        """A day's part of each of its steps."""
        each, steps = day.places.per_day // self.per_day, day.steps
        own = range(steps.start // each, -(-steps.stop // each))
        values = self.field.read(own, rows, cols)
        if each > 1:
            shares = np.concatenate([self._shares(day.places, step, each) for step in own])
            values = (values.repeat(each, axis=0) * shares)[steps.start - own.start * each :][: len(steps)]
        values = values * day.overlap
        self._check(values, day)
        return values

    def _shares(self, places: Places, step: int, each: int) -> Array:
        """How a long step is spread over short ones: at an even clearness."""
        number, first = divmod(step * each, places.per_day)
        top = SolarDay(places, number, range(first, first + each)).whole_top
        mean = sum(top) / each
        return np.where(mean > 0, top / np.maximum(mean, 1e-12), np.float32(1))

    def _check(self, values: Array, day: SolarDay) -> None:
        excess, total = (
            np.nansum(part, 0) * day.places.hours for part in (np.maximum(values - day.top, 0), values)
        )
        wrong = np.count_nonzero((excess > _TWILIGHT) & (excess > _STRAY_SHARE * total))
        if wrong > 0.5 * np.count_nonzero(total > 0):
            date = format_day(day.steps[len(day.steps) // 2] // day.places.per_day, day.places.calendar)
            raise GridradError(
                f"{self.origin} has sunlight around {date} at hours when the sun is low or down. Its times "
                "must be UTC: correct them, or say where they are stamped with --time-stamp."
            )
