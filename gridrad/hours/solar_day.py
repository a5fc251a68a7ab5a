"""Where a local day lies among the steps of UTC, and what the sun does in each."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrad.core.days import real_noon
from gridrad.core.types import Array
from gridrad.hours.equations import sine_integrals
from gridrad.physics import sun


@dataclass(frozen=True, eq=False)
class Places:
    """The cells of a block, and their clock."""

    latitude: Array
    ahead: Array
    """Hours by which mean solar time is ahead of UTC, from -12 to 12."""
    calendar: str
    per_day: int

    @classmethod
    def of(cls, latitude: Array, longitude: Array, calendar: str, per_day: int) -> "Places":
        east = (np.nan_to_num(longitude.astype(float)) + 180) % 360 - 180
        return cls(latitude.astype(float).clip(-90, 90), (east / 15).astype(np.float32), calendar, per_day)

    @property
    def hours(self) -> float:
        """The length of a step."""
        return 24 / self.per_day

    @cached_property
    def span(self) -> range:
        """The steps, counted from 00:00 UTC of its date, on which a local day lies in any cell."""
        first, last = -float(self.ahead.max()), 24 - float(self.ahead.min())
        return range(math.floor(first / self.hours), math.ceil(last / self.hours))


class SolarDay:
    """A day from one mean solar midnight to the next, under the sun that its daily values have.

    Arrays are (steps, rows, cols), or broadcast to that.
    """

    def __init__(self, places: Places, number: int, span: range | None = None) -> None:
        self.places, span = places, span or places.span
        self.steps = range(number * places.per_day + span.start, number * places.per_day + span.stop)
        """Counted from the epoch."""
        ephemeris = sun.ephemeris(real_noon(number, places.calendar))
        self.declination, self._equation = float(ephemeris.declination), float(ephemeris.equation_of_time)
        self.normal = sun.SOLAR_CONSTANT * float(ephemeris.distance_factor)
        """W m-2 on a surface that faces the sun above the atmosphere."""
        utc = np.arange(span.start, span.stop + 1) * places.hours
        self.at_greenwich = utc + self._equation
        """The steps' edges in apparent solar time there."""
        self._utc = utc.astype(np.float32)[:, None, None]
        self._edges = self._utc + places.ahead

    @cached_property
    def times(self) -> Array:
        """The edges of the steps' parts that lie in this day, in apparent solar time."""
        return np.clip(self._edges, 0, 24) + np.float32(self._equation)

    @cached_property
    def overlap(self) -> Array:
        """The share of each step that lies in this day."""
        whole = (self._edges[:-1] >= 0) & (self._edges[1:] <= 24)
        return np.where(
            whole, np.float32(1), np.diff(np.clip(self._edges, 0, 24), axis=0) / self.places.hours
        )

    @cached_property
    def home(self) -> Array:
        """Whether the middle of a step lies in this day."""
        middles = self._utc[:-1] + np.float32(self.places.hours / 2)
        return (self.places.ahead >= -middles) & (self.places.ahead < 24 - middles)

    @cached_property
    def top(self) -> Array:
        """This day's part of each step's mean extraterrestrial radiation, W m-2."""
        return self._mean_top(self.times)

    @cached_property
    def whole_top(self) -> Array:
        """The same for whole steps, with this day's sun standing in beyond its midnights."""
        return self._mean_top(self._edges + np.float32(self._equation))

    @cached_property
    def sine(self) -> Array:
        """The mean sine of solar height over this day's part of each step, with 0 for the night."""
        return self.top / (np.maximum(self.overlap, 1e-3) * self.normal)

    @cached_property
    def sunrise(self) -> Array:
        """In apparent solar time: 0 in polar day and 12 in polar night."""
        return (12 - sun.day_length(self.places.latitude, self.declination) / 2).astype(np.float32)

    def _mean_top(self, times: Array) -> Array:
        integrals = sine_integrals(times, self.places.latitude, self.declination)
        return integrals * (self.normal / self.places.hours)
