"""What of an output is done, from the output alone."""

import json
import os
from collections import defaultdict
from itertools import groupby
from typing import Any

from gridrad.batch.execute import TEMPORARY
from gridrad.batch.file_outputs import LISTS, SERIES
from gridrad.batch.ledger import Ledger, Manifest, check_version, read_manifest, store_folder
from gridrad.batch.stores import STAMP
from gridrad.core.errors import GridradError
from gridrad.core.remote import filesystem, is_url, public
from gridrad.outputs import stac
from gridrad.outputs.cf import VERSION_ATTRIBUTE
from gridrad.outputs.files import read_attrs
from gridrad.outputs.folder import Folder, absolute, open_folder, split
from gridrad.outputs.store import COMPLETE, root_attrs

_ENDINGS = (".tif", ".tiff", ".nc", ".nc4")


def status(output: str) -> dict[str, Any]:
    """The state of a store, a file, a template or a folder of files, as JSON can hold it."""
    path = absolute(output)
    if manifest := read_manifest(store_folder(path)):
        return _report(path, [(store_folder(path), manifest)], [], temporary=False)
    is_file = path.lower().endswith(_ENDINGS)
    root = split(stac.collection_path(path))[0] if is_file else open_folder(path)
    folders = [store_folder(root.join(name)) for name in root.names() if name.startswith(TEMPORARY)]
    stores = [(folder, manifest) for folder in folders if (manifest := read_manifest(folder))]
    if is_file:
        stores = [
            s for s in stores if any(public(path) in (n["template"], *n["files"]) for n in _lists(s[0]))
        ]
    series = [] if stores else _series(path, root, single=is_file and "{" not in path[len(root.path) :])
    if not (stores or series):
        raise GridradError(
            f"{public(path)} holds no gridrad output. Check the path, or wait for the run to start."
        )
    return _report(path, stores, series, temporary=True)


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
        series += [_listed(listing) for listing in _lists(folder)]
    return {
        "format_version": 1,
        "output": public(path),
        "complete": marked and done == total and all(one["done"] >= one["total"] for one in series),
        "blocks": {"total": total, "done": done},
        "missing": missing,
        "files": series,
    }


def _lists(folder: Folder) -> list[dict[str, Any]]:
    return [json.loads(text) for name in folder.names(LISTS) if (text := folder.read(f"{LISTS}/{name}"))]


def _attrs(path: str) -> dict[str, str]:
    folder, name = split(path)
    attrs = folder.inspect(name, read_attrs)
    check_version(attrs.get(VERSION_ATTRIBUTE, 0), path)
    return attrs


def _listed(listing: dict[str, Any]) -> dict[str, Any]:
    """Files that were finished once stay so for their store, even if they have been moved since."""
    files = listing["files"]
    done = len(files) if listing["finished"] else sum(_attrs(p).get(STAMP) == s for p, s in files.items())
    return {"name": listing["template"], "total": len(files), "done": done}


def _series(path: str, root: Folder, *, single: bool) -> list[dict[str, Any]]:
    """Count finished files against the number that each says its series has."""
    if single:
        paths = [path]
    elif is_url(root.path):
        fs, inner = filesystem(root.path)
        paths = [fs.unstrip_protocol(name) for name in fs.find(inner)]
    else:
        paths = [os.path.join(parent, name) for parent, _, names in os.walk(root.path) for name in names]
    found: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for name in sorted(paths):
        if name.lower().endswith(_ENDINGS) and (tag := _attrs(name).get(SERIES)):
            key, _, count = tag.partition(":")
            found[key].append((1 if single else int(count), name))
    return [
        {
            "name": public(files[0][1]) + " and others" * (len(files) > 1),
            "total": max(files)[0],
            "done": len(files),
        }
        for files in found.values()
    ]
