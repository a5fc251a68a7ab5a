"""Running a job: blocks into zarr stores, then files from those. Running it again resumes it."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial

from gridrad.batch.destinations import check_apart, sort_outputs, temporary_store
from gridrad.batch.earlier import earlier_output, recognised
from gridrad.batch.file_outputs import FileMaker, FileSeries, FileTask, by_chunk
from gridrad.batch.job import Job, Producer
from gridrad.batch.plan import Plan, block_bytes
from gridrad.batch.pools import Pool
from gridrad.batch.progress import Progress
from gridrad.batch.provenance import recorded
from gridrad.batch.purge import NOTHING, Keeping, Purge, held_by
from gridrad.batch.reads import behind_datasets, some_inputs
from gridrad.batch.settings import JobSettings
from gridrad.batch.sight import Shared
from gridrad.batch.stores import Target, find_targets
from gridrad.batch.summary import Summary, describe_plan
from gridrad.batch.threads import check_wanted
from gridrad.batch.upkeep import is_being_extended, save_inventory, update_lists
from gridrad.core import gaps
from gridrad.core.cube import Block
from gridrad.core.errors import GridradError
from gridrad.core.remote import public
from gridrad.outputs import collection, stac
from gridrad.outputs.files import file_format
from gridrad.outputs.store import Store, set_complete
from gridrad.outputs.store_writer import BlockWriter
from gridrad.outputs.tally import Tally


def compute_block(produce: Producer, targets: Sequence[Target], flagged: bool, block: Block) -> None:
    revisit = any(target.action in ("resume", "extend") for target in targets)
    writer = BlockWriter([t.store for t in targets], block, revisit=revisit, flagged=flagged)
    with gaps.gathered() as gappy:
        for steps, values in produce(block):
            check_wanted()
            writer.put(steps, values)
            del values  # before the next are made
    writer.close()
    writer.tally.gaps = sorted(gappy)
    for target, chunks in zip(targets, writer.written, strict=True):
        target.ledger.note(block, writer.tally, chunks)


def execute(
    job: Job, settings: JobSettings, *, extend: bool = False, progress: Progress | None = None
) -> Summary:
    """Write whatever of the job's outputs is not written yet."""
    began = time.perf_counter()
    run = _Run(job, settings, extend, progress or Progress())
    summary = run.dry() if settings.dry_run else run.carry_out()
    return replace(summary, notes=(*run.notes, *summary.notes), seconds=time.perf_counter() - began)


