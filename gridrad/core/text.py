"""Users' text in tables, where it must stay text."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any


def as_cell(value: Any) -> Any:
    """A CSV cell that a spreadsheet will not run as a formula. Numbers pass unchanged."""
    risky = isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r"))
    return f"'{value}" if risky else value


def aligned(rows: Sequence[Sequence[str]], text_columns: int) -> list[str]:
    """Lines in which the first columns are flush left and the others flush right."""
    cells = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def as_json(value: Any) -> str:
    return json.dumps(value, sort_keys=True, ensure_ascii=False)


def digest(value: Any) -> str:
    return hashlib.sha256(as_json(value).encode(errors="surrogateescape")).hexdigest()[:16]
