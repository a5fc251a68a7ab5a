"""A job of factors, whose store another job reads. It is made when needed, and outlives its inputs."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace

from gridrad.batch.destinations import factor_store
from gridrad.batch.earlier import Earlier, earlier_output, recognised
from gridrad.batch.execute import execute
from gridrad.batch.inventory import KEY, Inventory
from gridrad.batch.job import Job
from gridrad.batch.ledger import Ledger, read_manifest, store_folder
from gridrad.batch.plan import Plan, make_plan
from gridrad.batch.progress import Progress
from gridrad.batch.provenance import Stamps, files_within, recorded
from gridrad.batch.recognition import first_lacking, match
from gridrad.batch.settings import ExecutionSettings, JobSettings
from gridrad.core.errors import GridradError
from gridrad.core.fields import ALWAYS, Source, SourceFile
from gridrad.core.remote import public
from gridrad.outputs.store import Store
from gridrad.outputs.tally import Tally

SOURCE = "factors"
"""Their name among the sources of the job that reads them."""


def as_source(stamp: str) -> Source:
    """Every day depends on them. They count as dated, so that ``--extend`` takes up a change."""
    return Source("from the baseline", "", (SourceFile("the baseline", stamp, ALWAYS),))


def _plan(job: Job) -> Plan:
    return make_plan(job, (len(job.cube.time), *make_plan(job).chunks[1:]))


def reader(job: Job, settings: JobSettings) -> Store:
    """The store that the factors will be in before any block of the output is computed."""
    return Store(store_folder(factor_store(settings)), job.cube, _plan(job).chunks, stamp=os.urandom(8).hex())


@dataclass(frozen=True)
class StoredFactors:
    """What is to be done about the factors of one output. Finding that out writes nothing."""

    job: Job
    settings: JobSettings
    stamp: str
    """Changes whenever their values might."""
    current: bool
    """Whether the store is finished and has that stamp."""
    purged: Inventory | None
    """If some of their input files have gone: the inventory that says so."""

    @classmethod
    def find(cls, job: Job, given: JobSettings, *, continued: bool) -> "StoredFactors":
        """Only an output that is ``continued`` may go on with factors that can no longer be computed."""
        path = factor_store(given)
        running = {key: getattr(given, key) for key in ExecutionSettings.model_fields}
        settings = JobSettings(**running, output=(path,), precision=0, chunks=_plan(job).chunks)
        earlier = earlier_output(job, settings)
        purged, revised = _purged(job, earlier) if earlier else (None, [])
        if purged and continued:
            if revised:
                raise GridradError(
                    f"{revised[0]} has changed since {public(path)} was made, and other files of the "
                    "baseline have gone. Put them back, purge the changed one too, or write to another path."
                )
            files = {name: tuple(entry.file for entry in own) for name, own in purged.entries.items()}
            job = replace(
                job, sources={name: replace(s, files=files[name]) for name, s in job.sources.items()}
            )
        # The output's own record guards against other settings, so factors that do not fit are replaced.
        if earlier and ((purged and not continued) or not earlier.admits(job, settings)):
            settings = settings.model_copy(update={"overwrite": True})
        known, record = recorded(recognised(job, settings, earlier)[0], settings)
        stamp = Stamps(known, record)(slice(0, len(job.cube.time)))
        current = not settings.overwrite and _finished(path) == stamp
        return cls(job, settings, stamp, current, purged if continued else None)

    def make(self, progress: Progress) -> None:
        """Parts begin with their own share, and then do what the others have left."""
        path, (index, count) = self.settings.output[0], self.settings.share
        if self.purged and not self.current:
            raise GridradError(
                f"{public(path)} is incomplete or out of date, and files of the baseline have gone, so it "
                "cannot be made again. Put them back, or write to another path."
            )
        if self.purged:
            store_folder(path).write(KEY, self.purged.encode().encode())
            return
        if not self.current:
            progress.tell("First the factors of the baseline:")
        count = min(count, len(_plan(self.job)))
        for turn in range(count):
            part = self.settings.part and f"{(index + turn) % count + 1}/{count}"
            settings = self.settings.model_copy(update={"part": part})
            if execute(self.job, settings, extend=not settings.overwrite, progress=progress).complete:
                return
        # Every block has had its turn, so another run must have changed the store meanwhile.
        raise GridradError(f"{public(path)} was changed during this run. Run the same command again.")


def _finished(path: str, tally: Tally | None = None) -> str | None:
    """The stamp of a store, if it is there and whole."""
    if (manifest := read_manifest(folder := store_folder(path))) is None:
        return None
    blocks = (block for group in manifest.plan.groups() for block in group)
    return None if Ledger(folder, manifest).undone(blocks, tally) else manifest.stamps[0]


def ranges(settings: JobSettings) -> Mapping[str, tuple[float, float]]:
    """The least and the greatest of an output's stored factors."""
    _finished(factor_store(settings), tally := Tally())
    return tally.ranges


def _purged(job: Job, earlier: Earlier) -> tuple[Inventory | None, list[str]]:
    """If any day has lost its file, the store's inventory with those marked as purged; and revised files."""
    known, days = earlier.inventory(), job.input_days()
    entries, lost, revised = {}, False, []
    for name, source in job.sources.items():
        files = files_within(source.files, days)
        found, left = match(files, known.entries.get(name, ()), earlier.path)
        spans = sorted(file.days for file in files if file.days)
        gone = [(entry.path, *entry.file.days) for entry in left if entry.file.days]
        lost |= any(
            first_lacking(max(first, days[0]), spans) <= min(last, days[1]) for _, first, last in gone
        )
        revised += [path for path, *span in gone if tuple(span) in spans]
        if any(file.days for file in source.files):
            same = {entry.file for entry in known.entries.get(name, ())}
            kept = [entry for entry in found if entry.file in same]
            entries[name] = [*kept, *(replace(entry, purged=True) for entry in left)]
        else:
            entries[name] = found
    return replace(known, entries=entries) if lost else None, revised
