"""Tasks on dask.distributed: local processes, a running scheduler, or SLURM and PBS jobs."""

import logging
import os
import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

import dask.config
import distributed

from gridrad.batch.heap import keep_freed_memory
from gridrad.batch.jobqueue import NO_DASHBOARD, batch_cluster
from gridrad.batch.pools import Pool, Task
from gridrad.batch.resources import default_workers, memory_limit
from gridrad.batch.settings import SCHEDULERS, ExecutionSettings
from gridrad.core.errors import GridradError

_WORKER_DEATHS = 20
"""How often one task may lose its worker; pre-emptible nodes go for reasons that are not the task's."""
_CONFIG = {
    # Tasks hold no results that could be spilled, and a paused worker would never resume.
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
}


class _Shared(distributed.WorkerPlugin):
    """Carries the work to each worker once, also to one that joins later."""

    def __init__(self, work: Any) -> None:
        self._pickled = pickle.dumps(work)

    def setup(self, worker: Any) -> None:
        self.work = pickle.loads(self._pickled)


class _KeepMemory(distributed.WorkerPlugin):
    def setup(self, worker: Any) -> None:
        keep_freed_memory()


def _run_group(name: str, task: Task, items: Sequence[Any]) -> list[Any] | GridradError:
    work = distributed.get_worker().plugins[name].work  # type: ignore[attr-defined]
    try:
        return [task(work, item) for item in items]
    except GridradError as error:
        return error  # as a result, or the worker would log a traceback


@dataclass
class ClusterPool:
    _client: distributed.Client
    _expected: int
    """The number of threads that the cluster should come to, where that is known."""
    _tell: Callable[[str], None]
    _keep_up: Callable[[], None]
    _waiting: bool = False

    def _threads(self) -> int:
        self._keep_up()
        threads = sum(self._client.nthreads().values())
        if not threads and not self._waiting:
            self._tell("Waiting for workers to join the cluster.")
        self._waiting = not threads
        return threads

    def map(self, task: Task, work: Any, groups: Sequence[Sequence[Any]]) -> Iterator[Any]:
        name = f"gridrad-{uuid.uuid4().hex}"
        try:
            self._client.register_plugin(_Shared(work), name)
        except ImportError as error:
            raise GridradError(
                f"The cluster's workers cannot load the job ({error}). Install the same gridrad for them."
            ) from None
        threads = self._threads()
        waiting = deque((group, 0) for group in _at_least(groups, max(threads, self._expected)))
        running: dict[distributed.Future, tuple[Sequence[Any], int]] = {}
        finished: SimpleQueue[distributed.Future] = SimpleQueue()
        counted = time.monotonic()
        try:
            while waiting or running:
                if time.monotonic() > counted + 2:
                    threads, counted = self._threads(), time.monotonic()
                while waiting and len(running) < 2 * max(threads, self._expected, 1):
                    group, deaths = waiting.popleft()
                    future = self._client.submit(_run_group, name, task, group, pure=False)
                    running[future] = group, deaths
                    future.add_done_callback(finished.put)
                try:
                    future = finished.get(timeout=2)
                except Empty:
                    continue
                group, deaths = running.pop(future)
                try:
                    results = future.result()
                except distributed.KilledWorker:
                    waiting.append((group, _count_deaths(deaths)))
                    continue
                if isinstance(results, GridradError):
                    raise results
                yield from results
        except (distributed.CancelledError, OSError):
            raise GridradError(
                "The Dask scheduler went away. Run the same command again to resume."
            ) from None
        finally:
            if self._client.status == "running":
                with suppress(OSError, ValueError):
                    self._client.cancel(list(running))
                    if not running:  # a task that still runs needs the work
                        self._client.unregister_worker_plugin(name)


def _count_deaths(before: int) -> int:
    deaths = before + dask.config.get("distributed.scheduler.allowed-failures") + 1
    if deaths >= _WORKER_DEATHS:
        raise GridradError(
            f"One task lost its worker {deaths} times. Give the workers more memory or time, then run the "
            "same command again."
        )
    return deaths


def _at_least(groups: Sequence[Sequence[Any]], count: int) -> Iterator[Sequence[Any]]:
    """The groups, cut up if there are too few to give every thread one."""
    parts = -(-count // max(1, len(groups))) or 1
    for group in groups:
        size = -(-len(group) // parts)
        yield from (group[first : first + size] for first in range(0, len(group), size))


@contextmanager
def cluster_pool(settings: ExecutionSettings, task_bytes: int, tell: Callable[[str], None]) -> Iterator[Pool]:
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_CONFIG))
        log = logging.getLogger("distributed")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        batch = None
        if settings.scheduler == "local":
            expected = settings.workers or default_workers(task_bytes, processes=True)
            address: Any = stack.enter_context(_local_cluster(expected))
        elif settings.scheduler in ("slurm", "pbs"):
            batch = stack.enter_context(batch_cluster(settings))
            address, expected = batch.cluster, batch.jobs * batch.cores
        else:
            address, expected = settings.scheduler, settings.workers or 0
        client = stack.enter_context(_connect(address))
        if settings.scheduler in SCHEDULERS:  # our own workers, not those of a cluster that others use
            client.register_plugin(_KeepMemory())
        yield ClusterPool(client, expected, tell, batch.keep_up if batch else lambda: None)


def _connect(address: Any) -> distributed.Client:
    from_file = isinstance(address, str) and address.endswith(".json")
    try:
        if from_file and not os.path.exists(address):
            raise OSError("there is no such file")
        where = {"scheduler_file" if from_file else "address": address}
        return distributed.Client(**where, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GridradError(
            f"Cannot reach the Dask scheduler {address} ({error}). Check that it is running."
        ) from None


def _local_cluster(workers: int) -> distributed.LocalCluster:
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=memory_limit() // workers,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=dict(NO_DASHBOARD),
        worker_dashboard_address=NO_DASHBOARD["dashboard_address"],
        silence_logs=logging.CRITICAL,
    )
