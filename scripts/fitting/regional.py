"""Fits the regional term to a model's remaining error, by ridge regression on a few chosen patches.

Each place's monthly errors are first reduced to the amplitudes of the waves, each with a variance.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from gridrad.core.types import Array
from gridrad.physics import regions
from scripts.fitting.sampling import Sample
from scripts.normals import NORMALS, YEAR, slab_of_months
from scripts.stations import DATA

PATCHES, HAZE_PATCHES = 115, 30
_RADII = (1200, 2400)
"""km."""
_PRIOR = 0.03 * np.array([1, 0.8, 0.8, 0.4, 0.4])
"""The likely size of a patch's amplitude, by wave. This is the penalty."""
_OWN = np.array([0.04, 0.025, 0.025, 0.015, 0.015])
"""How far a place's error differs from its region's, for its sensor and its site."""
_OF_SSE = 0.08 * np.array([1, 0.7, 0.7, 0.5, 0.5])
"""The same for a cell of the normals. It is large because neighbouring cells share SSE's errors."""
_SILENCE = 350
"""km. Within about this distance of a station or of a product's cell, the normals give way."""
_DOUBTFUL = 0.055
"""Added for the level of a dim sensor, and of a mountain."""
_WAVES = np.stack(np.broadcast_arrays(*regions.waves((np.arange(12) + 0.5) * 365.25 / 12 + 0.5)), axis=1)
"""Shaped (months, waves)."""


class Evidence(NamedTuple):
    """Arrays with a row for each place."""

    place: Array
    errors: Array
    """By month, the logarithm of measured over estimated radiation."""
    precision: Array
    """By month, 1 over the variance that the weather leaves in that."""


def evidence(days: Sample, estimate: Array) -> Evidence:
    own = days.evidence
    table = pd.DataFrame({"measured": days.measured[own], "estimate": estimate[own]})
    months = table.groupby([days.place[own], days.month[own] % 12])
    count = months.size().unstack(fill_value=0).reindex(columns=range(12), fill_value=0)
    measured, found = (months[name].mean().unstack().reindex_like(count).fillna(0) for name in table)
    variance = 0.03**2 + (0.3 / found.clip(0.1)) ** 2 + 0.3**2 / (count + 1e-6)
    errors = np.log((measured + 0.5) / (found + 0.5))
    return Evidence(count.index.to_numpy(), errors.to_numpy(), 1 / variance.to_numpy())


def haze(known: Evidence, places: pd.DataFrame) -> Evidence:
    """What is added to the errors when the model is given MERRA-2's aerosol."""
    cells = xr.Dataset({key: ("cell", places.loc[known.place, key]) for key in ("lat", "lon", "elevation")})
    with xr.open_dataset(DATA / "reference" / "merra2_atmosphere_1deg.nc") as merra2:
        depth = merra2["aod550"].load().sel(lat=cells["lat"], lon=cells["lon"], method="nearest")
    cells = cells.assign(aod550=depth.variable, cloud=0 * depth.variable)
    with np.errstate(all="ignore"):
        usual, hazy = (
            slab_of_months("fitted_cloud", cells, inputs)["cloudless"].total[YEAR.day == 15, :, 0]
            for inputs in (["cloud"], ["cloud", "aod550"])
        )
    return known._replace(errors=np.nan_to_num(np.log(usual / hazy)).T)


