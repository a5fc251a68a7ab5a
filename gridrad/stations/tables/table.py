"""From a table's cells to stations in gridrad's names and units."""

import math
import os
import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from gridrad.core.errors import GridradError, warn
from gridrad.core.plausible import check_size, check_values, margins
from gridrad.core.types import Array
from gridrad.core.units import conversion, fits, input_of, spec_of
from gridrad.inputs.humidity import from_relative
from gridrad.inputs.settings import for_input
from gridrad.physics.air import saturation_vapour_pressure
from gridrad.stations.screening import MEASURED
from gridrad.stations.station import Station, by_day
from gridrad.stations.tables.columns import INCOMPLETE, KEYS, QUANTITIES, Column
from gridrad.stations.tables.dates import dates_from_parts, parse_dates
from gridrad.stations.tables.layout import Layout
from gridrad.stations.tables.numbers import decimal_marks, parse_coordinate, parse_numbers
from gridrad.stations.tables.options import TableOptions

_NIL = (
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -999.99,
    -9999,
    -9999.9,
    -99999,
    -999999,
    -8888,
    -6999,
    -7999,
    -32768,
)
_NIL_IF_IMPOSSIBLE = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767)
_USUAL_UNITS = {"relative_humidity": "%"}
_HUMIDITY_ORDER = ("vapour_pressure", "dew_point", "relative_humidity")


@dataclass(frozen=True)
class Entry:
    """A row of a station list."""

    station: Station
    """It has no days."""
    alias: str
    file: str


def read_list(layout: Layout, options: TableOptions) -> list[Entry]:
    """The stations of a table without dates."""
    key = layout.find("station") or layout.find("name") or layout.find("file")
    if not (key and (lat := layout.find("lat")) and layout.find("lon")):
        raise GridradError(
            f"{layout.origin} has no date column, nor the id, lat and lon of a station list (its headers: "
            f"{', '.join(layout.headers[:12])}). Name the column, as in --column date=HEADER."
        )
    layout = _rows(
        layout,
        [
            bool(name) and len(row) > lat.position
            for name, row in zip(layout.cells(key), layout.rows, strict=True)
        ],
    )
    texts = [
        layout.cells(c) if (c := layout.find(name)) else [""] * len(layout.rows) for name in ("name", "file")
    ]
    rows = zip(layout.cells(key), _places(layout, options).tolist(), *texts, strict=True)
    return [
        Entry(Station(name, lat, lon, elevation, np.zeros(0, np.int64), origin=layout.origin), alias, file)
        for name, (lat, lon, elevation), alias, file in rows
    ]


def read_table(layout: Layout, options: TableOptions) -> list[Station]:
    """The stations of a table with dates: by its station column, else by its coordinates, else just one."""
    layout, days = _dates(layout, options)
    (values, unlabelled), places = _values(layout, options), _places(layout, options)
    if flag := layout.find(INCOMPLETE):
        values = {k: np.where(np.array(layout.cells(flag)) == "#", np.nan, v) for k, v in values.items()}
    named = (layout.cells(column) for name in ("station", "name") if (column := layout.find(name)))
    names = next((cells for cells in named if any(cells)), None)
    labels = names or ["" if math.isnan(lat) else f"{lat:g}, {lon:g}" for lat, lon, _ in places.tolist()]
    groups = _groups(labels, layout)
    stations = []
    for label, rows in groups.items():
        name = (
            label
            if label and (names or len(groups) > 1)
            else os.path.splitext(os.path.basename(layout.origin))[0]
        )
        known = [column[~np.isnan(column)] for column in places[rows].T]
        if any(len(column) and np.ptp(column) > 0.2 for column in known[:2]):
            raise GridradError(
                f"{layout.origin} puts {name} in several places. Give each place its own name."
            )
        lat, lon, elevation = (float(np.median(column)) if len(column) else math.nan for column in known)
        own_days, own = by_day(days[rows], {k: v[rows] for k, v in values.items()}, layout.origin)
        if len(own_days) > 12 and np.diff(own_days).min() >= 28:
            raise GridradError(f"{layout.origin}: the dates of {name} are a month apart. Give daily values.")
        own = {k: v for k, v in own.items() if not np.isnan(v).all()}
        stations.append(
            Station(name, lat, lon, elevation, own_days, own, layout.origin, unlabelled=unlabelled)
        )
    return stations


