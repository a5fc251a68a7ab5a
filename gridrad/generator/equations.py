"""Stochastic daily clearness, K = H / H0: what is learnt from a record, and how values are drawn.

Seasonal arrays are shaped (parts of the year, places). Every step works on each place alone, and sums are
exact, so a place's result does not depend on which others are computed with it.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.generator.noise import SLOW_LAG_1

WET = 1.0
"""The least rain of a wet day, mm."""
DARK = 0.5
"""The H0, MJ m-2 d-1, below which a day says nothing of clearness."""
SEASONS, JULIAN_DAYS = 24, 366

CEILING = 0.80
"""The highest clearness where no measurements tell, unless the mean is nearly as high."""
# Means over groups of stations, by scripts/generator_stations.py.
DISPERSION = 0.19
"""The variance of K over ``mean (ceiling - mean)``, the most that it could be."""
CONTRAST = 0.36
"""The mean K of dry days less that of wet days, over the mean."""
LAG_1 = 0.34
"""The day-to-day correlation of K about its seasonal mean."""
CORRELATION_KM = 460.0
"""The distance at which the correlation between places has fallen to 1/e."""

_PRIOR_DAYS = 5  # the weight of those defaults against a record
_STEP = 4096
_LATENT = 1.04  # bounding a normal variable lowers its correlations by about this factor


class Sums:
    """A daily series, given in order, summed by part of the year."""

    def __init__(self, parts: int, places: int) -> None:
        self.parts = parts
        self._sums: dict[str, Array] = defaultdict(lambda: np.zeros((parts, places)))
        self._last: Array = np.full((1, places), np.nan, np.float32)

    def __getitem__(self, name: str) -> Array:
        return self._sums[name]

    def add(self, part: Array, values: Array, wet: Array | None = None) -> None:
        """``values`` and ``wet`` (1 or 0) are shaped (days, places), with NaN for what is missing."""
        values = np.rint(values * np.float32(_STEP)) / np.float32(_STEP)
        present = ~np.isnan(values)
        plain = np.where(present, values, np.float32(0))
        terms = {"count": present, "sum": plain, "squares": plain * plain}
        if self.parts == SEASONS:
            change = np.diff(values, axis=0, prepend=self._last)
            terms |= {"pairs": ~np.isnan(change), "changes": np.fmax(change * change, 0)}
            self._last = values[-1:]
        if wet is not None:
            for state, days in (("dry", wet == 0), ("wet", wet == 1)):
                terms |= {f"{state} count": present & days, f"{state} sum": plain * days}
        starts = np.flatnonzero(np.diff(part, prepend=-1))
        for at, start, stop in zip(part[starts], starts, [*starts[1:], len(part)], strict=True):
            np.maximum(self["top"][at], plain[start:stop].max(axis=0), out=self["top"][at])
            for name, term in terms.items():
                self[name][at] += term[start:stop].sum(axis=0, dtype=float)


def _around(values: Array, weight: Values = 0.5) -> Array:
    return values + weight * (np.roll(values, 1, 0) + np.roll(values, -1, 0))


def _ratio(top: Values, bottom: Values) -> Array:
    return top / np.where(bottom > 0, bottom, np.nan)


def _completed(mean: Array, dark: Array, reach: int) -> Array:
    """Parts of the year without data take after their neighbours: within ``reach``, and in the dark."""
    for step in range(len(mean)):
        wanted = np.isnan(mean) & (dark | (step < reach))
        if not wanted.any():
            break
        before, after = np.roll(mean, 1, 0), np.roll(mean, -1, 0)
        beside = (np.fmin(before, after) + np.fmax(before, after)) / 2
        if not (wanted := wanted & ~np.isnan(beside)).any():
            break
        mean = np.where(wanted, beside, mean)
    return mean


def _ceiling(mean: Array, sums: Sums, measured: bool, reach: int) -> Array:
    """A little above the clearest day measured in that season, if there are enough to tell."""
    ceiling = np.full_like(mean, CEILING)
    if measured:
        top, count = sums["top"], sums["count"]
        for shift in (*range(-reach, 0), *range(1, reach + 1)):
            top, count = (
                np.maximum(top, np.roll(sums["top"], shift, 0)),
                count + np.roll(sums["count"], shift, 0),
            )
        ceiling = np.where(count >= 20, top + 0.01, np.maximum(top, CEILING))
    return np.minimum(np.fmax(ceiling, mean + (0.02 if measured else 0.06)), 1)


@dataclass(frozen=True)
class Intervals:
    """Esnard et al.: uniform within the 95 % confidence interval of each Julian day's mean."""

    centre: Array
    half_width: Array

    @classmethod
    def fit(cls, sums: Sums, dark: Array, *, measured: bool, years: int) -> "Intervals":
        """``mean ± t(0.975, n - 1) s / √n``, narrowed on both sides where it would pass 0 or the ceiling.

        Without two measured years, s is the stations' usual spread and n is ``years``.
        """
        from scipy.special import stdtrit

        count = sums["count"]
        mean = _completed(_ratio(sums["sum"], count), dark, 7)
        ceiling = _ceiling(mean, sums, measured, 15)
        own = (count > 1) & measured
        variance = np.where(
            own,
            _ratio(sums["squares"] - count * mean**2, count - 1),
            DISPERSION * mean * (ceiling - mean),
        )
        sizes = np.where(own, count, years).astype(np.intp)
        student = stdtrit(np.arange(sizes.max() + 1) - 1, 0.975)[sizes]
        half = np.minimum(
            student * np.sqrt(np.maximum(variance, 0) / sizes), np.minimum(mean, ceiling - mean)
        )
        return cls(mean.astype(np.float32), half.astype(np.float32))

    def draw(self, day_of_year: Array, uniform: Array) -> Array:
        """K for Julian days counted from 0."""
        return self.centre[day_of_year] + self.half_width[day_of_year] * (2 * uniform - 1)


