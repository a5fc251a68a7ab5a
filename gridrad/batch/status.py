"""What of an output is done, from the output alone."""

import os
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from gridrad.batch.destinations import BESIDE, TEMPORARY
from gridrad.batch.earlier import Earlier
from gridrad.batch.factors import SOURCE, as_source
from gridrad.batch.file_outputs import SERIES
from gridrad.batch.inventory import ATTRIBUTE, Inventory
from gridrad.batch.ledger import FACTORS, Ledger, Manifest, check_version, read_manifest, store_folder
from gridrad.batch.listing import Listing, fingerprint, listings, sizes_of
from gridrad.batch.provenance import Provenance, files_digest
from gridrad.batch.stores import STAMP
from gridrad.core.errors import GridradError
from gridrad.core.fields import ALWAYS
from gridrad.core.remote import filesystem, is_url, public
from gridrad.outputs import stac
from gridrad.outputs.cf import VERSION_ATTRIBUTE
from gridrad.outputs.files import read_attrs
from gridrad.outputs.folder import Folder, absolute, open_folder, split
from gridrad.outputs.store import COMPLETE, root_attrs

_ENDINGS = (".tif", ".tiff", ".nc", ".nc4")


def survey(output: str) -> tuple[dict[str, Any], list[Earlier]]:
    """A report on a store, a file, a template or a folder of files; and the outputs that it covers."""
    path = absolute(output)
    if manifest := read_manifest(folder := store_folder(path)):
        return _report(path, [(folder, manifest)], [], temporary=False), [_of_store(folder, manifest)]
    is_file, root = path.lower().endswith(_ENDINGS), _root(path)
    folders = [store_folder(root.join(name)) for name in root.names() if name.startswith(TEMPORARY)]
    stores = [(folder, manifest) for folder in folders if (manifest := read_manifest(folder))]
    if is_file:
        stores = [
            s for s in stores if any(public(path) in (n.template, *n.files) for n in listings(s[0]).values())
        ]
    series = [] if stores else _series(path, root, single=is_file and "{" not in path[len(root.path) :])
    if not (stores or series):
        raise GridradError(
            f"{public(path)} holds no gridrad output. Check the path, or wait for the run to start."
        )
    found = [_of_store(*store) for store in stores] + [earlier for _, earlier in series]
    return _report(path, stores, [counts for counts, _ in series], temporary=True), found


def factors_behind(output: str, found: Sequence[Earlier]) -> list[Earlier]:
    """The stores of the factors with which those outputs were made."""
    wanted = {each.record.sources[SOURCE]["files"] for each in found if SOURCE in each.record.sources}
    root = _root(absolute(output))
    keys = [FACTORS, *(name for name in root.names() if name.startswith(BESIDE))] if wanted else []
    return [
        _of_store(folder, manifest)
        for folder in (store_folder(root.join(key)) for key in keys)
        if (manifest := read_manifest(folder)) and files_digest(as_source(manifest.stamps[0]).files) in wanted
    ]


def _root(path: str) -> Folder:
    return split(stac.collection_path(path))[0] if path.lower().endswith(_ENDINGS) else open_folder(path)


def _of_store(folder: Folder, manifest: Manifest) -> Earlier:
    return Earlier(folder.path, manifest.record, {}, False, partial(Inventory.of_store, folder))


def _report(
    path: str, stores: list[tuple[Folder, Manifest]], series: list[dict[str, Any]], *, temporary: bool
) -> dict[str, Any]:
    total = done = 0
    missing: list[dict[str, Any]] = []
    marked = True
    for folder, manifest in stores:
        plan = manifest.plan
        undone = Ledger(folder, manifest).undone(block for group in plan.groups() for block in group)
        total, done = total + len(plan), done + len(plan) - len(undone)
        for index, blocks in groupby(sorted(block.steps.start // plan.block[0] for block in undone)):
            first, last = manifest.periods[index]
            missing.append({"first": first, "last": last, "blocks": len(list(blocks))})
        attrs = root_attrs(folder)
        marked &= not temporary and attrs.get(COMPLETE) == 1 and attrs.get(STAMP) == manifest.stamp
        for key, listing in listings(folder).items():
            series.append({**_listed(listing, manifest), "list": public(folder.join(key))})
    return {
        "format_version": 1,
        "output": public(path),
        "complete": marked and done == total and all(one["done"] >= one["total"] for one in series),
        "blocks": {"total": total, "done": done},
        "missing": missing,
        "files": series,
    }


def _attrs(path: str) -> dict[str, str]:
    folder, name = split(path)
    attrs = folder.inspect(name, read_attrs)
    check_version(attrs.get(VERSION_ATTRIBUTE, 0), path)
    return attrs


def _counts(name: str, total: int, done: int, stale: int = 0) -> dict[str, Any]:
    return {
        "name": name,
        "total": total,
        "done": done,
        "stale": stale,
        "missing": max(0, total - done - stale),
    }


def _listed(listing: Listing, manifest: Manifest) -> dict[str, Any]:
    files, sizes = listing.files, sizes_of(list(listing.files))
    there = [path for path, size in zip(files, sizes, strict=True) if size is not None]
    if not (listing.stamp == manifest.stamp if listing.stamp else _has_latest(there, manifest.record)):
        done = 0
    elif listing.finished and listing.finished == fingerprint(files, sizes):
        done = len(files)
    else:
        done = sum(_attrs(path).get(STAMP) == files[path] for path in there)
    return _counts(listing.template, len(files), done, len(there) - done)


def _has_latest(paths: Sequence[str], record: Provenance) -> bool:
    """For lists of earlier releases: whether any file was written since the store last grew."""
    records = (Provenance.from_attrs(_attrs(path)) for path in reversed(paths))
    return any(found and not any(found.growth(record)) for found in records)


def _series(path: str, root: Folder, *, single: bool) -> list[tuple[dict[str, Any], Earlier]]:
    """Count finished files against the number that each says its series has."""
    if single:
        paths = [path]
    elif is_url(root.path):
        fs, inner = filesystem(root.path)
        paths = [fs.unstrip_protocol(name) for name in fs.find(inner)]
    else:
        paths = [os.path.join(parent, name) for parent, _, names in os.walk(root.path) for name in names]
    found: dict[str, list[_Found]] = defaultdict(list)
    for name in sorted(paths):
        attrs = _attrs(name) if name.lower().endswith(_ENDINGS) else {}
        if SERIES in attrs and (record := Provenance.from_attrs(attrs)):
            key, _, count = attrs[SERIES].partition(":")
            found[key].append(_Found(record.period, name, 1 if single else int(count)))
    return [_counted(files) for alike in found.values() for files in _by_job(alike)]


class _Found(NamedTuple):
    period: tuple[int, int]
    path: str
    total: int


def _by_job(files: Sequence[_Found]) -> list[list[_Found]]:
    """Jobs of the same settings and other days may share a folder."""
    jobs: list[list[_Found]] = []
    end = ALWAYS[0]
    for file in sorted(files):
        if file.period[0] > end:
            jobs.append([])
        jobs[-1].append(file)
        end = max(end, file.period[1])
    return jobs


def _counted(files: Sequence[_Found]) -> tuple[dict[str, Any], Earlier]:
    name = public(min(file.path for file in files)) + " and others" * (len(files) > 1)
    record = Provenance.from_attrs(attrs := _attrs(last := files[-1].path))
    assert record is not None
    parts = (Inventory.parse(_attrs(file.path).get(ATTRIBUTE), file.path) for file in files)
    earlier = Earlier(last, record, attrs, True, partial(Inventory.joined, parts))
    return _counts(name, max(file.total for file in files), len(files)), earlier
