"""Opening a job's zarr stores: new, resumed, extended or replaced, and never by guesswork."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from gridrad.batch.job import Job
from gridrad.batch.ledger import STATE, Ledger, Manifest, read_manifest, store_folder
from gridrad.batch.plan import Plan, make_plan
from gridrad.batch.provenance import Provenance, Stamps
from gridrad.batch.settings import JobSettings
from gridrad.core.days import format_day
from gridrad.core.errors import GridradError
from gridrad.core.remote import is_url, public
from gridrad.core.text import digest
from gridrad.outputs.folder import Folder
from gridrad.outputs.store import COMPLETE, Store, root_attrs

STAMP = "gridrad_stamp"
Action = Literal["create", "resume", "extend", "replace"]


@dataclass(frozen=True)
class Target:
    """A store and what this run will do with it."""

    store: Store
    ledger: Ledger
    action: Action

    def open(self, *, prepared: bool = False) -> "Target":
        """Make the store ready for blocks. Any number of parts may do this at once."""
        target = self
        if self.action == "replace":
            self.ledger.clear(prepared=prepared)
        if self.action == "extend":
            self.ledger.replace()
        elif self.action != "resume" and not self.ledger.create():
            if read_manifest(self.store.folder) != self.ledger.manifest:
                raise GridradError(
                    f"{public(self.store.folder.path)} was just begun by another run with other settings. "
                    "Give every part the same command."
                )
            target = replace(self, action="resume")
        if root_attrs(self.store.folder).get(STAMP) != self.ledger.manifest.stamp:
            self.ledger.forget_others()
            self.store.describe()
        return target


def refusal(path: str, old: Provenance, new: Provenance, *, extend: bool) -> GridradError | None:
    """Why what is at a path cannot be carried on, if it cannot."""
    conflicts = list(dict.fromkeys(old.conflicts(new)))
    differences = conflicts or ([] if extend else list(old.growth(new)))
    if not differences:
        return None
    more = f" (and {len(differences) - 3} more)" if len(differences) > 3 else ""
    fix = "Write to another path" if conflicts else "Add --extend to bring it up to date"
    return GridradError(
        f"{public(path)} exists and comes from a different run: {'; '.join(differences[:3])}{more}. "
        f"{fix}, or replace it with --overwrite."
    )


def find_targets(
    paths: Sequence[str], job: Job, record: Provenance, settings: JobSettings, *, extend: bool, blank: int
) -> tuple[Plan, list[Target]]:
    """Decide about every store before any is touched. The first ``blank`` steps will not be written."""
    folders = [store_folder(path) for path in paths]
    found = [_existing(folder) for folder in folders]
    plan = make_plan(job, settings.chunks)
    actions = [
        _action(folder, old, record, plan, settings, extend)
        for folder, old in zip(folders, found, strict=True)
    ]
    kept = [old for old, action in zip(found, actions, strict=True) if old and action != "replace"]
    if len({(old.plan.chunks, old.plan.block) for old in kept}) > 1:
        raise GridradError(f"{' and '.join(map(public, paths))} have different chunks. Run them one by one.")
    if kept:
        plan = make_plan(job, kept[0].plan.chunks, kept[0].plan.block)
    stamps, time = Stamps(job, record), job.cube.time
    spans = [plan.span(0, index) for index in range(plan.counts[0])]
    days = [time.days(span) for span in spans]
    periods = [[format_day(day, time.calendar) for day in ends] for ends in days]
    marks = [digest([stamps(span), blank]) if span.start < blank else stamps(span) for span in spans]
    manifest = Manifest(record, plan, settings.zarr_format, marks, periods)
    cube = replace(job.cube, attrs={**job.cube.attrs, STAMP: manifest.stamp})
    run = f"{manifest.stamp}-{os.urandom(4).hex()}"
    targets = []
    for folder, old, action in zip(folders, found, actions, strict=True):
        if old and action == "resume" and old.stamps != manifest.stamps:
            action = "extend"  # the same files, read for other days
        store = Store(folder, cube, plan.chunks, settings.zarr_format, run)
        targets.append(Target(store, Ledger(folder, manifest), action))
    return plan, targets


def _existing(folder: Folder) -> Manifest | None:
    # Listed first: whatever another part has written by then, it wrote the manifest before.
    occupied = any(name != STATE for name in folder.names())
    manifest = read_manifest(folder)
    if manifest is None and (occupied or (not is_url(folder.path) and os.path.isfile(folder.path))):
        raise GridradError(
            f"{public(folder.path)} exists and is not a gridrad output, so not even --overwrite replaces it. "
            "Write to another path, or delete it yourself."
        )
    return manifest


def _action(
    folder: Folder, old: Manifest | None, record: Provenance, plan: Plan, settings: JobSettings, extend: bool
) -> Action:
    if old is None:
        return "create"
    problem = refusal(folder.path, old.record, record, extend=extend)
    for name, was, now in (
        ("zarr_format", old.zarr_format, settings.zarr_format),
        ("chunks", old.plan.chunks, plan.chunks if settings.chunks else old.plan.chunks),
    ):
        if was != now and problem is None:
            problem = GridradError(
                f"{public(folder.path)} exists and comes from a different run: {name} was {was} and is now "
                f"{now}. Write to another path, or replace it with --overwrite."
            )
    if problem is None:
        # An interrupted --overwrite resumes too, or a requeued job would start again for ever.
        if settings.overwrite and not settings.part and root_attrs(folder).get(COMPLETE):
            return "replace"
        return "extend" if any(old.record.growth(record)) else "resume"
    if not settings.overwrite:
        raise problem
    if settings.part:
        raise GridradError(
            f"{public(folder.path)} comes from a different run, and parts that --overwrite it would delete "
            "each other's work. Delete it before the parts start."
        )
    return "replace"
