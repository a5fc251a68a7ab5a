"""``gridrad export``: a store and its weather as the files of a crop model."""

import csv
import io
import json
import math
import os
import posixpath
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from gridrad.batch.pools import Pool
from gridrad.batch.progress import Progress
from gridrad.core.errors import GridradError
from gridrad.core.remote import public
from gridrad.core.text import as_cell, as_json, digest
from gridrad.crops import isimip, state
from gridrad.crops.cell_files import SEA, CellFiles
from gridrad.crops.cells import SHORT_IDS, Selection
from gridrad.crops.formats import FORMATS
from gridrad.crops.settings import ExportSettings
from gridrad.crops.supply import Supply, open_supply
from gridrad.inputs.open.files import normal
from gridrad.inputs.open.stamping import polygon_source
from gridrad.outputs.folder import Folder, absolute, open_folder
from gridrad.runs.reopen import open_stored


def export(store: str, settings: ExportSettings, progress: Progress | None = None) -> str:
    """Write whatever of the export is not written yet, and return its summary."""
    began, progress = time.perf_counter(), progress or Progress()
    writer: Any = _plan(store, settings)
    folder, groups = writer.folder, writer.groups()
    tasks = [task for group in groups for task in group]
    names = (name for task in tasks for name in writer.names(task)) if folder.names() else ()
    done = state.claim(
        folder, writer.manifest, names, overwrite=settings.overwrite, trial=lambda: writer.check(tasks[0])
    )
    groups = [left for group in groups if (left := [task for task in group if writer.key(task) not in done])]
    if groups:
        if isinstance(writer, isimip.MapFiles) and not len(writer.land().ids):
            raise _nothing(store, {})
        with Pool(settings, writer.task_bytes, progress, [folder.join(state.STATE), normal(store)]) as pool:
            pool.run("Exporting", writer.write, groups)
    notes = state.read_notes(folder)
    rows = [row for key in sorted(notes) for row in notes[key].rows]
    counts = sum((Counter(note.counts) for note in notes.values()), Counter())
    files = [row["file"] for row in rows if row["file"]]
    if not files:
        raise _nothing(store, counts)
    if groups or None in folder.sizes([state.INDEX, *[state.POINTS] * (settings.format == "dssat")]):
        for parent in {posixpath.dirname(name) for name in files}:
            folder.sweep(parent)
        _write_index(folder, writer, rows, with_points=settings.format == "dssat")
        replace(writer.manifest, complete=True).save(folder)
    what = f"{len(files):,} {writer.supply.layout.title} file{'s' * (len(files) > 1)}"
    headline = (
        f"Wrote {what} in {time.perf_counter() - began:.1f} s" if groups else f"Already complete: {what}"
    )
    return "\n".join([f"{headline}, {writer.supply.dates.written}", *_report(writer.supply, folder, counts)])


def _nothing(store: str, counts: Any) -> GridradError:
    found = "".join(f"; {words}: {count:,}" for words, count in counts.items())
    return GridradError(
        f"{public(store)} has no cell to export there{found}. Check the box, mask, period and fill rules."
    )


def _plan(store: str, settings: ExportSettings) -> CellFiles | isimip.MapFiles:
    if settings.format is None:
        raise GridradError(f"Name the kind of file with --format: {', '.join(FORMATS)}.")
    if not settings.output:
        raise GridradError("There is nowhere to write. Give a folder, as in -o weather.")
    stored, folder = open_stored(store), open_folder(absolute(settings.output))
    if f"{folder.path}/".startswith(f"{stored.path}/") or os.path.isfile(folder.path):
        raise GridradError(
            f"{public(folder.path)} is a file or lies in the store. Give -o a folder of its own."
        )
    selection = Selection.of(stored.grid, settings)
    if settings.format == "dssat" and selection.id_count > SHORT_IDS:
        raise GridradError(
            f"DSSAT's four characters can name {SHORT_IDS:,} cells, and there are {selection.id_count:,}. "
            "Export it in parts with --bbox."
        )
    supply = open_supply(stored, settings, FORMATS[settings.format], selection.grid)
    identity = {
        "format": settings.format,
        "cells": selection.grid.digest(),
        "mask": settings.mask and polygon_source(settings.mask).files[0].stamp,
        "points": selection.places and digest(list(selection.places.values())),
        **supply.identity,
    }
    manifest = state.Manifest(identity, as_json(asdict(supply.rules)))
    if settings.format != "isimip":
        return CellFiles(supply, selection, folder, manifest)
    isimip.check_possible(supply, selection)
    return isimip.MapFiles(supply, selection, folder, manifest)


def _write_index(folder: Folder, writer: Any, rows: list[dict[str, Any]], *, with_points: bool) -> None:
    if isinstance(writer, CellFiles):
        rows = list(
            _by_place(writer.selection, sorted(rows, key=lambda r: (r["member"], r["row"], r["col"])))
        )
    if with_points:
        sites = {(row["lon"], row["lat"]): row for row in rows if row["file"]}
        features = (
            {
                "type": "Feature",
                "properties": {"CellID": row["id"], "name": row["name"]},
                "geometry": {"type": "Point", "coordinates": position},
            }
            for position, row in sites.items()
        )
        lines = ",\n".join(map(json.dumps, features))
        folder.write(state.POINTS, f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode())
    text = io.StringIO()
    columns = [key for key in rows[0] if key not in ("tav", "amp") and (key != "member" or rows[0][key])]
    table = csv.writer(text, lineterminator="\n")
    table.writerows(
        [columns, *([as_cell(row[key]) if key == "name" else row[key] for key in columns] for row in rows)]
    )
    folder.write(state.INDEX, text.getvalue().encode(errors="replace"))


def _by_place(selection: Selection, rows: Sequence[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for row in rows:
        for name, lat, lon in selection.named(row["row"], row["col"], row["cell_lat"], row["cell_lon"]):
            lon = math.remainder(lon, 360) if abs(lon) > 180 else lon
            yield {"id": row["id"], "file": row["file"], "name": name, "lat": lat, "lon": lon, **row}


def _report(supply: Supply, folder: Folder, counts: Counter[str]) -> Iterator[str]:
    dates = supply.dates
    yield f"  {public(folder.join(state.INDEX))} lists them"
    for words in sorted(counts, key=lambda words: (words != SEA, words)):
        yield f"  {words}: {counts[words]:,}"
    if dates.written is not dates.own:
        yield (
            f"Note: converted from the {dates.own.calendar} calendar; days repeated: "
            f"{dates.repeated.sum():,}, dropped: {dates.before_dropped.sum():,}. Rain keeps its total."
        )
    if len(dates.own) < 360 and supply.layout.title in ("DSSAT", "APSIM"):
        yield "Note: TAV and AMP are of these days alone, not of a year, which biases soil temperature."
    yield from (f"Note: {note}" for note in supply.notes)
