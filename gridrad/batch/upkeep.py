"""Keeping a store's inventory and its lists of files true while a job runs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from gridrad.batch.file_outputs import FileSeries
from gridrad.batch.inventory import KEY, Inventory
from gridrad.batch.job import Job
from gridrad.batch.listing import key_of, listings
from gridrad.batch.purge import Limit
from gridrad.batch.stores import Target
from gridrad.core.errors import GridradError
from gridrad.core.remote import public


def is_being_extended(target: Target, *, purged: bool) -> bool:
    """Whether it matters up to where the store's values hold."""
    resumed = target.action == "resume" and (purged or Inventory.of_store(target.store.folder).extending)
    return target.action == "extend" or bool(resumed)


def save_inventory(
    target: Target, inventory: Inventory, held: Limit | None = None, *, begin: bool = True
) -> None:
    """Without ``begin``, only bring one that is there up to date."""
    folder = target.store.folder
    extending = (target.ledger.manifest.stamp, held.day) if held else None
    data = replace(inventory, home=public(folder.path), extending=extending).encode().encode()
    if (there := folder.read(KEY)) != data and (begin or there):
        folder.write(KEY, data)


def update_lists(target: Target, job: Job, written: Sequence[str]) -> None:
    """The lists of templates other than those ``written`` name what the store now holds, where it now is."""
    folder, manifest = target.store.folder, target.ledger.manifest
    for key, listing in listings(folder).items():
        if key in map(key_of, written):
            continue
        outgrown = listing.stamp != manifest.stamp and (listing.stamp or target.action == "extend")
        if listing.template in written:
            folder.remove(key)
        elif outgrown:
            with suppress(GridradError):  # then status takes all its files for stale
                series = FileSeries.plan(listing.template, job, manifest.record, redo=False)
                series.announce(target.ledger, finished=False)
                if key != key_of(listing.template):
                    folder.remove(key)
