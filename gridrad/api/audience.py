"""Who is calling: the command line, a notebook or a program. That decides wording and progress."""

import html
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from gridrad.batch.progress import Progress
from gridrad.model.presets import PRESETS
from gridrad.model.table import DIFFUSE, MODELS

_HELP_WORDS = {"models": ", ".join(MODELS), "diffuse": ", ".join(DIFFUSE), "presets": ", ".join(PRESETS)}
TERMINAL: ContextVar[Progress | None] = ContextVar("terminal", default=None)
"""Set by the command line, whose users are told flags."""
_SECONDS_BETWEEN_UPDATES = 0.25


def help_text(text: str, words: Mapping[str, str] | None) -> str:
    """A setting's help with its placeholders filled in."""
    for key, value in {**_HELP_WORDS, **(words or {})}.items():
        text = text.replace(f"{{{key}}}", value)
    return text


def progress() -> Progress:
    if terminal := TERMINAL.get():
        return terminal
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return InNotebook() if hasattr(shell, "kernel") else Progress()


class InNotebook(Progress):
    """A bar in plain HTML, which needs no widgets."""

    @contextmanager
    def stage(self, label: str, total: int) -> Iterator[Callable[[], None]]:
        from IPython.display import DisplayHandle

        handle, done, due = DisplayHandle(), 0, 0.0

        def bar() -> dict[str, str]:
            text = f"{label}: {done:,} of {total:,}"
            drawn = f'<progress value="{done}" max="{total}"></progress> {html.escape(text)}'
            return {"text/html": drawn, "text/plain": text}

        def advance() -> None:
            nonlocal done, due
            done += 1
            if done == total or time.monotonic() >= due:
                handle.update(bar(), raw=True)
                due = time.monotonic() + _SECONDS_BETWEEN_UPDATES

        handle.display(bar(), raw=True)
        yield advance

    def tell(self, text: str) -> None:
        print(text, flush=True)
