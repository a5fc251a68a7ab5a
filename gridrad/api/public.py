"""What makes a function public: its keywords in its signature and docstring, and messages that name them."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ParamSpec, TypeVar, get_args

from gridrad.api.audience import TERMINAL, help_text
from gridrad.core.settings import Section, flag_of
from gridrad.core.wording import in_python, worded

P = ParamSpec("P")
R = TypeVar("R")
_FORMS = {
    "KM": "In km.",
    "M": "In m.",
    "KPA": "In kPa.",
    "DU": "In DU.",
    "HOURS": "In hours.",
    "DEGREES": "In degrees.",
    "W,S,E,N": "As (west, south, east, north).",
    "LAT,LON": "As (lat, lon), or a list of those.",
    "LOW,HIGH": "As (low, high).",
}
"""What a flag says only in the placeholder for its value."""


def public(
    section: type[Section],
    words: Mapping[str, str] | None = None,
    reword: Callable[[str, type[Section]], str] = in_python,
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """For a function that ends in ``**settings: Unpack[Keywords]``, where ``section`` describes the keywords.

    Type checkers read that annotation; ``help()`` and a notebook's completion read what is made here.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @functools.wraps(function)
        def call(*arguments: P.args, **keywords: P.kwargs) -> R:
            if TERMINAL.get():
                return function(*arguments, **keywords)
            with worded(lambda text: reword(text, section)):
                return function(*arguments, **keywords)

        signature = inspect.signature(function)
        *own, last = signature.parameters.values()
        kinds = get_args(last.annotation)[0].__annotations__
        made = [
            inspect.Parameter(name, last.KEYWORD_ONLY, default=_default(section, name), annotation=kind)
            for name, kind in kinds.items()
        ]
        vars(call).update(__signature__=signature.replace(parameters=[*own, *made]))
        lines = _described(section, list(kinds), words)
        call.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
        return call

    return decorate


def _default(section: type[Section], name: str) -> Any:
    default = section.model_fields[name].default
    return default if name != "output" and isinstance(default, bool | int | float | str) else None


def _described(section: type[Section], names: list[str], words: Mapping[str, str] | None) -> Iterator[str]:
    yield from ("Other Parameters", "----------------")
    for name in names:
        flag = flag_of(section, name)
        text = help_text(flag.help, words) if flag else ""
        text = in_python(text, section).replace(" Repeatable.", "")
        if flag and flag.metavar in _FORMS:
            text += f" {_FORMS[flag.metavar]}"
        if flag and "=" in flag.metavar:
            key, _, value = flag.metavar.lower().partition("=")
            optional = ", or one for all" * key.startswith("[")
            text += f" A mapping from {key.strip('[')} to {value.strip(']')}{optional}."
        yield from (name, *textwrap.wrap(text, 100, initial_indent="    ", subsequent_indent="    "))
