"""Progress on standard error: a bar on a terminal, plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gridrad.batch.progress import Progress

_SECONDS_BETWEEN_LINES = 10


class ShownProgress(Progress):
    @contextmanager
    def stage(self, label: str, total: int) -> Iterator[Callable[[], None]]:
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import MofNCompleteColumn
            from rich.progress import Progress as Bar

            columns = (*Bar.get_default_columns(), MofNCompleteColumn())
            with Bar(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
                task = bar.add_task(label, total=total)
                yield lambda: bar.advance(task)
            return
        began = told = time.monotonic()
        self.tell(f"{label}: {total:,} to do")
        done = 0

        def advance() -> None:
            nonlocal done, told
            done, now = done + 1, time.monotonic()
            if done == total or now >= told + _SECONDS_BETWEEN_LINES:
                left = f", about {(now - began) * (total - done) / done:,.0f} s left" if done < total else ""
                self.tell(f"{label}: {done:,} of {total:,} done{left}")
                told = now

        yield advance

    def tell(self, text: str) -> None:
        print(f"{time.strftime('%H:%M:%S')} {text}", file=sys.stderr, flush=True)