class _Run:
    """Everything is checked on construction, and nothing is written before ``carry_out``."""

    def __init__(self, given: Job, settings: JobSettings, extend: bool, progress: Progress) -> None:
        self.given, self.settings, self.progress = given, settings, progress
        stores, templates = sort_outputs(settings, extend=extend)
        self.temporary = not stores
        stores = stores or [temporary_store(templates)]
        job, self.inventory = recognised(given, settings, earlier_output(given, settings))
        job, record = recorded(job, settings)
        self.job, self.purge = job, Purge.of(job, self.inventory)
        kept = self.purge.steps if self.purge else 0
        self.blank = kept if self.temporary else 0  # the files have these steps themselves
        self.plan, self.targets = find_targets(stores, job, record, settings, extend=extend, blank=self.blank)
        redo = settings.overwrite and not settings.part and self.targets[0].action in ("create", "replace")
        self.series = [FileSeries.plan(template, job, record, redo=redo) for template in templates]
        check_apart(given, stores, self.series)
        self.mapped = [s for s in self.series if settings.stac and file_format(s.template) == "geotiff"]
        if settings.stac and not self.mapped:
            raise GridradError("--stac describes GeoTIFFs. Add an output that ends in .tif.")
        for series in () if settings.overwrite else self.mapped:
            collection.check_own(series.root)
        hub = self.targets[0].store.folder
        self.pending = [
            s.pending(hub, record, overwrite=settings.overwrite, extend=extend) for s in self.series
        ]
        self.files = [task for tasks in self.pending for task in tasks]
        self.needed = _needed_steps(self.plan, self.files) if self.temporary and templates else None
        self.held = {
            target.store.folder: held_by(target.store.folder, job, self.inventory)
            for target in self.targets
            if not self.temporary and is_being_extended(target, purged=bool(kept))
        }
        self.produce, self.notes = job.produce, []
        if self.purge and kept:
            self.produce = Keeping(job.produce, kept, job.cube, self._keeper(self.purge))
            self.notes.append(self.purge.note())
        if (parts := settings.share[1]) > len(self.plan):
            self.notes.append(
                f"There are more parts ({parts:,}) than blocks ({len(self.plan):,}), so some parts compute "
                f"nothing. {len(self.plan):,} would do."
            )

    def _keeper(self, purge: Purge) -> Store | None:
        """The store that has the steps whose inputs are gone. Refuses if those are wanted and not there."""
        if self.temporary:
            for task in (task for task in self.files if task.spec.steps.start < purge.steps):
                purge.check(task.spec.path, task.spec.steps, task.held(self.job, self.inventory))
            return None
        keeper = next((t.store for t in self.targets if t.store.folder in self.held), self.targets[0].store)
        for block in (block for group in self._undone(0, 1) for block in group):
            purge.check(keeper.folder.path, block.steps, self.held.get(keeper.folder, NOTHING))
        return replace(keeper, stamp=f"{keeper.stamp}-before")

    def _blocks(self, index: int = 0, count: int = 1) -> list[list[Block]]:
        """A part's blocks. A temporary store only needs those from which files are still to be made."""
        groups = self.plan.share(index, count)
        return [[b for b in group if self.needed is None or b.steps.start in self.needed] for group in groups]

    def _undone(self, index: int, count: int) -> list[list[Block]]:
        mine = self._blocks(index, count)
        undone = set()
        for target in self.targets:
            blocks = [block for group in mine for block in group]
            fresh = target.action in ("create", "replace")
            undone |= set(map(_corner, blocks if fresh else target.ledger.undone(blocks)))
        return [left for group in mine if (left := [block for block in group if _corner(block) in undone])]

    def _summary(self, *, complete: bool, blocks: int, files: int, tally: Tally, plan: str = "") -> Summary:
        outputs = [] if self.temporary else [target.store.folder.path for target in self.targets]
        outputs += [series.template for series in self.series]
        outputs += dict.fromkeys(stac.collection_path(series.template) for series in self.mapped)
        cube = self.job.cube
        units = {name: variable.units or "" for name, variable in cube.variables.items()}
        ranges = {name: tally.ranges[name] for name in cube.variables if name in tally.ranges}
        paths = tuple(map(public, outputs))
        return Summary(
            paths,
            complete,
            ranges,
            units,
            tally.flags,
            blocks,
            len(self.plan),
            files,
            plan=plan,
            gaps=tuple(tally.gaps),
        )

    def dry(self) -> Summary:
        stores = [] if self.temporary else [(t.store.folder.path, t.action) for t in self.targets]
        counts = [(s.template, len(s.tasks)) for s in self.series]
        undone = sum(map(len, self._undone(*self.settings.share)))
        text = describe_plan(self.job, self.plan, undone, stores, counts)
        return self._summary(complete=False, blocks=0, files=0, tally=Tally(), plan=text)

    def carry_out(self) -> Summary:
        tally = Tally()
        if self.temporary and not self.files:
            self._finish()
            return self._summary(complete=True, blocks=0, files=0, tally=tally)
        for series, pending in zip(self.series, self.pending, strict=True):
            if pending:
                series.check_writable()
        if self.job.prepare and self._undone(*self.settings.share):
            self.job.prepare()
        if any(target.action == "replace" for target in self.targets):
            # What fails at once should fail before anything is deleted.
            next(self.job.produce(next(self.plan.groups())[0]), None)
        with ExitStack() as stack:
            pool = Pool(self.settings, block_bytes(self.job, self.plan), self.progress, self._shared())
            stack.enter_context(pool)
            if any(target.action in ("replace", "extend") for target in self.targets):
                pool.check()
            self._open()
            hub, groups = self.targets[0], self._undone(*self.settings.share)
            blocks = sum(map(len, groups))
            if groups:
                self.inventory = self.inventory.with_checksums(self.job.cell_days() * blocks / len(self.plan))
                for target in self.targets:
                    save_inventory(target, self.inventory, self.held.get(target.store.folder))
                stack.push(self._discard_if_refused)
                for target in self.targets:
                    set_complete(target.store.folder, False)
                compute = partial(compute_block, self.produce, self.targets, self.job.flagged)
                pool.run("Computing blocks", compute, groups)
            every = [block for group in self._blocks() for block in group]
            if any(t.ledger.unnoted(every) for t in self.targets) or hub.ledger.undone(every, tally):
                if not (self.temporary and all(task.is_done() for task in self.files)):
                    return replace(self._unfinished(blocks), notes=tuple(pool.notes))
                self.files = []  # another run made the files, and took the temporary store away
            elif not self.temporary:
                for target in self.targets:
                    set_complete(target.store.folder, True)
                    target.ledger.sweep()
            if blocks or self.files:
                self.inventory = self.inventory.with_checksums(self.job.cell_days())
            if self.files:
                # Parts that get here together start at different files, and skip what others have made.
                tasks, (index, count) = list(by_chunk(self.files, self.plan.chunks[0])), self.settings.share
                first = len(tasks) * index // count
                threads = pool.threads_within(len(self.files))
                maker = FileMaker(hub.store, self.inventory, self.job.context, self.blank, threads)
                pool.run("Writing files", maker, tasks[first:] + tasks[:first])
        self._finish()
        summary = self._summary(complete=True, blocks=blocks, files=len(self.files), tally=tally)
        return replace(summary, notes=tuple(pool.notes))

    def _shared(self) -> Shared:
        folders = {t.ledger.scratch: t.store.folder.path for t in self.targets if not self.temporary}
        for series, pending in zip(self.series, self.pending, strict=True):
            if pending or (self.temporary and series is self.series[0]):  # the temporary store lies there
                folders.setdefault(series.root, series.template)
        return Shared(some_inputs(self.given), folders, cache(partial(behind_datasets, self.given)))

    def _open(self) -> None:
        for target in self.targets:
            if target.action == "extend":  # first, as the notes of finished blocks are about to go
                save_inventory(target, self.inventory, self.held.get(target.store.folder))
        self.targets = [target.open(prepared=bool(self.job.prepare)) for target in self.targets]
        for target in self.targets:
            written = [series.template for series in self.series] if target is self.targets[0] else []
            update_lists(target, self.job, written)
        for series, pending in zip(self.series, self.pending, strict=True):
            if pending:
                series.announce(self.targets[0].ledger, finished=False)

    def _unfinished(self, blocks: int) -> Summary:
        if not self.settings.part:
            raise GridradError(
                f"{public(self.targets[0].store.folder.path)} was changed by something else during this run. "
                "Run the same command again."
            )
        return self._summary(complete=False, blocks=blocks, files=0, tally=Tally())

    def _discard_if_refused(self, kind: object, error: BaseException | None, trace: object) -> None:
        """Leave no empty store behind that would refuse the corrected command."""
        if isinstance(error, GridradError) and not self.settings.part:
            for target in self.targets:
                if target.action == "create" and target.store.is_empty():
                    target.ledger.clear()
                    target.store.folder.remove("")

    def _finish(self) -> None:
        hub = self.targets[0]
        for series in self.series:
            if self.files:
                series.sweep()
                series.root.sweep()
            if not self.temporary:
                series.announce(hub.ledger, finished=True)
        for series in self.mapped:
            series.write_stac(self.job)
        for target in () if self.temporary else self.targets:
            save_inventory(target, self.inventory, begin=False)
        if self.temporary:
            hub.ledger.clear()
            hub.store.folder.remove("")


def _corner(block: Block) -> tuple[int, int, int, int]:
    return block.steps.start, block.rows.start, block.cols.start, block.member


def _needed_steps(plan: Plan, files: Sequence[FileTask]) -> set[int]:
    """The first step of each block that some file reads."""
    size = plan.block[0]
    spans = {(task.spec.steps.start // size * size, task.spec.steps.stop) for task in files}
    return {first for start, stop in spans for first in range(start, stop, size)}
