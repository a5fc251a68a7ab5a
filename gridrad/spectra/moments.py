"""The sun's positions at a moment or through a period."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from gridrad.core.days import format_day, parse_day
from gridrad.core.errors import GridradError
from gridrad.core.types import Array
from gridrad.physics import sun
from gridrad.spectra.settings import SunSettings

_STEP = 5 / 1440
_FEWEST_STEPS = 48
_LONGEST = 3660
"""Days, as is the step."""
_BATCH = 2000
_EQUINOX = 80.0
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Suns:
    """Positions above the horizon."""

    zenith: Array
    azimuth: Array
    distance_factor: Array
    day_of_year: Array
    weight: float
    """What turns their sum into W m-2 for a moment, and into MJ m-2 for a period."""
    is_period: bool
    words: str

    def batches(self) -> Iterator["Suns"]:
        for first in range(0, len(self.zenith), _BATCH):
            parts = (self.zenith, self.azimuth, self.distance_factor, self.day_of_year)
            zenith, azimuth, distance, day = (part[first : first + _BATCH] for part in parts)
            yield Suns(zenith, azimuth, distance, day, self.weight, self.is_period, self.words)


def suns_of(settings: SunSettings) -> Suns:
    if settings.zenith is not None:
        zenith, south, mean, day = np.array([[settings.zenith], [180], [1], [_EQUINOX]])
        return Suns(zenith, south, mean, day, 1, False, f"the sun {settings.zenith:g}° from the zenith")
    if settings.time is not None:
        if not _has_clock(settings.time):
            raise GridradError(f"--time {settings.time} lacks the hour. Add it, as in T12:00, or use --date.")
        return suns_at(settings, settings.time)
    if settings.date is not None and _has_clock(settings.date):
        raise GridradError(f"--date {settings.date} is a moment. Give it as --time.")
    return _through(settings, str(settings.date or settings.start), str(settings.date or settings.end))


def suns_at(site: SunSettings, text: str) -> Suns:
    """At a moment, or through a day if the text has no hour."""
    if not _has_clock(text):
        return _through(site, text, text)
    moment = _moment(text)
    return _positions(site, np.array([moment]), 1, False, f"{_shown(moment)} UTC")


def _has_clock(text: str) -> bool:
    return bool(re.search(r"\d[T ]+\d|:", text, re.I))


def _moment(text: str) -> float:
    """Days since 1970 in UTC."""
    tidy = re.sub(r"[T ]+(\d)(?=:)", r"T0\1", re.sub(r"\s*UTC$", "Z", text.upper()))
    try:
        stamp = datetime.fromisoformat(tidy)
    except ValueError:
        raise GridradError(
            f"'{text}' is not a time. Write it as 2024-06-21T12:00 (UTC) or 2024-06-21T14:00+02:00."
        ) from None
    return (stamp.replace(tzinfo=stamp.tzinfo or UTC) - _EPOCH) / timedelta(days=1)


def _shown(moment: float) -> str:
    day, minute = divmod(round(moment * 1440), 1440)
    return f"{format_day(day, 'proleptic_gregorian')} {minute // 60:02d}:{minute % 60:02d}"


def _through(site: SunSettings, start: str, end: str) -> Suns:
    """Days run from one local mean midnight to the next."""
    assert site.lon is not None
    midnight = -((site.lon + 180) % 360 - 180) / 360

    def edge(text: str, last: bool) -> float:
        if _has_clock(text):
            return _moment(text)
        return parse_day(text, "proleptic_gregorian", last=last) + last + midnight

    first, stop = edge(start, False), edge(end, True)
    if stop <= first:
        raise GridradError(f"The period ends ({end}) before it starts ({start}). Correct --start or --end.")
    if stop - first > _LONGEST:
        raise GridradError(f"{start} to {end} is over ten years. Give one; clear skies repeat every year.")
    count = max(math.ceil((stop - first) / _STEP - 1e-6), _FEWEST_STEPS)
    step = (stop - first) / count
    timed = _has_clock(start) or _has_clock(end)
    words = f"{_shown(first)} to {_shown(stop)} UTC" if timed else " to ".join(dict.fromkeys((start, end)))
    return _positions(site, first + (np.arange(count) + 0.5) * step, step * sun.MJ_PER_DAY, True, words)


def _positions(site: SunSettings, moments: Array, weight: float, is_period: bool, words: str) -> Suns:
    assert site.lat is not None
    assert site.lon is not None
    place = sun.ephemeris(moments)
    hour = np.radians(360 * (moments % 1) - 180 + site.lon + 15 * place.equation_of_time)
    phi, delta = np.radians(site.lat), np.radians(place.declination)
    up = np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.cos(hour)
    north = np.cos(phi) * np.sin(delta) - np.sin(phi) * np.cos(delta) * np.cos(hour)
    azimuth = np.degrees(np.arctan2(-np.cos(delta) * np.sin(hour), north)) % 360
    dates = np.floor(moments).astype("datetime64[D]")
    day = (dates - dates.astype("datetime64[Y]")).astype(float) + 1
    zenith, lit = np.degrees(np.arccos(np.clip(up, -1, 1))), up > 0
    return Suns(zenith[lit], azimuth[lit], place.distance_factor[lit], day[lit], weight, is_period, words)
