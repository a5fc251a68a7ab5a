import pytest

from gridrad.core.days import GREGORIAN, Days, format_day, parse_day
from gridrad.maps.labels import span_words
from gridrad.maps.periods import Tolerance, canonical, periods


def span(first, last, calendar=GREGORIAN):
    return Days(calendar, range(parse_day(first, calendar), parse_day(last, calendar, last=True) + 1))


@pytest.mark.parametrize(
    ("by", "days", "expected"),
    [
        ("dekad", span("2020-02", "2020-02"), [("2020-02-01", 10), ("2020-02-11", 10), ("2020-02-21", 9)]),
        ("dekad", span("2021-01-25", "2021-01-25"), [("2021-01-21", 11)]),
        ("month", span("2020-02-10", "2020-03-01", "noleap"), [("2020-02-01", 28), ("2020-03-01", 31)]),
        ("season", span("2020-01", "2020-03"), [("2019-12-01", 91), ("2020-03-01", 92)]),
        ("year", span("2020-12-30", "2021-01-01", "360_day"), [("2020-01-01", 360), ("2021-01-01", 360)]),
        ("year", span("2020-01-01", "2020-01-01"), [("2020-01-01", 366)]),
        ("all", span("2020-01-05", "2020-01-09"), [("2020-01-05", 5)]),
        ("11-01:02-29", span("2020", "2020"), [("2019-11-01", 121), ("2020-11-01", 120)]),
        ("04-01:08-31", span("2020", "2020", "360_day"), [("2020-04-01", 150)]),
        ("10-01:09-30", span("2019-10", "2020-09"), [("2019-10-01", 366)]),
    ],
)
def test_periods_start_and_last_as_in_the_calendar(by, days, expected):
    assert [(format_day(p.days.start, days.calendar), len(p.days)) for p in periods(by, days)] == expected


def test_typed_periods():
    assert [canonical(text) for text in (" Month", "4-1 : 9-30")] == ["month", "04-01:09-30"]
    for text, message in (("decade", "'dekad'"), ("15-04:30-09", "month first"), ("growing", "04-15:09-30")):
        with pytest.raises(ValueError, match=message):
            canonical(text)


@pytest.mark.parametrize(("text", "needed"), [("0", 30), ("3", 27), ("10 %", 27), ("9%", 28), ("100%", 1)])
def test_days_needed_of_thirty(text, needed):
    assert Tolerance.parse(text).needed(30) == needed


@pytest.mark.parametrize(
    ("first", "last", "words"),
    [
        ("2018", "2018", "2018"),
        ("1991", "2020", "1991–2020"),
        ("2018-06", "2018-06", "June 2018"),
        ("2018-06-06", "2018-06-08", "6–8 June 2018"),
        ("2018-06-30", "2018-06-30", "30 June 2018"),
        ("2017-12", "2018-02", "Dec 2017 – Feb 2018"),
        ("2018-04-15", "2018-09", "15 Apr – 30 Sep 2018"),
    ],
)
def test_spans_in_words(first, last, words):
    assert span_words(span(first, last).numbers, GREGORIAN) == words
