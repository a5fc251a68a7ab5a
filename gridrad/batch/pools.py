"""Where tasks run. Only a few are handed out at a time, so no scheduler ever holds the whole job."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from itertools import chain, islice
from typing import Any, Protocol

from gridrad.batch.resources import default_workers
from gridrad.batch.settings import ExecutionSettings

Task = Callable[[Any, Any], Any]
"""A module-level function of the shared work and one item."""

_state = threading.local()


class Abandoned(Exception):
    """Ends a task whose run is being stopped."""


def check_wanted() -> None:
    """Long tasks call this now and then, so that a run stops promptly."""
    if (stopping := getattr(_state, "stopping", None)) and stopping.is_set():
        raise Abandoned


class Pool(Protocol):
    def map(self, task: Task, work: Any, groups: Sequence[Sequence[Any]]) -> Iterator[Any]:
        """``task(work, item)`` for every item, as they finish. A group's items run in the same process."""


class ThreadPool(AbstractContextManager["ThreadPool"]):
    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._stopping = threading.Event()
        self._threads = ThreadPoolExecutor(workers, "gridrad", setattr, (_state, "stopping", self._stopping))

    def map(self, task: Task, work: Any, groups: Iterable[Sequence[Any]]) -> Iterator[Any]:
        items = chain.from_iterable(groups)
        running: set[Future[Any]] = set()
        while True:
            more = islice(items, 2 * self._workers - len(running))
            running |= {self._threads.submit(task, work, item) for item in more}
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)

    def __exit__(self, *details: object) -> None:
        self._stopping.set()
        self._threads.shutdown(cancel_futures=True)


def open_pool(
    settings: ExecutionSettings, task_bytes: int, tell: Callable[[str], None] = lambda _: None
) -> AbstractContextManager[Pool]:
    """The pool that the settings ask for. ``task_bytes`` is the memory of one task."""
    if settings.scheduler == "threads":
        return ThreadPool(settings.workers or default_workers(task_bytes, processes=False))
    from gridrad.batch.cluster import cluster_pool

    return cluster_pool(settings, task_bytes, tell)
