"""The spectra that a surface receives, and what a leaf does with them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gridrad.core.errors import warn
from gridrad.core.types import Array
from gridrad.spectra import ecosol, spectrl2
from gridrad.spectra.moments import Suns
from gridrad.spectra.optics import Curve
from gridrad.spectra.settings import SpectrumSettings
from gridrad.spectra.site import Site

_COVERED = 0.9
"""A leaf's band is given if the table spans this share of the light in it."""
_AGREEMENT = 0.1


@dataclass(frozen=True)
class Spectra:
    """By name: W m-2 nm-1 or MJ m-2 nm-1 on ``spectrum.WAVELENGTHS``, and by band. NaN is unknown."""

    curves: Mapping[str, Array]
    bands: Mapping[str, Mapping[str, float]]
    notes: tuple[str, ...]


def facing(settings: SpectrumSettings) -> float:
    """The surface's azimuth."""
    if settings.azimuth is not None:
        return settings.azimuth
    return 0.0 if settings.zenith is None and (settings.lat or 0) < 0 else 180.0


def _received(site: Site, suns: Suns, sky_model: str, sunlit: float | None) -> dict[str, Array]:
    from pvlib.irradiance import aoi

    tilt, azimuth, hidden = site.settings.tilt, facing(site.settings), site.settings.hidden_sky
    if sunlit is None:
        sunlit = ecosol.SUNLIT_GROUND if sky_model == "ecosol" else 1.0
    sums = np.zeros((3, len(spectrl2.model_wavelengths())))
    for some in suns.batches():
        incidence = aoi(tilt, azimuth, some.zenith, some.azimuth)
        light = site.light(some, tilt, incidence)
        sky = light.sky
        if sky_model == "ecosol":
            state = site.atmosphere(some.day_of_year)
            sky = ecosol.sky(light, state, some.zenith, tilt, incidence, some.azimuth - azimuth)
        sums += [part.sum(axis=1) for part in (light.direct, sky, ecosol.on_the_ground(light, sunlit))]
    direct, sky, ground = (spectrl2.interpolated(part * suns.weight) for part in sums)
    parts = {
        "direct": direct,
        "diffuse": sky * (1 - hidden),
        "reflected": ground * site.ground.values * (1 - (1 - hidden) * ecosol.sky_view(tilt)),
    }
    return {**parts, "global": np.sum(list(parts.values()), axis=0)}


def _by_band(values: Array) -> dict[str, float]:
    return {band: float(values @ spectrl2.band_weights(band)) for band in spectrl2.BANDS}


def _share_within(curve: Curve, light: Array) -> dict[str, float]:
    inside, whole = _by_band(light * curve.measured), _by_band(light)
    return {band: inside[band] / whole[band] if whole[band] else 1.0 for band in whole}


def spectra_on(site: Site, suns: Suns, leaf: Mapping[str, Curve]) -> Spectra:
    settings = site.settings
    curves = _received(site, suns, settings.sky, settings.sunlit_ground)
    bands = {name: _by_band(values) for name, values in curves.items()}
    light, notes = curves["global"], []
    if settings.sky == "ecosol" and settings.tilt and bands["global"]["total"]:
        plain = _by_band(_received(site, suns, "spectrl2", settings.sunlit_ground)["global"])["total"]
        change = bands["global"]["total"] / plain - 1 if plain else np.inf
        text = f"ECOSOL's sky gives {change:+.1%} of global radiation against SPECTRL2's."
        if abs(change) > _AGREEMENT:
            warn(f"{text} They only agree on surfaces that face the sun; this result is that uncertain.")
        else:
            notes.append(text)
    if (beyond := 1 - _share_within(site.ground, light)["total"]) > 0.005:
        warn(
            f"{settings.ground} spans {_span(site.ground)}. Its ends stand in for {beyond:.0%} of the light."
        )
    for name, curve in leaf.items():
        within = _share_within(curve, light)
        totals = _by_band(light * curve.values)
        bands[name] = {band: totals[band] if within[band] >= _COVERED else np.nan for band in totals}
        curves[name] = np.where(curve.measured, light * curve.values, np.nan)
        if not curve.measured.all():
            notes.append(
                f"The leaf's table spans {_span(curve)}. Its end values serve for up to {1 - _COVERED:.0%} "
                "of a band's light; a band that it covers less is left out."
            )
    return Spectra(curves, bands, tuple(dict.fromkeys(notes)))


def _span(curve: Curve) -> str:
    return f"{curve.span[0]:g}-{curve.span[1]:g} nm"