def _groups(labels: list[str], layout: Layout) -> dict[str, list[int]]:
    """Each station's rows. A blank label means the one above only if each label stands just once."""
    given = [label for label in labels if label]
    if "" in labels and 1 < len(set(given)) < len(given):
        raise GridradError(
            f"{layout.place(labels.index(''))} does not say which station it is of. Fill that in."
        )
    groups, label = defaultdict(list), given[0] if given else ""
    for row, own in enumerate(labels):
        label = own or label
        groups[label].append(row)
    return groups


def _without_unit(cells: list[str], name: str, unit: str | None) -> tuple[list[str], str | None]:
    """Cells such as '5.9 mm' as numbers, and their unit, if all have the same and the header no other."""
    parts = {
        c: m.groups() for c in set(cells) if (m := re.fullmatch(r"([-+−]?[\d.,]*\d)\s*([^\d\s.,].*)", c))
    }
    parts = {
        cell: part for cell, part in parts.items() if not re.fullmatch(r"[eE][-+]?\d+|-|['’].*", part[1])
    }
    units = {own for _, own in parts.values()}
    if len(units) != 1 or not fits(name, own := units.pop()):
        return cells, unit
    if unit and unit != own and fits(name, unit):
        one, other = (conversion(name, each, origin="") for each in (own, unit))
        if own != "%" and (one.scale, one.offset) != (other.scale, other.offset):
            return cells, unit
    return [parts[cell][0] if cell in parts else cell for cell in cells], own


def _rows(layout: Layout, kept: list[bool]) -> Layout:
    chosen = np.flatnonzero(kept).tolist()
    if not chosen:
        raise GridradError(f"{layout.origin} has no rows of data under its header. Check that it is whole.")
    return replace(layout, rows=[layout.rows[i] for i in chosen], lines=[layout.lines[i] for i in chosen])


def _dates(layout: Layout, options: TableOptions) -> tuple[Layout, Array]:
    """The rows that have a date, and their days. Totals and notes below the table have none."""
    year, month, day, count = (layout.find(name) for name in KEYS[1:5])
    dates = [column for column in layout.columns if column.name == "date"]
    dates.sort(key=lambda column: column.header.lower().startswith("time"))
    by_parts = year and (day or count) and "date" not in options.columns
    key = year if by_parts else dates[0] if dates else day
    if key is None:
        raise GridradError(f"{layout.origin} has days of the year, but no year. Add --column year=HEADER.")
    cells = layout.cells(key)
    start = re.compile(r"[-+]?\d|\w+\.?,? (\w+ )?\d\d?\w{0,2},? (\w+ )?\d{4}|\w{3}[-/]\d")
    dated = [bool(start.match(cell)) and len(row) > 1 for cell, row in zip(cells, layout.rows, strict=True)]
    last = max(np.flatnonzero(dated), default=0)
    if lost := [
        i for i in range(last) if not dated[i] and any(re.fullmatch(r"[-\d.,]*\d", c) for c in layout.rows[i])
    ]:
        warn(f"{layout.place(lost[0])}: {len(lost):,} row(s) with values but no date are left out.")
    layout = _rows(layout, dated)
    if not by_parts:
        return layout, parse_dates(layout.cells(key), options.date_format, layout.place)
    within = day if month and day else count or day
    assert within is not None
    months = layout.cells(month) if month and day else None
    return layout, dates_from_parts(layout.cells(key), months, layout.cells(within), layout.place)


def _marks(layout: Layout, options: TableOptions) -> set[str]:
    if options.decimal:
        return {"," if options.decimal == "comma" else "."}
    numeric = (column for column in layout.columns if column.name in (*QUANTITIES, "lat", "lon"))
    return decimal_marks(cell for column in numeric for cell in layout.cells(column))


def _places(layout: Layout, options: TableOptions) -> Array:
    """Each row's latitude, longitude and elevation, from columns or else from the title."""
    places = np.full((len(layout.rows), 3), np.nan)
    for axis, (name, word) in enumerate((("lat", "lat(?:itude)?"), ("lon", "lon(?:g|gitude)?"))):
        if column := layout.find(name):
            cells = layout.cells(column)
            first = {cell: row for row, cell in reversed(list(enumerate(cells)))}
            degrees = {cell: parse_coordinate(cell, layout.place(row)) for cell, row in first.items()}
            flipped = re.fullmatch(r"(°|deg\w*)?[ _]?(s|w|south|west)", (column.unit or "").lower())
            places[:, axis] = [degrees[cell] * (-1 if flipped else 1) for cell in cells]
        else:
            pattern = rf"\b{word}\s*[:=\s]\s*(-?\d+[.,]\d+(?:\s*°)?(?:\s*[NSEW]\b)?)"
            if len(given := set(re.findall(pattern, "\n".join(layout.title), re.I))) == 1:
                places[:, axis] = parse_coordinate(given.pop(), layout.origin)
    if (wrong := np.flatnonzero((np.abs(places[:, 0]) > 90) | (np.abs(places[:, 1]) > 360))).size:
        lat, lon, _ = places[wrong[0]]
        raise GridradError(
            f"{layout.place(wrong[0])}: {lat:g}, {lon:g} is not a latitude and a longitude. Give them in "
            "degrees, and check that they are not swapped."
        )
    if column := layout.find("elevation"):
        column = column._replace(unit=column.unit or "m")
        places[:, 2] = _convert(layout, column, options, _marks(layout, options), {})[1]
    return places


