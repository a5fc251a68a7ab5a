"""How a setting is declared. One declaration gives the flag, the pipeline key and the Python keyword."""

import datetime
import os
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from gridrad.core.errors import GridradError, suggest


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


Text = Annotated[str, BeforeValidator(as_text)]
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
        return section.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should").rstrip(".")
        if first["loc"]:
            given = repr(first["input"])
            reason = f"{first['loc'][0]} = {given if len(given) < 80 else given[:77] + '...'}: {reason}"
        raise GridradError(f"{prefix}{reason}{'' if reason.endswith('?') else '.'}") from None
