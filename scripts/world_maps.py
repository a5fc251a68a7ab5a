"""The fitted models on the world's monthly normals: a table, a picture, and one of the regional term."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from gridrad.core.types import Array
from gridrad.maps.coasts import coastlines
from gridrad.model.arrays import MonthlyArray, StaticArray, compute_arrays
from gridrad.model.recipe import make_recipe
from gridrad.model.settings import ModelSettings
from gridrad.model.tile import BoundRecipe
from gridrad.physics import regions
from scripts.normals import YEAR
from scripts.refit import COEFFICIENTS
from scripts.stations import TR, T

SOUTH_CHINA = {"lat": slice(24, 32), "lon": slice(103, 116)}
_NORTHERN_LIMIT = 55
_RUNS = (
    *(("T", T, model) for model in ("auto", "hargreaves")),
    ("T, rain", TR, "auto"),
    ("cloud, T, rain", ("cloud", *TR), "auto"),
)


def excess(
    normals: xr.Dataset, inputs: Sequence[str], model: str = "auto", **settings: object
) -> xr.DataArray:
    """By how many per cent each cell's yearly mean lies above SSE's."""
    normals = normals.transpose("month", "lat", "lon").sortby("lat")
    fields = {name: MonthlyArray(normals[name].to_numpy(), "standard") for name in inputs}
    fields["elevation"] = StaticArray(normals["elevation"].to_numpy()[None])
    recipe = make_recipe(ModelSettings(model=model, variables=("global_radiation",), **settings), fields)
    days, shape = YEAR.to_numpy("datetime64[D]").astype(np.int64), normals["elevation"].shape
    places = normals["lat"].to_numpy()[:, None], normals["lon"].to_numpy()[None]
    found = compute_arrays(BoundRecipe(recipe, "standard", fields), days, shape, *places, by_row=True)
    reference = normals["global_radiation"].isel(month=YEAR.month - 1).mean("month")
    return 100 * (found["global_radiation"].mean(axis=0) / reference - 1)


def scores(per_cent: xr.DataArray) -> dict[str, float]:
    """The mean over South China, and the share of the land south of 55° N that is within 10 %."""
    south = per_cent.sel(lat=slice(None, _NORTHERN_LIMIT))
    within = (abs(south) < 10).where(south.notnull()).weighted(np.cos(np.radians(south["lat"]))).mean()
    return {
        "South China, %": float(per_cent.sel(SOUTH_CHINA).mean()),
        "land within 10 %": 100 * float(within),
    }


def table(normals: xr.Dataset) -> pd.DataFrame:
    rows = []
    for label, inputs, model in _RUNS:
        own = scores(excess(normals, inputs, model))
        rows.append({"inputs": label, "model": model} | {key: f"{v:.0f}" for key, v in own.items()})
        if model == "auto":
            plain = scores(excess(normals, inputs, param={"regional_weight": 0}))
            rows[-1] |= {key: f"{own[key]:.0f} ({plain[key]:.0f})" for key in own}
    return pd.DataFrame(rows)


def _maps(lat: Array, lon: Array, maps: dict[str, Array], label: str) -> Figure:
    figure = Figure(figsize=(10, 4.1 * len(maps)), dpi=100, layout="constrained")
    for axes, (title, values) in zip(figure.subplots(len(maps)), maps.items(), strict=True):
        mesh = axes.pcolormesh(lon, lat, values, cmap="RdBu_r", vmin=-30, vmax=30)
        axes.plot(*coastlines().T, color="0.25", linewidth=0.4)
        axes.set(title=title, xlim=(-180, 180), ylim=(-58, 78), aspect=1, facecolor="0.85")
    figure.colorbar(mesh, ax=figure.axes, label=label, shrink=0.6, extend="both")
    return figure


def against_sse(normals: xr.Dataset) -> Figure:
    maps = {"From temperature": excess(normals, T), "From temperature and rain": excess(normals, TR)}
    lat, lon = (next(iter(maps.values()))[name] for name in ("lat", "lon"))
    return _maps(lat, lon, maps, "Yearly mean above NASA's SSE, %")


def regional_term() -> Figure:
    lat, lon = np.arange(-60, 80, 0.5), np.arange(-180, 180.1, 0.5)
    amplitudes = regions.amplitudes(COEFFICIENTS.regions["fitted_rain"], lat[:, None], lon)
    maps = {
        f"fitted_rain in mid-{month}": 100 * np.expm1(np.tensordot(regions.waves(day), amplitudes, 1))
        for month, day in (("January", 15), ("July", 196))
    }
    return _maps(lat, lon, maps, "What the regional term adds, %")
