"""``gridrad.estimate`` on a DataFrame, which is read as a station table is."""

import math
import numbers
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from gridrad.api.arguments import Arguments, as_csv
from gridrad.api.days import OF_DAYS, model_keywords, noted
from gridrad.core.errors import GridradError, warn
from gridrad.core.settings import as_flag
from gridrad.core.text import as_json
from gridrad.core.units import input_of
from gridrad.core.variables import ET0, FIELDS, INPUTS
from gridrad.inputs.dataset import Alias
from gridrad.inputs.finding import GLOBAL, resembled
from gridrad.inputs.settings import ValueSettings
from gridrad.model.wind import named_height
from gridrad.physics.fao56 import WIND_HEIGHT
from gridrad.runs.estimate import estimate_days
from gridrad.stations.gate import checked
from gridrad.stations.options import TableOptions
from gridrad.stations.screening import complaints, in_one
from gridrad.stations.station import Station, drives_a_model
from gridrad.stations.tables.columns import QUANTITIES, describe, spellings_of
from gridrad.stations.tables.layout import Layout, NoTable, read_layout
from gridrad.stations.tables.table import read_table

_ORIGIN = "the DataFrame"


def frame_of(weather: Any, given: dict[str, Any]) -> pd.DataFrame:
    """With the Series among the keywords, which are taken out of those."""
    for key in (key for key in given.keys() - OF_DAYS if given[key] is not False):
        raise GridradError(f"{key} is for grids, and not for a DataFrame. Drop it.")
    series = {name: given.pop(name) for name in INPUTS if isinstance(given.get(name), pd.Series)}
    return pd.DataFrame(series) if weather is None else pd.DataFrame(weather).assign(**series)


def estimate_frame(
    frame: pd.DataFrame, lat: float | None, lon: float | None, given: dict[str, Any]
) -> pd.DataFrame:
    """A row for each of the caller's, or with ``step`` one for each step."""
    named = {name: value for name in INPUTS if isinstance(value := given.get(name), str)}
    layout = _layout(frame, named)
    given = {**given, **{key: _by_input(given[key], layout) for key in ("units", "nodata") if key in given}}
    with Arguments() as arguments:
        values = arguments.among(ValueSettings, given)
        constants = {n: float(given[n]) for n in INPUTS if isinstance(given.get(n), numbers.Real)}
        wanted, notes = _wanted(layout, given, {*constants, *values.without})
        options = TableOptions(named, values.units, values.nodata, decimal="point", wanted=frozenset(wanted))
        table, model = read_table(layout, options, "the station"), model_keywords(given, arguments)
        if len(table.stations) > 1 and (lat, lon) != (None, None):
            raise GridradError(
                "lat and lon are for one place, and the DataFrame has several stations. Give them as columns."
            )
        own = ValueSettings(units={name: unit for name, unit in values.units.items() if name in constants})
        results = []
        for station in table.stations:
            ds, aliases = _dataset(_gated(station, lat, lon), constants)
            results.append(estimate_days(ds, model, own, aliases, checked=True))
    if given.get("step"):
        steps = list(map(as_table, results))
        names = [station.name for station in table.stations]
        found = steps[0] if len(steps) == 1 else pd.concat(steps, keys=names, names=["station"])
    else:
        columns = {
            name: np.full(len(frame), _blank(name, v.dtype), v.dtype) for name, v in results[0].items()
        }
        for station, rows, result in zip(table.stations, table.rows, results, strict=True):
            at = np.searchsorted(station.days, table.days[rows])
            for name, column in columns.items():
                column[np.array(table.layout.lines)[rows] - 2] = result[name].values[at]
        found = pd.DataFrame(columns, frame.index)
    read = {
        input_of(k): {"source": v, "reading": table.columns.units[k]}
        for k, v in table.columns.headers.items()
    }
    units = {name: values.attrs["units"] for name, values in results[0].items() if "units" in values.attrs}
    found.attrs = {**results[0].attrs, "gridrad_sources": as_json(read), "units": units}
    return noted(found, notes)


def _blank(name: object, dtype: np.dtype) -> float:
    return math.nan if dtype.kind == "f" else name == "quality"


