"""A caller's own Dataset in gridrad's names and units."""

import re
from collections.abc import Hashable, Mapping
from types import MappingProxyType

import numpy as np
import xarray as xr

from gridrad.core.days import real_noon
from gridrad.core.errors import GridradError, suggest
from gridrad.core.names import identify
from gridrad.core.plausible import check_brightness, check_range, check_size, check_values
from gridrad.core.types import Array
from gridrad.core.units import conversion
from gridrad.core.variables import FIELDS, INPUTS
from gridrad.inputs import humidity
from gridrad.physics.air import SEA_LEVEL_PRESSURE, saturation_vapour_pressure
from gridrad.physics.sun import ephemeris, extraterrestrial_radiation

_SAMPLE = 200_000


def in_python(message: str) -> str:
    """A message with its flags turned into what a caller of ``estimate`` can do."""
    message = re.sub(r"--units '(\w+)=([^']*)'", r'units={"\1": "\2"}', message)
    message = re.sub(r"--units (\w+)=([^\s,;)]*[^\s,;.)])", r'units={"\1": "\2"}', message)
    message = re.sub(
        r"(Declare it with|add) --nodata (\w+)=(\S+)\.",
        lambda flag: (
            f"{'m' if flag[1] == 'add' else 'M'}ask it: ds.{flag[2]}.where(ds.{flag[2]} != {flag[3]})."
        ),
        message,
    )
    return re.sub(r"(with|add|give) --crs( EPSG:\d+)?", r"\1 rioxarray's ds.rio.write_crs", message)


def standardise(ds: xr.Dataset, units: Mapping[str, str] = MappingProxyType({})) -> xr.Dataset:
    """The variables or coordinates that are named as inputs, in the names and units of ``FIELDS``.

    Dask data stays lazy; data in memory is checked against its unit. ``units`` overrides the attributes.
    """
    for name in units:
        if name not in FIELDS:
            raise GridradError(f"units: '{name}' is not an input. {suggest(name, INPUTS)}")
    found: dict[str, xr.Variable] = {}
    for name in FIELDS:
        if name in ds.variables:
            becomes, values = _converted(name, ds.variables[name], units.get(name))
            found[becomes] = values
    if "tmax" in found and "tmin" in found and (pair := _sample(found["tmax"], found["tmin"])):
        check_range(pair[0].values, pair[1].values, "The variables 'tmax' and 'tmin'")
    _to_vapour_pressure(found)
    result = ds.drop_vars([name for name in ds.variables if name in FIELDS])
    for name, values in found.items():
        source = ds.variables.get(name)
        result[name] = values.copy(deep=False)
        result.variables[name].attrs = {"units": FIELDS[name].units} | {
            key: value
            for key, value in ({} if source is None else {**source.encoding, **source.attrs}).items()
            if key in ("grid_mapping", "coordinates")
        }
        result.variables[name].encoding = {}
    return result


def _converted(name: str, variable: xr.Variable, units: str | None) -> tuple[str, xr.Variable]:
    origin = f"The variable '{name}'"
    stated, units = bool(units), units or variable.attrs.get("units")
    if variable.attrs.get("scale_factor", 1) != 1 or variable.attrs.get("add_offset", 0) != 0:
        raise GridradError(
            f"{origin} is still packed: it has a scale_factor or add_offset. Apply xarray.decode_cf, "
            "or open it with mask_and_scale=True."
        )
    if variable.dtype.kind == "m":  # xarray decodes a unit of time, such as sunshine's
        variable, units = variable / np.timedelta64(1, "s"), "s"
    elif variable.dtype.kind not in "fiu":
        raise GridradError(f"{origin} holds {variable.dtype}, not numbers. Convert it to floats.")
    form = identify("", variable.attrs)
    try:
        convert = conversion(name, units, origin=origin, form=form)
    except GridradError as error:
        cause, _, choices = str(error).partition(f"State it, as in --units {name}=UNIT, where UNIT is")
        raise GridradError(f"{cause}Set its 'units' attribute to{choices}" if choices else cause) from None
    values = convert(variable if variable.dtype.kind == "f" else variable.astype(np.float32))
    for key in ("_FillValue", "missing_value"):  # rioxarray leaves them unmasked
        for mark in np.ravel(variable.attrs.get(key, [])):
            values = (
                values.where(variable != mark)
                if isinstance(mark, np.number) and not np.isnan(mark)
                else values
            )
    for sample in _sample(values):
        check_values(convert.name, sample.values, origin=origin, conversion=convert)
        if not stated:
            check_size(convert.name, sample.values, origin=origin, conversion=convert)
    return convert.name, values


def _sample(*variables: xr.Variable) -> list[xr.Variable]:
    """The same spread of places and days from each; nothing if one is lazy, or they lie on other axes."""
    largest = max(variables, key=lambda variable: variable.ndim)
    if not largest.size or any(v.chunks is not None or set(v.dims) - set(largest.dims) for v in variables):
        return []
    stride = max(1, int(np.ceil((largest.size / _SAMPLE) ** (1 / max(largest.ndim, 1)))))
    every = dict.fromkeys(largest.dims, slice(None, None, stride))
    return [variable.isel(every, missing_dims="ignore").set_dims(largest.dims) for variable in variables]


def check_sunlight(
    radiation: xr.Variable, units: str, latitude: xr.Variable, time: Hashable, days: Array, calendar: str
) -> None:
    """Warn of global radiation, converted from ``units``, that is too dim for its place and date."""
    if time not in radiation.dims or not (taken := _sample(radiation, latitude, xr.Variable([time], days))):
        return
    values, lat, day = (variable.values for variable in taken)
    sun = ephemeris(real_noon(day, calendar))
    top = extraterrestrial_radiation(lat, sun.declination, sun.distance_factor)
    ratio = values / np.where(top > 3, top, np.nan)
    known, origin = np.isfinite(ratio), "The variable 'global_radiation'"
    dates = np.unique(np.broadcast_to(day, known.shape)[known]).size
    used = conversion("global_radiation", units, origin=origin)
    check_brightness(ratio[known], dates, origin=origin, conversion=used)


def _to_vapour_pressure(found: dict[str, xr.Variable]) -> None:
    if "dew_point" in found:
        found["vapour_pressure"] = xr.apply_ufunc(
            saturation_vapour_pressure, found.pop("dew_point"), dask="allowed"
        )
    elif "relative_humidity" in found:
        if not {"tmax", "tmin"} <= found.keys():
            raise GridradError(
                "The variable 'vapour_pressure' is relative humidity, which needs tmax and tmin. "
                "Add them, or give a dew point or a vapour pressure."
            )
        found["vapour_pressure"] = humidity.from_relative(
            found.pop("relative_humidity"), found["tmax"], found["tmin"]
        )
    elif "specific_humidity" in found:
        pressure: xr.Variable | float = SEA_LEVEL_PRESSURE
        if "elevation" in found:
            elevation = found["elevation"].fillna(0)
            pressure = xr.apply_ufunc(
                humidity.standard_pressure, elevation, dask="parallelized", output_dtypes=[elevation.dtype]
            )
        if "pressure" in found:
            pressure = found["pressure"].fillna(pressure)
        found["vapour_pressure"] = humidity.from_specific(found.pop("specific_humidity"), pressure)
