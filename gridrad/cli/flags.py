"""Command-line flags made from a settings model, so that flags and pipeline keys cannot drift apart."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

import typer

from gridrad.api.audience import help_text
from gridrad.core.settings import Section, as_flag, flag_of

F = TypeVar("F", bound=Callable[..., None])


def with_flags(
    section: type[Section],
    words: Mapping[str, str] | None = None,
    without: tuple[str, ...] = (),
    first: tuple[str, ...] = (),
) -> Callable[[F], F]:
    """Give a command, which takes ``**flags``, one flag for each setting. Pass those on through ``given``.

    ``words`` fills placeholders in the help texts. The settings in ``first`` head the help, as one group.
    """

    def decorate(command: F) -> F:
        own = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
        made = []
        for name in dict.fromkeys([*first, *section.model_fields]):
            if name in without or (flag := flag_of(section, name)) is None:
                continue
            owner = next(cls for cls in section.__mro__ if name in inspect.get_annotations(cls))
            group = (owner.__doc__ or "Options").splitlines()[0].partition(":")[0]
            text = help_text(flag.help, words)
            spelt = as_flag(name)
            switch = section.model_fields[name].annotation is bool
            option = typer.Option(
                spelt,
                *filter(None, [flag.short]),
                help=text.replace("[", r"\["),
                metavar=None if switch else flag.metavar,
                rich_help_panel="Start with these" if name in first else group,
                show_default=False,
            )
            kind = bool if switch else list[str] if flag.repeat else str
            annotation: Any = Annotated[kind | None, option]
            made.append(
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            )
        command.__signature__ = inspect.Signature([*own, *made])  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *made)}
        return command

    return decorate


def given(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that the user typed."""
    return {name: value for name, value in flags.items() if value is not None and value != []}
