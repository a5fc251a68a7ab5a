"""How long work tells of itself."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    """Follows a run in silence; the command line has one that shows it."""

    @contextmanager
    def stage(self, label: str, total: int) -> Iterator[Callable[[], None]]:
        """Gives a function to call whenever one of ``total`` tasks has finished."""
        yield lambda: None

    def tell(self, text: str) -> None:
        """Pass on a line of news."""
