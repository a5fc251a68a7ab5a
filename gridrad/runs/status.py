"""``gridrad status``: what of an output is done, and whether its inputs are still what they were."""

import os
from collections.abc import Sequence
from functools import cache
from typing import Any

from gridrad.batch.inventory import Entry
from gridrad.batch.moves import Move
from gridrad.batch.provenance import files_digest
from gridrad.batch.status import factors_behind, survey
from gridrad.core.errors import GridradError
from gridrad.core.fields import SourceFile
from gridrad.core.held import is_held
from gridrad.core.remote import is_url, public
from gridrad.inputs.open.blobs import state
from gridrad.inputs.open.files import alike, expand, split
from gridrad.inputs.open.stamping import LocalContent, stamp
from gridrad.runs.reopen import whereabouts

_MOST_REMOTE = 100
"""A server is not asked about more files of one source."""


def status(output: str) -> dict[str, Any]:
    """The state of a store, a file, a template or a folder of files, as JSON can hold it."""
    report, found = survey(output)
    inputs: list[dict[str, Any]] = []
    looks = cache(_has_changed)  # sources share files
    for earlier in (*found, *factors_behind(output, found)):
        inventory = earlier.inventory()
        for name, recorded in earlier.record.sources.items():
            text = inventory.texts.get(name, recorded["source"])
            paths = [text, *(e.path for e in inventory.entries.get(name, ()) if not e.purged)]
            if is_held(text) or not (
                recorded["files"] and all(os.path.isabs(path) or is_url(path) for path in paths)
            ):
                continue
            try:
                if name in inventory.entries:
                    entries = [entry for entry in inventory.entries[name] if not entry.purged]
                    word, files = _by_entries(text, entries, looks, "end" not in earlier.record.settings)
                else:
                    word, files = _by_digest(text, recorded["files"], earlier.path)
            except (GridradError, OSError):
                word, files = "unknown", []
            each = {"name": name, "source": text, "dated": recorded["dated"], "state": word, "files": files}
            # The files of a baseline may go once its factors are stored, so only a change is told.
            if each not in inputs and (word == "changed" or earlier in found):
                inputs.append(each)
    changed = any(each["state"] in ("changed", "grown") for each in inputs)
    return {**report, "inputs": inputs, "inputs_changed": changed}


def _has_changed(path: str, seen: str, checksum: str) -> bool | None:
    """None if it has gone."""
    if not is_url(path) and state(path) is None:
        return None
    now = stamp(path)
    return not (seen.startswith(now) or (checksum and checksum == LocalContent(path, now).checksum()))


def _by_entries(text: str, entries: Sequence[Entry], looks: Any, open_ended: bool) -> tuple[str, list[str]]:
    if is_url(text) and len(entries) > _MOST_REMOTE:
        return "unknown", []
    found = {entry: looks(entry.path, entry.stamp, entry.checksum) for entry in entries}
    if changed := sorted({entry.path for entry in entries if found[entry]}):
        return "changed", changed
    if open_ended and any(entry.file.days for entry in entries) and (new := _later(text, entries)):
        return "grown", new
    first = min((e.file.days for e in entries if e.file.days and found[e] is not None), default=None)
    gone = [entry for entry in entries if found[entry] is None]
    if lost := sorted({e.path for e in gone if not (first and e.file.days and e.file.days < first)}):
        return "missing", lost
    return "unchanged", []


def _matches(text: str) -> list[str]:
    try:
        return expand(split(text)[0])
    except GridradError:
        if is_url(text):
            raise
        return []


def _later(text: str, entries: Sequence[Entry]) -> list[str]:
    """Files that are named like the known ones and sort after them. A folder may hold much else."""
    known, new = {entry.path for entry in entries}, []
    for group in alike(sorted({*known, *map(public, _matches(text))})):
        if last := max(known.intersection(group), default=None):
            new += [path for path in group if path > last]
    return new


def _by_digest(text: str, recorded: str, output: str) -> tuple[str, list[str]]:
    """Without an inventory, there is only a hash of those files that the output's days needed."""
    now = whereabouts(text, output)
    if not (paths := _matches(now)):
        return "missing", [text]
    if is_url(text) and len(paths) > _MOST_REMOTE:
        return "unknown", []
    back = Move.between(now, text)
    if files_digest([SourceFile(back(public(path)), stamp(path)) for path in paths]) == recorded:
        return "unchanged", []
    made = os.path.getmtime(output)
    newer = [path for path in paths if os.path.getmtime(path) > made]
    return ("changed", newer) if newer else ("unknown", [])
