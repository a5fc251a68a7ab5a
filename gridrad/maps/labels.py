"""The words on a picture."""

import numpy as np

from gridrad.core.cube import TimeAxis
from gridrad.core.days import day_number, year_month_day
from gridrad.core.types import Array
from gridrad.maps.stacks import Stack
from gridrad.outputs.windows import instant

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def provenance(stack: Stack, member: int | None) -> str:
    """A footnote: the file, the models, and the baseline of an anomaly."""
    path = stack.source.text.rpartition("#")[0] or stack.source.text
    name = "/".join(path.rstrip("/").split("/")[-2 if "*" in path else -1 :])
    parts = [f"Data: {name}{f', member {member}' if member else ''}"]
    if "source" in stack.attrs:
        parts.append(f"Made by {stack.attrs['source']}")
    if "baseline" in stack.variable.attrs:
        parts.append(f"Baseline: {stack.variable.attrs['baseline']}")
    return ". ".join(parts) + "."


def span_words(days: range, calendar: str, *, years: bool = True) -> str:
    """Days as briefly as they can be named: 2018, June 2018, 6-8 June 2018, Dec 2017 - Feb 2018."""
    (y0, y1, _), (m0, m1, _), (d0, d1, next_day) = (
        part.tolist() for part in year_month_day([days[0], days[-1], days.stop], calendar)
    )
    whole_months = d0 == next_day == 1
    if whole_months and (m0, m1) == (1, 12):
        return (f"{y0}" if y0 == y1 else f"{y0}–{y1}") if years else "Year"
    first_year, last_year = (f" {y0}" * (y0 != y1), f" {y1}") if years else ("", "")
    if (y0, m0) == (y1, m1):
        return ("" if whole_months else f"{d0} " if d0 == d1 else f"{d0}–{d1} ") + MONTHS[m0 - 1] + last_year
    first, last = (
        f"{day} " * (not whole_months) + MONTHS[month - 1][:3] for day, month in ((d0, m0), (d1, m1))
    )
    return f"{first}{first_year} – {last}{last_year}"


def first_year_ends(time: TimeAxis) -> Array:
    """Where each period of a climatology ends in its first year."""
    ends = []
    for start, end in zip(time.starts.astype(int), time.ends.astype(int), strict=True):
        (year, _), (first_month, month), (first_day, day) = year_month_day([start, end], time.calendar)
        year += (month, day) <= (first_month, first_day)
        ends.append(day_number(int(year), int(month), 1, time.calendar) + int(day) - 1)
    return np.array(ends, float)


def are_months(time: TimeAxis) -> bool:
    ends = first_year_ends(time) if time.kind == "climatology" else time.ends
    return bool((np.abs(ends - time.starts - 29.5) <= 1.5).all())


def step_words(time: TimeAxis, steps: range, *, each: bool = True) -> tuple[list[str], str]:
    """A title for each step (blank for a single one, and none without ``each``), and words for them all."""
    calendar = time.calendar
    starts, ends = time.starts[steps], time.ends[steps]
    whole = span_words(range(int(np.floor(starts.min())), int(np.ceil(ends.max()))), calendar)
    if time.kind == "climatology":
        first, last = year_month_day([starts.min(), ends.max() - 1], calendar)[0]
        whole, ends = f"{first}–{last}", first_year_ends(time)[steps]
    if not each:
        return [], whole
    if time.kind == "subdaily":
        names = [
            f"{instant(a, calendar)[11:16]}–{instant(b, calendar)[11:16]}"
            for a, b in zip(starts, ends, strict=True)
        ]
        return (names, f"{whole} (UTC)") if len(steps) > 1 else ([""], f"{whole}, {names[0]} UTC")
    spans = (range(int(start), int(end)) for start, end in zip(starts, ends, strict=True))
    names = [span_words(days, calendar, years=time.kind != "climatology") for days in spans]
    if len(steps) > 1:
        return names, whole
    return [""], f"{names[0]}, {whole}" if time.kind == "climatology" and names[0] != "Year" else whole
