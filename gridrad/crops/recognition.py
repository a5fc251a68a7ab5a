"""An export's input files, known again after the project was moved or copied."""

from collections.abc import Mapping

from gridrad.batch.inventory import Inventory
from gridrad.batch.recognition import match
from gridrad.core.fields import Source
from gridrad.core.remote import public
from gridrad.core.text import digest
from gridrad.crops.state import STATE
from gridrad.outputs.folder import Folder

_KEY = f"{STATE}/inputs.json"


def recognised(sources: Mapping[str, Source], folder: Folder) -> Inventory:
    """Each file with the path and the stamp that it had when the folder was begun."""
    known = Inventory.parse(folder.read(_KEY), folder.path)
    entries = {
        name: match(s.files, known.entries.get(name, ()), folder.path)[0] for name, s in sources.items()
    }
    texts = {name: public(source.text) for name, source in sources.items()}
    return Inventory(public(folder.path), texts=texts, entries=entries)


def identity_of(sources: Mapping[str, Source], inventory: Inventory) -> dict[str, str | None]:
    files = {name: [(e.file.path, e.file.stamp) for e in own] for name, own in inventory.entries.items()}
    found = {
        name: digest([s.reading, files[name] or s.text]) for name, s in sources.items() if name != "mask"
    }
    return {**found, "mask": files["mask"][0][1] if "mask" in files else None}


def remember(inventory: Inventory, folder: Folder, cell_days: int) -> None:
    """With checksums, as far as those cost less than the export itself."""
    text = inventory.with_checksums(cell_days).encode().encode()
    if folder.read(_KEY) != text:
        folder.write(_KEY, text)