@dataclass(frozen=True)
class Climate:
    """``K = ceiling Φ(location + scale z)`` with z standard normal, for each half month.

    Those three are stacked in that order, and ``slow_share`` of the variance of z is in the slow field.
    """

    any_day: Array
    slow_share: Array
    dry_day: Array
    wet_day: Array
    slow_share_given_rain: Array
    """These last three are empty without rain."""

    @classmethod
    def fit(cls, sums: Sums, rain: Sums | None, dark: Array, *, measured: bool) -> "Climate":
        """Match each season's mean and variance, and the lag-1 correlation, whether or not rain is known.

        ``rain`` sums the wet days of the rain that will be given. Of a record that is not ``measured``, only
        the mean is used.
        """
        count = sums["count"]
        lean = np.minimum(_ratio(np.full_like(count, 15), count + 1e-9), 0.5) * measured
        mean = _ratio(_around(sums["sum"], lean), _around(count, lean))
        mean = _completed(mean, dark, 0 if measured else 1).clip(0.005, 0.97)
        ceiling = _ceiling(mean, sums, measured, 1)
        room = mean * (ceiling - mean)
        dispersion, lag_1 = np.full_like(mean, DISPERSION), np.full_like(mean[0], LAG_1)
        if measured:
            scatter = np.nan_to_num(sums["squares"] - 2 * mean * sums["sum"] + count * mean**2)
            possible = _around(np.nan_to_num(count * room))
            dispersion = _blend(_ratio(_around(scatter), possible), _around(count), DISPERSION)
            expected = sum(np.nan_to_num(2 * sums["pairs"] * dispersion * room))
            lag_1 = _blend(1 - _ratio(sum(sums["changes"]), expected), sum(sums["pairs"]) / 4, LAG_1)
        # Straight lines between the half months would flatten each one's own mean by this much.
        curve = np.nan_to_num(_around(mean, -0.5)) / 4
        centre = (mean + curve).clip(0.005, ceiling - 0.01)
        plain = _shape(centre, ceiling, dispersion), _slow_share(lag_1 + 0 * mean)
        if rain is None:
            return cls(*plain, *[np.zeros((0, mean.shape[1]), np.float32)] * 3)

        wet = np.nan_to_num(_ratio(_around(rain["sum"]), _around(rain["count"]))).clip(0.001, 0.999)
        switches = np.nan_to_num(_ratio(_around(rain["changes"]), _around(rain["pairs"])))
        contrast = CONTRAST * mean
        if measured:
            dry_days, wet_days = sums["dry count"], sums["wet count"]
            weight = np.nan_to_num(_ratio(dry_days * wet_days, dry_days + wet_days))
            gap = np.nan_to_num(_ratio(sums["dry sum"], dry_days) - _ratio(sums["wet sum"], wet_days))
            contrast = _blend(_ratio(_around(gap * weight), _around(weight)), 4 * _around(weight), contrast)
        variance = dispersion * room
        most = np.minimum(np.sqrt(0.8 * variance / (wet * (1 - wet))), 0.9 * (ceiling - centre) / wet)
        contrast = contrast.clip(0, np.minimum(most, 0.9 * centre / (1 - wet)))
        dry_mean, wet_mean = centre + contrast * wet, centre - contrast * (1 - wet)
        left = variance - contrast**2 * wet * (1 - wet)
        within = left / ((1 - wet) * dry_mean * (ceiling - dry_mean) + wet * wet_mean * (ceiling - wet_mean))
        # The mean squared change from day to day is what rain's coming and going makes, and the rest.
        lag_left = 1 - _ratio(2 * variance * (1 - lag_1) - contrast**2 * switches, 2 * left)
        return cls(
            *plain,
            _shape(dry_mean, ceiling, within),
            _shape(wet_mean, ceiling, within),
            _slow_share(lag_left),
        )

    def draw(self, year_fraction: Array, quick: Array, slow: Array, wet: Array | None) -> Array:
        """K from two standard normal fields on (days, places), and from ``wet`` (1, 0 or NaN) if known."""
        from scipy.special import ndtr

        position = year_fraction * SEASONS - 0.5
        first = np.floor(position).astype(np.intp)
        weight = (position - first).astype(np.float32)[:, None]

        def today(nodes: Array) -> Array:
            low, high = nodes[first % SEASONS], nodes[(first + 1) % SEASONS]
            if np.isnan(nodes.min()):  # beside a season without data
                nearest = np.where(weight < 0.5, low, high)
                low, high = (np.where(np.isnan(low + high), nearest, end) for end in (low, high))
            return low + weight * (high - low)

        ceiling, *others = np.split(self.any_day, 3)
        if wet is None or np.isnan(wet.min()):
            location, scale, share = map(today, (*others, self.slow_share))
        if wet is not None:
            pairs = zip(np.split(self.wet_day, 3)[1:], np.split(self.dry_day, 3)[1:], strict=True)
            given = [
                *(np.where(wet == 1, today(w), today(d)) for w, d in pairs),
                today(self.slow_share_given_rain),
            ]
            if np.isnan(wet.min()):
                given = [
                    np.where(np.isnan(wet), a, b)
                    for a, b in zip((location, scale, share), given, strict=True)
                ]
            location, scale, share = given
        return today(ceiling) * ndtr(location + scale * (np.sqrt(share) * slow + np.sqrt(1 - share) * quick))