def as_hours(frame: pd.DataFrame) -> xr.Dataset | None:
    """A Dataset of a DataFrame whose steps are shorter than a day."""
    if (
        not isinstance(frame.index, pd.DatetimeIndex)
        or frame.index.normalize().nunique() == frame.index.nunique()
    ):
        return None
    numeric = frame.select_dtypes("number")
    variables = {
        str(header).partition("(")[0].partition("[")[0].strip(): (
            "time",
            numeric[header].to_numpy(float, na_value=np.nan),
            {"units": unit} if (unit := describe(str(header))[1]) else {},
        )
        for header in numeric
    }
    time = frame.index.tz_convert(None) if frame.index.tz else frame.index
    return xr.Dataset(variables, {"time": time.values})


def as_table(result: xr.Dataset) -> pd.DataFrame:
    """Of one place's steps."""
    found = result.drop_dims("bnds").reset_coords(drop=True).to_dataframe()
    found.attrs = result.attrs
    return found


def _layout(frame: pd.DataFrame, named: Mapping[str, str]) -> Layout:
    for name, header in named.items():
        if header not in map(str, frame.columns):
            raise GridradError(
                f"The DataFrame has no column '{header}' for {name}. It has: {_headers(frame)}."
            )
    try:
        layout = read_layout(as_csv(frame).decode(), _ORIGIN, named)
    except NoTable:
        layout = None
    if layout is None or not layout.dated or layout.title:
        raise GridradError(
            f"The DataFrame ({_headers(frame)}) lacks dates or weather under known names. Give it a "
            "DatetimeIndex or a column 'date', and name its columns as in --tmax HEADER."
        )
    return layout


def _headers(frame: pd.DataFrame) -> str:
    return ", ".join(map(str, frame.columns[:30])) or "no columns"


def _by_input(setting: Any, layout: Layout) -> Any:
    inputs = {c.header: input_of(c.name) for c in layout.columns if c.name in QUANTITIES}
    return {inputs.get(k, k): v for k, v in setting.items()} if isinstance(setting, Mapping) else setting


def _wanted(layout: Layout, given: Mapping[str, Any], others: set[str]) -> tuple[set[str], list[str]]:
    """The inputs to read, and notes. Warns of near misses."""
    wanted = INPUTS.keys() - others - ({"wind"} if ET0 not in str(given.get("variables")) else set())
    names, notes = {input_of(c.name) for c in layout.columns if c.name in QUANTITIES}, []
    light = layout.find(GLOBAL)
    theirs = light and not light.named and spellings_of([light.header])[0][1] != GLOBAL
    if light and theirs and given["model"] != "observed" and drives_a_model(names):
        wanted -= {GLOBAL}
        flag = f"--global-radiation '{light.header}'"
        notes.append(f"'{light.header}' is radiation, and is not used. To use it, add {flag}.")
    for header, name in _near(layout):
        if name in wanted - names:
            flag = f"{as_flag(name)} '{header}'"
            warn(f"The column '{header}' is not recognised. If it is {name}, add {flag}.")
    return wanted, notes


def _near(layout: Layout) -> Iterator[tuple[str, str]]:
    used = {column.header for column in layout.columns}
    return ((h, name) for h in layout.headers if h not in used and (name := resembled(h)))


def _gated(station: Station, lat: float | None, lon: float | None) -> Station:
    station = replace(
        station, lat=station.lat if lat is None else lat, lon=station.lon if lon is None else lon
    )
    station = checked(station)
    faults = complaints(station)
    if math.isnan(station.lat + station.lon):
        faults.append("The DataFrame does not say where it is. Give lat and lon, as numbers or as columns.")
    if faults:
        raise GridradError(in_one([_in_keywords(fault) for fault in faults]))
    return station


def _in_keywords(fault: str) -> str:
    return re.sub(r"--column '?(\w+)=([^']*)'", r"--\1 '\2'", fault).replace("--column ", "")


def _dataset(station: Station, constants: Mapping[str, float]) -> tuple[xr.Dataset, dict[str, Alias]]:
    variables: dict[str, Any] = {
        name: ("time", values, {"units": FIELDS[name].units})
        for name, values in station.values.items()
        if name in FIELDS
    }
    fixed = {**({} if math.isnan(station.elevation) else {"elevation": station.elevation}), **constants}
    variables |= {name: ((), value, {"units": INPUTS[name].units}) for name, value in fixed.items()}
    if "wind" in station.values:
        variables["wind"][2]["height"] = named_height(station.headers["wind"]) or WIND_HEIGHT
    coords = {"time": station.days.astype("datetime64[D]"), "lat": station.lat, "lon": station.lon}
    return xr.Dataset(variables, coords), {name: Alias(text) for name, text in station.headers.items()}