def _values(layout: Layout, options: TableOptions) -> tuple[dict[str, Array], frozenset[str]]:
    """The columns, and the names of those that have no unit."""
    marks, assumed = _marks(layout, options), dict[str, str]()
    columns = [
        c for c in layout.columns if c.name in QUANTITIES and c.name not in ("elevation", "specific_humidity")
    ]
    forms = sorted((c.name for c in columns if c.name in _HUMIDITY_ORDER), key=_HUMIDITY_ORDER.index)
    values: dict[str, Array] = {}
    headers: dict[str, str] = {}
    for column in columns:
        unit = options.units.get(column.name) or column.unit
        if column.name == "par" and fits("par_photons", unit):
            column = column._replace(name="par_photons", unit=unit)
        wanted = options.wanted is None or input_of(column.name) in options.wanted
        if not wanted or (column.name in _HUMIDITY_ORDER and column.name != forms[0]):
            continue
        name, converted = _convert(layout, column, options, marks, assumed)
        if name in values and not np.allclose(converted, values[name], 0.01, 0.05, equal_nan=True):
            raise GridradError(
                f"{layout.origin}: both '{headers[name]}' and '{column.header}' may hold {name}. "
                f"Choose one with --column {name}=HEADER."
            )
        values[name], headers[name] = converted, column.header
    if assumed:
        warn(
            f"A station table gives no unit, so {', '.join(assumed.values())}. Put units in the header, "
            "as in 'tmax (degC)', or give them with --units NAME=UNIT."
        )
    if (dew_point := values.pop("dew_point", None)) is not None:
        values["vapour_pressure"] = saturation_vapour_pressure(dew_point)
    if (humidity := values.pop("relative_humidity", None)) is not None and {"tmax", "tmin"} <= set(values):
        values["vapour_pressure"] = from_relative(humidity, values["tmax"], values["tmin"])
    return values, frozenset(map(input_of, assumed))


def _convert(
    layout: Layout, column: Column, options: TableOptions, marks: set[str], assumed: dict[str, str]
) -> tuple[str, Array]:
    """What the column turns out to hold, and its values in gridrad's unit."""
    given, origin = input_of(column.name), f"{layout.origin}: the column '{column.header}'"
    cells, unit = _without_unit(layout.cells(column), given, options.units.get(given) or column.unit)
    raw = parse_numbers(cells, marks, layout.place, trace=given == "precip")
    raw[np.isin(raw, _NIL) | (raw == for_input(dict(options.nodata), given))] = np.nan
    raw[raw == column.trace] = 0
    if np.isnan(raw).all():
        return column.name, raw
    if unit is None:
        if column.name == "par":
            raise GridradError(
                f"{origin} has no unit, and PAR may be energy or photons. Add --units 'par=MJ m-2' or "
                "--units 'par=mol m-2'."
            )
        unit = _USUAL_UNITS.get(column.name) or spec_of(column.name).units
        assumed[column.name] = f"'{column.header}' is read in {unit}"
    convert = conversion(given, unit, origin=origin, form=column.name)
    values, (low, high) = convert(raw), margins(convert.name)
    values = np.where(((values < low) | (values > high)) & np.isin(raw, _NIL_IF_IMPOSSIBLE), np.nan, values)
    if convert.name not in MEASURED:  # those are screened against the sun
        check_values(convert.name, values, origin=origin, conversion=convert)
        if given not in options.units:
            check_size(convert.name, values, origin=origin, conversion=convert)
        if strays := int((outside := (values < low) | (values > high)).sum()):
            warn(f"{origin} has {strays:,} impossible value(s), which count as missing.")
            values[outside] = np.nan
    return convert.name, values
