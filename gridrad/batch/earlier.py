"""What is already at a job's outputs, for a caller who may want to fit the job to it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gridrad.batch.execute import recorded, sort_outputs, temporary_store
from gridrad.batch.file_outputs import FileSeries
from gridrad.batch.job import Job
from gridrad.batch.ledger import read_manifest, store_folder
from gridrad.batch.provenance import Provenance
from gridrad.batch.settings import JobSettings
from gridrad.outputs.store import COMPLETE, root_attrs


@dataclass(frozen=True)
class Earlier:
    path: str
    record: Provenance
    attrs: Mapping[str, Any]
    complete: bool

    def admits(self, job: Job, settings: JobSettings) -> bool:
        """Whether the job would carry it on."""
        return not any(self.record.conflicts(recorded(job, settings)[1]))


def earlier_output(job: Job, settings: JobSettings) -> Earlier | None:
    """The first of the job's stores that exists, or else the first of its files."""
    stores, templates = sort_outputs(settings)
    for path in stores or [temporary_store(templates)]:
        folder = store_folder(path)
        if manifest := read_manifest(folder):
            attrs = root_attrs(folder)
            return Earlier(
                path if stores else templates[0], manifest.record, attrs, bool(attrs.get(COMPLETE))
            )
    job, record = recorded(job, settings)
    for template in templates:
        attrs = FileSeries.plan(template, job, record, redo=False).earlier_attrs()
        if found := Provenance.from_attrs(attrs):
            return Earlier(template, found, attrs, complete=True)
    return None
