"""The periods that days are grouped into, in any CF calendar, and the rule for missing days."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gridrad.core.days import Days, day_number, year_month_day
from gridrad.core.errors import GridradError, suggest

NAMED = ("day", "dekad", "month", "season", "year", "all")
_GROWING_SEASON = re.compile(r"(\d\d?)-(\d\d?)\s*[:/]\s*(\d\d?)-(\d\d?)")
_LONGEST_MONTH = (31, 30, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)  # February has 30 days in one calendar


@dataclass(frozen=True)
class Period:
    """Consecutive days, and the month and day that stand for the same period in every year."""

    days: range
    key: tuple[int, int]


@dataclass(frozen=True)
class Tolerance:
    """How many days of a period may be missing."""

    amount: float = 0
    relative: bool = False

    @classmethod
    def parse(cls, text: str) -> "Tolerance":
        match = re.fullmatch(r"(\d+)|(\d+(?:\.\d*)?)\s*%", text.strip())
        if not match or float(match[2] or 0) > 100:
            raise ValueError("give a whole number of days, as in 3, or a share, as in 10%")
        return cls(float(match[1] or match[2]), relative=match[2] is not None)

    def needed(self, days: int) -> int:
        """How many of a period's days must have a value."""
        return max(1, days - math.floor(self.amount * days / 100 + 1e-9 if self.relative else self.amount))

    def __str__(self) -> str:
        return f"{self.amount:g}{'%' if self.relative else ''}"


def canonical(by: str) -> str:
    """A named period, or a growing season as MM-DD:MM-DD. Raises ValueError for anything else."""
    word = by.strip().lower()
    if word in NAMED:
        return word
    if match := _GROWING_SEASON.fullmatch(word):
        numbers = [int(part) for part in match.groups()]
        for month, day in (numbers[:2], numbers[2:]):
            if not (1 <= month <= 12 and 1 <= day <= _LONGEST_MONTH[month - 1]):
                raise ValueError(
                    f"{month:02d}-{day:02d} is no date; write the month first, as in 04-15:09-30"
                )
        return "{:02d}-{:02d}:{:02d}-{:02d}".format(*numbers)
    hint = "" if word.startswith("grow") else f"{suggest(word, NAMED)} "
    raise ValueError(f"{hint}Give a growing season by its first and last day, as in 04-15:09-30")


def periods(by: str, span: Days) -> list[Period]:
    """The whole periods that hold any day of ``span``, in order. They may reach beyond it."""
    if by == "all":
        return [Period(span.numbers, (1, 1))]
    first, last = span.numbers[0], span.numbers[-1]
    found = _growing_seasons(by, span) if ":" in by else _calendar_periods(by, span)
    return [period for period in found if period.days.start <= last and period.days.stop > first]


def _calendar_periods(by: str, span: Days) -> Iterator[Period]:
    numbers = np.arange(span.numbers.start - 366, span.numbers.stop + 367)
    _, month, day = year_month_day(numbers, span.calendar)
    opens = {
        "day": day > 0,
        "dekad": np.isin(day, (1, 11, 21)),
        "month": day == 1,
        "season": (day == 1) & (month % 3 == 0),
        "year": (day == 1) & (month == 1),
    }[by]
    starts = np.flatnonzero(opens)
    for start, stop in pairwise(starts):
        yield Period(range(numbers[start], numbers[stop]), (int(month[start]), int(day[start])))


def _growing_seasons(by: str, span: Days) -> Iterator[Period]:
    opening, closing = ((int(part[:2]), int(part[3:])) for part in by.split(":"))
    first, last = year_month_day([span.numbers[0], span.numbers[-1]], span.calendar)[0].tolist()
    for year in range(first - 1, last + 1):
        start = _day_or_next(year, *opening, span.calendar)
        stop = _day_or_next(year + (closing < opening), closing[0], closing[1] + 1, span.calendar)
        if start >= stop:
            raise GridradError(
                f"The season {by} has no day in {year} of the {span.calendar} calendar. Widen it."
            )
        yield Period(range(start, stop), opening)


def _day_or_next(year: int, month: int, day: int, calendar: str) -> int:
    """The number of a date, or of the next month's first day where this month is too short for it."""
    following = day_number(year + month // 12, month % 12 + 1, 1, calendar)
    return min(day_number(year, month, 1, calendar) + day - 1, following)
