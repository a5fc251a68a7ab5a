"""Finds the separator, the header and the rows of a table among titles, units rows and footers."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from gridrad.core.errors import GridradError
from gridrad.core.units import fits, input_of
from gridrad.stations.tables.columns import KEYS, QUANTITIES, VALUE, Column, describe, recognise

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEADER_WITHIN = 300
_PLAIN_FORMS = {0xA0: " ", 0x3000: " ", **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}}
"""No-break and full-width characters."""
_WORDS = re.compile(r'"([^"]*)"|((?:[^\s(\[]|\s*\([^)]*\)|\s*\[[^\]]*\]|[(\[])+)')


@dataclass(frozen=True)
class Layout:
    origin: str
    separator: str
    title: Sequence[str]
    headers: Sequence[str]
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    """Each row's line number."""

    def find(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)

    def cells(self, column: Column) -> list[str]:
        return [row[column.position] if column.position < len(row) else "" for row in self.rows]

    def place(self, row: int) -> str:
        return f"{self.origin}, line {self.lines[row]}"

    @property
    def dated(self) -> bool:
        return _dated(self.columns)


def _dated(columns: Sequence[Column]) -> bool:
    return any(column.name in ("date", "day", "day_of_year") for column in columns)


def split_rows(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Rows of trimmed cells, each with the count of lines read so far."""
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, [quoted or bare for quoted, bare in _WORDS.findall(line)]
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    for row in reader:
        yield reader.line_num, [_trim(cell) for cell in row]


def _trim(cell: str) -> str:
    """Without blanks, and without the marks by which spreadsheets keep a cell as text."""
    cell = cell.strip().strip("\u200b")
    if cell[:2] == '="' and cell[-1] == '"':
        return cell[2:-1]
    return cell.strip("'") if cell[:1] == "'" else cell


def _find_header(lines: list[str], named: Mapping[str, str]) -> tuple[int, int, str, list[str]] | None:
    """The first and last line of the row that names most known columns, its separator and its cells."""
    best, most = None, (False, False, 0)
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        if not re.search(r"[^\W\d_]{2}", line) or sum(map(str.isdigit, line)) > 0.4 * len(line):
            continue
        for separator in (each for each in _SEPARATORS if each in line):
            if separator == " " and (
                re.search(r"[=:]\s", line) or (best and best[0] == index and most[2] > 1)
            ):
                continue
            count, cells = next(split_rows([line.lstrip("#@ "), *lines[index + 1 : index + 12]], separator))
            names = {column.name for column in recognise(cells, named)}
            frames = bool(names & {"date", "day", "day_of_year"} or {"lat", "lon"} <= names)
            # Split at blanks, any sentence has some known words, so a real separator counts for more.
            score = frames, separator != " " and len(names) > 1, len(names)
            numbers = sum(bool(re.fullmatch(r"-?[\d.,]+", cell)) for cell in cells)
            if len(cells) > 1 and len(names) > numbers and score > most:
                best, most = (index, index + count, separator, cells), score
        if most[0] and most[1]:
            break
    return best


def read_layout(text: str, origin: str, named: Mapping[str, str]) -> Layout:
    lines = (text if text.isascii() else text.translate(_PLAIN_FORMS)).split("\n")
    try:
        header = _find_header(lines, named)
        if header is None:
            raise GridradError(
                f"{origin} has no header row with known column names. Add one, such as "
                "'date,global_radiation (MJ/m2)', or name the columns with --column date=HEADER."
            )
        first, stop, separator, headers = header
        body = [(stop + number, row) for number, row in split_rows(lines[stop:], separator) if any(row)]
    except csv.Error as error:
        raise GridradError(
            f"{origin} cannot be read as a table ({error}). Check its quotation marks."
        ) from None
    columns = recognise(headers, named)
    keys = [column.position for column in columns if column.name in (*KEYS[:5], "lat")]
    while body and not any(re.search(r"\d", cell) for i in keys for cell in body[0][1][i : i + 1]):
        columns = _with_units(columns, body.pop(0)[1]) if keys else columns
        if not keys:
            break
    body = [(n, row) for n, row in body if row != headers and not row[0].startswith(("#", "//"))]
    for number, row in body:
        has_key = any(re.match(r"[-+]?\d", cell) for i in keys for cell in row[i : i + 1])
        if has_key and (any(row[len(headers) :]) or (separator == " " and len(row) < len(headers))):
            raise GridradError(
                f"{origin}, line {number}: {len(row)} values stand under {len(headers)} headers. Quote "
                "values that hold the separator (decimal commas too), and write -99 for a missing one."
            )
    columns = [_from_title(column, lines[:first]) if column.name == VALUE else column for column in columns]
    return Layout(
        origin, separator, lines[:first], headers, columns, [r for _, r in body], [n for n, _ in body]
    )


def _with_units(columns: list[Column], row: list[str]) -> list[Column]:
    """A row under the header gives the units that the header does not."""
    changed = []
    for column in columns:
        unit = re.sub(r"^[(\[](.*)[)\]]$", r"\1", row[column.position]) if column.position < len(row) else ""
        fitting = column.name in QUANTITIES and (fits(input_of(column.name), unit) or "mol" in unit)
        changed.append(
            column._replace(unit=unit) if fitting and unit.strip("-") and not column.unit else column
        )
    return changed


def _from_title(column: Column, title: Sequence[str]) -> Column:
    for line in title:
        if match := re.match(r"\W*([^(\[]+[(\[][^)\]]+[)\]])", line):
            name, unit = describe(match[1])
            if name in QUANTITIES:
                return column._replace(name=name, unit=column.unit or unit)
    return column
