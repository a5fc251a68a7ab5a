"""Tasks on Dask's threaded scheduler."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any

import dask.threaded
from dask.callbacks import Callback
from dask.task_spec import Task

_AT_ONCE = 10_000
"""Tasks in one graph, so that planning stays quick and small however large the job is."""
_state = threading.local()


class Abandoned(Exception):
    """Ends a task whose run is being stopped."""


def check_wanted() -> None:
    """Long tasks call this now and then, so that a run stops promptly."""
    if (stopping := getattr(_state, "stopping", None)) and stopping.is_set():
        raise Abandoned


def on_threads(
    name: str, function: Callable[[Any], Any], items: Iterable[Any], workers: int, then: Callable[[Any], None]
) -> None:
    """Start ``function`` on the items in their order, and hand the results to ``then`` as they finish."""
    stopping, numbered = threading.Event(), enumerate(items)

    def finished(key: Any, result: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
        then(result.pop())  # Dask keeps what a task returned until the whole graph is done

    with ThreadPoolExecutor(workers, "gridrad", setattr, (_state, "stopping", stopping)) as threads:
        try:
            while batch := list(islice(numbered, _AT_ONCE)):
                # Of tasks that are ready, Dask starts the one whose key sorts last.
                keys = [(name, f"{10**12 - 1 - number}") for number, _ in batch]
                graph = {
                    key: Task(key, _boxed, function, item) for key, (_, item) in zip(keys, batch, strict=True)
                }
                callbacks = [*Callback.active, (None, None, None, finished, None)]
                dask.threaded.get(graph, keys, pool=threads, callbacks=callbacks, chunksize=1)
        finally:
            stopping.set()


def _boxed(function: Callable[[Any], Any], item: Any) -> list[Any]:
    return [function(item)]
