"""How a setting is declared. One declaration gives the flag, the pipeline key and the Python keyword."""

import datetime
import os
import re
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo

from gridrad.core.errors import GridradError, suggest, warn
from gridrad.core.typed_dates import Typed, first_date_text, iso_text


@dataclass(frozen=True)
class Flag:
    """Annotates a setting with how the command line shows it.

    A ``bool`` setting becomes a switch. Any other flag is text that the setting's own validator parses.
    """

    help: str
    metavar: str = "TEXT"
    repeat: bool = False
    """The flag may be given several times, and the setting receives a list."""
    short: str | None = None
    path: bool = False
    """Text values are paths, which a pipeline file gives relative to itself."""


class Section(BaseModel):
    """A group of settings. The first line of its docstring heads its part of the help."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)


def as_text(value: Any) -> Any:
    """Paths, dates and whole numbers as the text that a user would have typed."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.date):
        return f"{value.year:04d}-{value.month:02d}-{value.day:02d}"
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    return value.strip() if isinstance(value, str) else value


def as_source(value: Any) -> Any:
    """A number if the value spells one, else the text of a path, glob or URL."""
    if isinstance(value, bool) or not isinstance(value, str | int | float | os.PathLike):
        raise ValueError("give a path, a glob, a URL or a number")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    try:
        return float(value)
    except ValueError:
        if not as_text(value):
            raise ValueError("it is empty; give a path, a glob, a URL or a number") from None
        return as_text(value)


def as_list(value: Any) -> Any:
    """A list from a list or from comma-separated text."""
    parts = value if isinstance(value, list | tuple) else [value]
    split = (part.split(",") if isinstance(part, str) else [part] for part in parts)
    return [
        item
        for items in split
        for item in (i.strip() if isinstance(i, str) else i for i in items)
        if item != ""
    ]


def as_pairs(value: Any) -> Any:
    """A mapping from a mapping or from ``name=value`` texts."""
    if not isinstance(value, str | list | tuple):
        return value
    pairs: dict[str, str] = {}
    for item in [value] if isinstance(value, str) else value:
        name, equals, text = (part.strip() for part in str(item).partition("="))
        if not equals or not name:
            raise ValueError(f"write '{item}' as name=value")
        if pairs.setdefault(name.replace("-", "_"), text) != text:
            raise ValueError(f"'{name}' is given twice; keep one")
    return pairs


def as_flag(name: str) -> str:
    """A setting's name as the command line has it."""
    return f"--{name.replace('_', '-')}"


def _not_a_number(value: Any) -> Any:
    if isinstance(value, float):  # YAML's 2018.10 is 2018.1
        raise ValueError("it is a number; write it as YYYY-MM-DD, YYYY-MM or YYYY")
    return as_text(value)


def _origin(info: ValidationInfo) -> str:
    """The start of a message on a setting's value: its file and key, or its flag."""
    file, key = (info.context or {}).get("origin"), str(info.field_name)
    return f"{file}: {key} " if file else f"{as_flag(key)} "


def _moment(text: str, info: ValidationInfo) -> str:
    return Typed.at(text and iso_text(text), _origin(info))


def _day(text: str, info: ValidationInfo) -> str:
    day, _, clock = _moment(text, info).partition("T")
    if clock and not clock.startswith(("00:00", "23:59") if info.field_name == "end" else "00:00"):
        warn(f"{_origin(info)}{text}: the hour is not used, so that is all of {day}.")
    return Typed.at(day, _origin(info))


def _any_date(text: str, info: ValidationInfo) -> str:
    return text if re.fullmatch(r"\d\d?(-\d\d?)?", text) else _moment(text, info)


def _first_date(text: str, info: ValidationInfo) -> str:
    first = first_date_text(text)
    if re.search(r"T[\d:.]+[-+]", first):
        warn(f"{_origin(info)}{text}: the offset is not used, so that time is taken as UTC.")
    return Typed.at(first, _origin(info))


def _years(value: Any) -> str | None:
    if value is None:
        return None
    text = ":".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()
    match = re.fullmatch(r"(\d{4})\s*[-:/,]\s*(\d{4})", text)
    if not match or match[1] >= match[2]:
        raise ValueError("give the first year and a later last one, as in 1991:2020")
    return f"{match[1]}:{match[2]}"


Text = Annotated[str, BeforeValidator(as_text)]
Years = Annotated[str | None, BeforeValidator(_years)]
"""Two or more whole years, as ``FIRST:LAST``."""
DateText = Annotated[str, BeforeValidator(_not_a_number)]
Day = Annotated[DateText, AfterValidator(_day)]
"""A year, a month or a day."""
Moment = Annotated[DateText, AfterValidator(_moment)]
"""The same, or a day with its time."""
AnyDate = Annotated[DateText, AfterValidator(_any_date)]
"""The same, or a climatology's ``MM`` or ``MM-DD``."""
FirstDate = Annotated[DateText, AfterValidator(_first_date)]
SourceValue = Annotated[float | str, BeforeValidator(as_source)]
Pairs = BeforeValidator(as_pairs)
Listed = BeforeValidator(as_list)
Lowered = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)

S = TypeVar("S", bound=Section)


def flag_of(section: type[Section], name: str) -> Flag | None:
    """A setting's flag; None for one that only pipeline files and Python have."""
    return next((item for item in section.model_fields[name].metadata if isinstance(item, Flag)), None)


def validated(section: type[S], values: dict[str, Any], origin: str = "") -> S:
    """Check settings, and refuse the first bad one in a sentence that starts with ``origin``."""
    prefix = f"{origin}: " if origin else ""
    for key in values:
        if key not in section.model_fields:
            raise GridradError(f"{prefix}unknown setting '{key}'. {suggest(str(key), section.model_fields)}")
    try:
        return section.model_validate(values, context={"origin": origin})
    except ValidationError as error:
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
        if first["loc"]:
            given = repr(first["input"])
            reason = f"{first['loc'][0]} = {given if len(given) < 80 else given[:77] + '...'}: {reason}"
        raise GridradError(f"{prefix}{reason}{'' if reason.endswith('?') else '.'}") from None
