"""GeoTIFF and NetCDF outputs, made from a finished store, one task a file.

Each file carries the stamp of its own days, so the files themselves say which are done.
"""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby

from gridrad.batch.job import Job
from gridrad.batch.ledger import STATE, check_version
from gridrad.batch.provenance import Provenance, Stamps
from gridrad.batch.stores import STAMP, refusal
from gridrad.batch.threads import check_wanted
from gridrad.core.cube import Block
from gridrad.core.errors import GridradError
from gridrad.core.remote import is_url, public
from gridrad.core.text import digest
from gridrad.core.types import Array
from gridrad.outputs import stac
from gridrad.outputs.cf import VERSION_ATTRIBUTE
from gridrad.outputs.files import FileSpec, plan_files, read_attrs, write_file
from gridrad.outputs.folder import Folder, open_folder, split
from gridrad.outputs.store import Store

SERIES = "gridrad_series"
"""A file's attribute: a hash of its template and settings, a colon, and how many files that names."""
LISTS = f"{STATE}/files"


@dataclass(frozen=True)
class FileTask:
    spec: FileSpec
    stamp: str
    series: str
    redo: bool = False
    """Write it even if a file with this stamp is there."""

    def attrs(self) -> dict[str, str]:
        folder, name = split(self.spec.path)
        return folder.inspect(name, read_attrs)

    def is_done(self) -> bool:
        return not self.redo and self.attrs().get(STAMP) == self.stamp


@dataclass(frozen=True)
class FileSeries:
    """The files of one template."""

    template: str
    tasks: Sequence[FileTask]

    @classmethod
    def plan(cls, template: str, job: Job, record: Provenance, *, redo: bool) -> "FileSeries":
        specs = plan_files(template, job.cube)
        stamps = Stamps(job, record)
        stamp = cache(lambda start, stop: stamps(slice(start, stop)))
        series = f"{digest([os.path.basename(template), record.identity])}:{len(specs)}"
        tasks = [
            FileTask(
                spec,
                digest([stamp(spec.steps.start, spec.steps.stop), spec.variables, spec.member]),
                series,
                redo,
            )
            for spec in specs
        ]
        return cls(template, tasks)

    @property
    def root(self) -> Folder:
        """The deepest folder that holds all the files."""
        return split(stac.collection_path(self.template))[0]

    @property
    def _list(self) -> str:
        return f"{LISTS}/{digest(self.template)}.json"

    def _sizes(self) -> list[int | None]:
        skip = len(self.root.path.rstrip("/")) + 1
        return self.root.sizes([task.spec.path[skip:] for task in self.tasks])

    def _fingerprint(self, sizes: Sequence[int | None]) -> str:
        """Changes if a file or its stamp does, so that a finished series need not be opened file by file."""
        times = [] if is_url(self.template) else [os.stat(task.spec.path).st_mtime_ns for task in self.tasks]
        return digest([[task.stamp for task in self.tasks], sizes, times])

    def earlier_attrs(self) -> dict[str, str]:
        """Those of the first of the files that exists."""
        there = (task for task, size in zip(self.tasks, self._sizes(), strict=True) if size is not None)
        first = next((task for task in there if not os.path.isdir(task.spec.path)), None)
        return {} if first is None else first.attrs()

    def pending(self, hub: Folder, record: Provenance, *, overwrite: bool, extend: bool) -> list[FileTask]:
        """The files to write. Refuses if one is in the way."""
        sizes = self._sizes()
        if None not in sizes and not self.tasks[0].redo:
            listed = json.loads(hub.read(self._list) or b"{}")
            if listed.get("finished") == self._fingerprint(sizes):
                return []
        pending = []
        for task, size in zip(self.tasks, sizes, strict=True):
            path = task.spec.path
            if size is not None and not is_url(path) and os.path.isdir(path):
                raise GridradError(
                    f"{path} is a folder, which gridrad never replaces. Write to another path."
                )
            attrs = {} if size is None or task.redo else task.attrs()
            if attrs.get(STAMP) == task.stamp:
                continue
            if size is not None and not overwrite:
                old = Provenance.from_attrs(attrs)
                if old is None:
                    raise GridradError(
                        f"{public(path)} exists. Write to another path, or replace it with --overwrite."
                    )
                check_version(attrs.get(VERSION_ATTRIBUTE, 0), path)
                if problem := refusal(path, old, record, extend=extend):
                    raise problem
            pending.append(task)
        return pending

    def announce(self, hub: Folder, *, finished: bool) -> None:
        """List the files in the store, for ``gridrad status``."""
        sizes = self._sizes() if finished else [None]
        content = {
            "template": public(self.template),
            "files": {public(task.spec.path): task.stamp for task in self.tasks},
            "finished": None not in sizes and self._fingerprint(sizes),
        }
        if (data := json.dumps(content).encode()) != hub.read(self._list):
            hub.write(self._list, data)

    def check_writable(self) -> None:
        if not is_url(self.template):
            self.root.publish("probe", lambda _: False)

    def sweep(self) -> None:
        if not is_url(self.template):
            for parent in {os.path.dirname(task.spec.path) for task in self.tasks}:
                open_folder(parent).sweep()

    def write_stac(self, job: Job) -> str:
        def put(path: str, data: bytes) -> None:
            folder, name = split(path)
            if folder.read(name) != data:
                folder.write(name, data)

        return stac.write_collection(self.template, [task.spec for task in self.tasks], job.cube, put)


def by_chunk(tasks: Sequence[FileTask], steps: int) -> Iterator[list[FileTask]]:
    """Files that read the same chunks, together."""

    def key(task: FileTask) -> tuple[int, int, tuple[str, ...]]:
        return task.spec.steps.start // steps, task.spec.member or 0, task.spec.variables

    return (list(group) for _, group in groupby(sorted(tasks, key=key), key))


@dataclass(frozen=True)
class _Reader:
    store: Store

    @property
    def chunks(self) -> tuple[int, int, int]:
        return self.store.chunks

    def read(self, name: str, block: Block) -> Array:
        check_wanted()
        return self.store.read(name, block)


def make_file(store: Store, task: FileTask) -> None:
    """Write one file, unless another run of the same job does so first."""

    def make(local_path: str) -> bool:
        cube = replace(store.cube, attrs={**store.cube.attrs, STAMP: task.stamp, SERIES: task.series})
        write_file(task.spec, cube, _Reader(store), local_path)
        # That run also deletes a temporary store once its files are done, and then ours may have holes.
        return not task.is_done()

    if not task.is_done():
        folder, name = split(task.spec.path)
        folder.publish(name, make)
