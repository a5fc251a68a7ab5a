"""The choice of a model for each cell-day, and the outputs that follow from its result."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np

from gridrad.core.fused import greatest, seldom
from gridrad.core.types import Array, Values
from gridrad.core.variables import Quality
from gridrad.model.needs import FACTOR, output_needs
from gridrad.model.slab import Slab
from gridrad.model.table import FITTED, MODELS
from gridrad.model.terms.anchor import anchored
from gridrad.model.terms.atmosphere import first_of
from gridrad.model.terms.estimate import Estimate
from gridrad.physics import diffuse


def _absent(slab: Slab, name: str) -> Array:
    values = slab.given(name)
    assert values is not None
    return np.isnan(values)


def _any(masks: Iterable[Array]) -> Any:
    found = list(masks)
    return reduce(np.logical_or, found) if found else np.False_


def estimate(slab: Slab) -> Estimate:
    total: Any = np.full((1, 1, 1), np.nan, np.float32)
    missing: Any = np.isnan(total)
    shares: dict[str, Array] = {}
    several = len(slab.recipe.models) > 1
    for name in slab.recipe.models:
        model = MODELS[name]
        needed = [group[0] for group in model.requires] * several  # a substitute's own model follows
        if any(slab.piece(each).empty for each in needed):
            continue
        value = slab.call(model.function, name)
        value = value if model.gives_radiation else value * slab["extraterrestrial_radiation"]
        if slab.recipe.anchored and name != "observed":
            value = anchored(slab, name, value)
        lacking = _any(_absent(slab, each) for each in needed)
        total = (
            seldom(missing & ~lacking, value, total)
            if shares
            else np.where(lacking, np.float32(np.nan), value)
        )
        shares[name], missing = missing & ~np.isnan(total), np.isnan(total)
        if name != "observed" and all(slab.piece(each).gapless for each in needed):
            break
    return Estimate(total, missing, shares)


def global_radiation(slab: Slab, unscaled: Array) -> Array:
    return slab["scaled"][0] if FACTOR in slab.tile.feeds else unscaled


def clearness(global_radiation: Array, inverse_extraterrestrial: Array) -> Array:
    return global_radiation * inverse_extraterrestrial


def diffuse_fraction(slab: Slab) -> Array:
    owner = f"diffuse.{slab.recipe.diffuse}"
    method = slab.tile.methods[owner]
    fraction = slab.call(method.function, owner)
    if "diffuse_scale" in method.parameters:
        fraction = np.clip(fraction * slab[f"{owner}.diffuse_scale"], 0, 1)
    if method.requires:  # its input has gaps of its own
        fraction = first_of(lambda: fraction, lambda: slab.call(diffuse.collares_pereira))
        fraction = fraction + 0 * slab["global_radiation"]
    return diffuse.without_circumsolar(fraction, slab["mu"]) if slab.recipe.settings.circumsolar else fraction


def diffuse_radiation(global_radiation: Array, diffuse_fraction: Array) -> Array:
    return global_radiation * diffuse_fraction


def direct_radiation(global_radiation: Array, diffuse_radiation: Array) -> Array:
    return global_radiation - diffuse_radiation


def par(global_radiation: Array, par_fraction: Values) -> Array:
    return global_radiation * par_fraction


def par_diffuse(slab: Slab, par: Array, diffuse_fraction: Array) -> Array:
    return par * diffuse.par_diffuse_fraction(diffuse_fraction, slab.recipe.par_scattering)


def par_photons(global_radiation: Array, photons_per_mj: Values) -> Array:
    return global_radiation * photons_per_mj


def clear_sky_radiation(clear_sky_clearness: Array, extraterrestrial_radiation: Array) -> Array:
    return np.clip(clear_sky_clearness, 0, 1) * extraterrestrial_radiation


def model_used(estimate: Estimate) -> Array:
    codes = (share * np.int8(MODELS[name].code) for name, share in estimate.shares.items())
    return reduce(np.add, codes, np.zeros((1, 1, 1), np.int8))


def _stood_in(slab: Slab, owner: str) -> Any:
    """Where a gap in one of a method's inputs or parameter maps had to be filled."""
    method = slab.tile.methods[owner]
    groups = (slab.recipe.at_hand(group) for group in method.optional)
    substituted = (group for group in slab.recipe.requires(method) if len(group) > 1)
    names = [group[0] for group in (*groups, *substituted) if group]
    names += [name for name in slab.tile.bound.maps if name.rpartition(".")[0] in (owner, "")]
    return _any(_absent(slab, name) for name in names)


def gaps_of(slab: Slab) -> dict[str, Any]:
    """1 for each input that is missing anywhere that another, which drives a model, is not."""
    idle = reduce(np.logical_and, (_absent(slab, name) for name in slab.recipe.main))
    idle = idle if slab.tile.mask is None else idle | np.isnan(slab.tile.mask)
    feeds = {name: name for name in slab.recipe.inputs}
    feeds |= {"climatology": FACTOR} if FACTOR in slab.tile.feeds else {}
    return {name: greatest(_absent(slab, feed) & ~idle) for name, feed in feeds.items()}


def _flagged(slab: Slab, estimate: Estimate) -> Iterator[tuple[Quality, Any]]:
    yield Quality.CLIPPED, (estimate.total < 0) | (estimate.total > slab["extraterrestrial_radiation"])
    yield Quality.CLIPPED, slab.screened()
    if (guessed := slab["guessed_cloud"]) is not None:
        yield Quality.DEFAULT_USED, guessed
    if "tmax" in slab.tile.feeds and "tmin" in slab.tile.feeds:
        yield Quality.REPAIRED, slab["tmax"] < slab["tmin"]
    if "sunshine" in slab.tile.feeds:
        yield Quality.CLIPPED, slab["measured_sunshine"] > 1
    for name, share in estimate.shares.items():
        yield Quality.DEFAULT_USED, share & _stood_in(slab, name)
        if name != slab.recipe.models[0]:
            yield Quality.FALLBACK_MODEL, share
        if name in FITTED:
            yield Quality.EXTRAPOLATED, share & slab[f"{name}.outside"]
    if slab.recipe.anchored:
        yield Quality.DEFAULT_USED, _absent(slab, "climatology")
    if FACTOR in slab.tile.feeds:
        yield Quality.CLIPPED, slab["scaled"][1]
    for needs in output_needs(slab.recipe.settings):
        yield from ((Quality.DEFAULT_USED, _absent(slab, n)) for n in needs.stand_ins if n in slab.tile.feeds)
    owner = f"diffuse.{slab.recipe.diffuse}"
    yield Quality.DEFAULT_USED, _stood_in(slab, owner)
    for group in slab.tile.methods[owner].requires:
        yield Quality.FALLBACK_MODEL, _absent(slab, slab.recipe.at_hand(group)[0])


def quality(slab: Slab, estimate: Estimate) -> Array:
    """A cell-day without a result has that flag alone, just as in a block that is never written."""
    found = list(_flagged(slab, estimate))
    bits = sum(np.int8(flag) * _any(where for own, where in found if own is flag) for flag in Quality)
    return np.where(estimate.missing, np.int8(Quality.INPUT_MISSING), bits)


TERMS: Mapping[str, Callable[..., Any]] = {
    term.__name__: term
    for term in (
        *(estimate, global_radiation, clearness, model_used, quality),
        *(diffuse_fraction, diffuse_radiation, direct_radiation, clear_sky_radiation),
        *(par, par_diffuse, par_photons),
    )
}