def _amplitudes(known: Evidence, places: pd.DataFrame, at: Array, faith: float) -> tuple[Array, Array]:
    """Each place's amplitudes, and their variances as measures of its region's."""
    normal = (places["product"] == NORMALS).to_numpy()
    precision = np.where(normal[:, None], 1 / 0.04**2, known.precision)  # theirs are means of many years
    covariance = np.linalg.inv(np.einsum("mi,pm,mj->pij", _WAVES, precision, _WAVES) + np.eye(5) / 0.3**2)
    found = np.einsum("pij,mj,pm->pi", covariance, _WAVES, precision * known.errors)
    members = places.groupby("group")["lat"].transform("size").to_numpy()
    variance = np.einsum("pii->pi", covariance) + np.sqrt(members)[:, None] * _OWN**2
    variance[:, 0] += _DOUBTFUL**2 * (places["dim"] | (places["elevation"] > 2000)).to_numpy()
    if normal.any():
        apart = regions.squared_distance(at[:, normal, None], at[:, None, ~normal])
        near = np.exp(-apart / (2 * _SILENCE**2)).sum(axis=1)
        variance[normal] = np.outer(1 + near, _OF_SSE / faith) ** 2
        overlap = [np.average(found[normal, 0], weights=np.minimum(near, 1)), np.median(found[~normal, 0])]
        found[normal, 0] -= overlap[0] - overlap[1]  # SSE gives the pattern, and the others the level
    return found, variance


def _candidates(at: Array) -> Array:
    """The latitude, longitude and radius of patches on even lattices, near any of the places."""
    found = []
    for radius in _RADII:
        count = int(4 * np.pi * (2.5 * regions.EARTH_RADIUS / radius) ** 2)
        number = np.arange(count) + 0.5
        lat, lon = np.degrees(np.arcsin(1 - 2 * number / count)), number * 180 * (3 - np.sqrt(5)) % 360 - 180
        apart = regions.squared_distance(regions.position(lat, lon)[..., None], at[:, None]).min(axis=1)
        found.append(np.column_stack([lat, lon, np.full(count, radius)])[apart < (radius / 3) ** 2])
    return np.concatenate(found).round()


def _best(normal: Array, right: Array, count: int) -> list[int]:
    """Forward selection for each wave's normal equations together, by a Cholesky factorisation."""
    left, right = np.einsum("wii->wi", normal).copy(), right.copy()
    factor, chosen = np.zeros((len(right), count, right.shape[1])), list[int]()
    for step in range(min(count, right.shape[1])):
        gain = (right**2 / np.maximum(left, 1e-9)).sum(axis=0)
        gain[chosen] = -1
        chosen.append(best := int(gain.argmax()))
        root = np.sqrt(left[:, best, None])
        factor[:, step] = (normal[:, best] - np.einsum("wk,wkn->wn", factor[:, :, best], factor)) / root
        right -= factor[:, step] * right[:, best, None] / root
        left -= factor[:, step] ** 2
    return sorted(chosen)


def fit(known: Evidence, places: pd.DataFrame, count: int, faith: float = 1) -> regions.Patches:
    """With ``count`` patches. Less ``faith`` makes them smaller, most of all where only the normals speak."""
    places = places.loc[known.place]
    at = regions.position(places["lat"], places["lon"])
    amplitudes, variance = _amplitudes(known, places, at, faith)
    candidates = _candidates(at)
    apart = regions.squared_distance(at[..., None], regions.position(*candidates.T[:2])[:, None])
    basis = regions.patch(apart, candidates[:, 2])
    normal = np.stack([(basis.T / each) @ basis for each in variance.T])
    normal += np.eye(len(candidates)) / (faith * _PRIOR[:, None, None]) ** 2
    right = (amplitudes / variance).T @ basis
    chosen = _best(normal, right, count)
    solved = np.linalg.solve(normal[:, chosen][:, :, chosen], right[:, chosen, None])[..., 0].T
    rows = np.column_stack([candidates[chosen, :2], solved.round(3)]) + 0.0
    found = {str(radius): rows[candidates[chosen, 2] == radius].tolist() for radius in _RADII}
    return {radius: own for radius, own in found.items() if own}


def factors(patches: regions.Patches, places: pd.DataFrame, days: Sample) -> Array:
    """The regional term on each day of a sample."""
    amplitudes = regions.amplitudes(patches, places["lat"].to_numpy(), places["lon"].to_numpy())
    return np.exp(_WAVES @ amplitudes).astype(np.float32)[days.month % 12, days.place]
