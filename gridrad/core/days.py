"""Days as whole numbers since 1970-01-01, in any CF calendar."""

from dataclasses import dataclass
from typing import Any

import cftime
import numpy as np

from gridrad.core.errors import GridradError, suggest
from gridrad.core.typed_dates import iso_text
from gridrad.core.types import Array

EPOCH = "days since 1970-01-01"
GREGORIAN = "proleptic_gregorian"

_CALENDARS = {
    "standard": GREGORIAN,
    "gregorian": GREGORIAN,
    GREGORIAN: GREGORIAN,
    "julian": "julian",
    "noleap": "noleap",
    "no_leap": "noleap",
    "365_day": "noleap",
    "all_leap": "all_leap",
    "366_day": "all_leap",
    "360_day": "360_day",
}
_YEAR_LENGTH = {"noleap": 365, "all_leap": 366, "360_day": 360}
_JULIAN_LAG = 13  # the Julian calendar's 1970-01-01 is the Gregorian 1970-01-14


def calendar_name(name: str) -> str:
    """The one name that gridrad uses for a CF calendar."""
    key = name.strip().lower()
    if key not in _CALENDARS:
        raise GridradError(f"'{name}' is not a CF calendar. {suggest(key, _CALENDARS)}")
    return _CALENDARS[key]


def since_epoch(times: Any) -> tuple[Array, str]:
    """Fractional days since the epoch, and the calendar, of datetime64 or cftime values."""
    values = np.atleast_1d(np.asarray(times))
    if values.dtype.kind == "M":
        return (values.astype("datetime64[ms]") - np.datetime64(0, "ms")) / np.timedelta64(1, "D"), GREGORIAN
    calendar = getattr(values.flat[0], "calendar", GREGORIAN)
    return np.asarray(cftime.date2num(values, EPOCH, calendar), dtype=np.float64), calendar_name(calendar)


def to_dates(numbers: Any, calendar: str) -> Array:
    """cftime dates of (possibly fractional) day numbers."""
    return np.asarray(cftime.num2date(np.asarray(numbers), EPOCH, calendar))


def year_month_day(numbers: Any, calendar: str) -> tuple[Array, Array, Array]:
    """The parts of each day's date."""
    days = np.asarray(numbers, dtype=np.int64)
    if calendar == GREGORIAN:
        dates = days.astype("datetime64[D]")
        months = dates.astype("datetime64[M]")
        count = months.astype(np.int64)
        return count // 12 + 1970, count % 12 + 1, (dates - months).astype(np.int64) + 1
    parts = np.array([(d.year, d.month, d.day) for d in to_dates(days.ravel(), calendar)], dtype=np.int64)
    year, month, day = parts.reshape(-1, 3).T.reshape(3, *days.shape)
    return year, month, day


def day_number(year: int, month: int, day: int, calendar: str) -> int:
    """The number of a date; raises ValueError if the calendar lacks it."""
    return int(cftime.date2num(cftime.datetime(year, month, day, calendar=calendar), EPOCH, calendar))


def first_days(months: Array, calendar: str) -> Array:
    """The number of the first day of months that are counted from January of the year 0."""
    distinct, index = np.unique(months, return_inverse=True)
    days = [day_number(n // 12, n % 12 + 1, 1, calendar) for n in distinct.tolist()]
    return np.array(days, np.int64)[index].reshape(np.shape(months))


def format_day(number: int, calendar: str) -> str:
    """YYYY-MM-DD."""
    year, month, day = year_month_day(number, calendar)
    return f"{int(year):04d}-{int(month):02d}-{int(day):02d}"


def format_days(numbers: Array, calendar: str) -> str:
    """The first few unbroken runs of some ascending days."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    dates = [" to ".join(dict.fromkeys(format_day(run[i], calendar) for i in (0, -1))) for run in runs[:6]]
    return ", ".join(dates) + (", ..." if len(runs) > 6 else "")


def parse_day(text: str, calendar: str, *, last: bool = False) -> int:
    """The first (or last) day of a year, a month or a date, in any spelling that has one reading."""
    origin = getattr(text, "origin", "")
    try:
        year, month, day = (*map(int, iso_text(text)[:10].split("-")), None, None)[:3]
    except ValueError as error:
        raise GridradError(f"{origin}'{text}': {error}.") from None
    assert year is not None
    if calendar == "360_day" and last and day == 31:
        day = 30
    try:
        first = day_number(year, 1 if month is None else month, 1 if day is None else day, calendar)
    except ValueError:
        raise GridradError(
            f"{origin}{text} is not in the {calendar} calendar. Give a date that is."
        ) from None
    if not last or day is not None:
        return first
    month = month or 12
    return day_number(year + month // 12, month % 12 + 1, 1, calendar) - 1


def real_noon(numbers: Any, calendar: str) -> Array:
    """The real moment that stands for each day's 12:00 UTC, in Gregorian days since the epoch.

    A day of a model calendar maps to the same fraction of the real year.
    """
    days = np.asarray(numbers, dtype=np.int64)
    if calendar not in _YEAR_LENGTH:
        return days + 0.5 + (_JULIAN_LAG if calendar == "julian" else 0)
    length = _YEAR_LENGTH[calendar]
    year, day = np.divmod(days, length)
    start, stop = (
        (year + k).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64) for k in (0, 1)
    )
    return start + (day + 0.5) / length * (stop - start)


@dataclass(frozen=True)
class Days:
    """Consecutive days of one calendar."""

    calendar: str
    numbers: range

    @classmethod
    def of_years(cls, years: str, calendar: str) -> "Days":
        """All the days of ``FIRST:LAST``."""
        first, last = years.split(":")
        return cls(calendar, range(parse_day(first, calendar), parse_day(last, calendar, last=True) + 1))

    def __len__(self) -> int:
        return len(self.numbers)

    def __str__(self) -> str:
        return " to ".join(format_day(self.numbers[i], self.calendar) for i in (0, -1))
