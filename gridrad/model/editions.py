"""The editions of the fitted models. What was stored with an earlier one goes on with it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, replace

from gridrad.core.text import digest
from gridrad.model.method import PRESSURE, Method
from gridrad.model.table import BY_SKY, FITTED, MODELS
from gridrad.physics.coefficients import COEFFICIENTS

PHOTONS_PER_MJ_OF_PAR = 4.57
"""mol, in daylight."""


@dataclass(frozen=True)
class Edition:
    number: int
    coefficients: Callable[[Collection[str]], str]
    """The hash of those that some models use. A model that is added later leaves the others' as it is."""
    models: Mapping[str, Method]
    lacks: frozenset[str]
    """The diffuse methods and inputs that came later."""
    own_split: frozenset[str]
    """The models for which the diffuse method ``auto`` is not plain Collares-Pereira."""
    defaults: Mapping[str, float]
    """The values of shared parameters in a run with a fitted model, where they differ from the published."""


def _hash(models: Collection[str]) -> str:
    networks = {"fitted_rain", *models} & COEFFICIENTS.networks.keys()
    own = replace(
        COEFFICIENTS,
        networks={name: COEFFICIENTS.networks[name] for name in sorted(networks)},
        beams={name: COEFFICIENTS.beams[name] for name in sorted(models)},
    )
    return digest(asdict(own))


_FIRST_MODELS: Mapping[str, Method] = {
    **MODELS,
    **{
        name: replace(MODELS[name], optional=(PRESSURE, ("vapour_pressure",)))
        for name in ("fitted_temperature", "fitted_rain")
    },
    **{
        name: replace(MODELS[name], context={**MODELS[name].context, sky: (8, 8)})
        for name, sky in (("fitted_cloud", "cloud"), ("fitted_sunshine", "sunshine"))
    },
}
"""What the first edition's models read. Their terms and coefficients are in ``first_edition``."""
_FIRST_HASH = "129ec7c5746847d5"

_PAR = {
    "photons_per_mj": COEFFICIENTS.photons_per_mj,
    "par_fraction": round(COEFFICIENTS.photons_per_mj / PHOTONS_PER_MJ_OF_PAR, 4),
}
EDITIONS: Mapping[int, Edition] = {
    1: Edition(1, lambda _: _FIRST_HASH, _FIRST_MODELS, frozenset({"sky", "climatology"}), FITTED, {}),
    2: Edition(2, _hash, MODELS, frozenset(), BY_SKY, _PAR),
}
LATEST = max(EDITIONS)