def _blend(own: Array, days: Values, usual: Values) -> Array:
    return np.where(np.isnan(own), usual, (own * days + usual * _PRIOR_DAYS) / (days + _PRIOR_DAYS))


def _slow_share(lag_1: Array) -> Array:
    return np.nan_to_num(lag_1 * (_LATENT / SLOW_LAG_1)).clip(0, 1).astype(np.float32)


_LOCATIONS = np.linspace(0, 3, 61)
_ROOTS = np.linspace(0, 0.9, 91)


@cache
def _scales() -> Array:
    """The scale, by ``|Φ⁻¹(mean)|`` and the root of the dispersion.

    ``Φ(a + b z)`` has the mean ``m = Φ(h)`` with ``h = a / √(1 + b²)``, and the variance
    ``m (1 - m) - 2 T(h, 1 / √(1 + 2 b²))`` with Owen's T.
    """
    from scipy.special import ndtr, owens_t

    scale, h = np.sinh(np.linspace(0, 4, 200)), _LOCATIONS[:, None]
    dispersion = 1 - 2 * owens_t(h, 1 / np.sqrt(1 + 2 * scale**2)) / (ndtr(h) * ndtr(-h))
    return np.array([np.interp(_ROOTS, np.sqrt(row.clip(0)), scale) for row in dispersion])


def _shape(mean: Array, ceiling: Array, dispersion: Array) -> Array:
    """The ceiling, location and scale that give these moments."""
    from scipy.ndimage import map_coordinates
    from scipy.special import ndtri

    h = ndtri((mean / ceiling).clip(0.002, 0.998))
    at = np.nan_to_num([np.abs(h) / _LOCATIONS[1], np.sqrt(dispersion.clip(0)) / _ROOTS[1]])
    scale = map_coordinates(_scales(), at, order=1, mode="nearest")
    return np.concatenate([ceiling, h * np.sqrt(1 + scale**2), scale]).astype(np.float32)
