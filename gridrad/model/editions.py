"""The editions of the fitted models. What was stored with an earlier one goes on with it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, replace

from gridrad.core.text import digest
from gridrad.model.first_edition import table as first
from gridrad.model.first_edition.coefficients import COEFFICIENTS as FIRST_COEFFICIENTS
from gridrad.model.method import Method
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


_PAR = {
    "photons_per_mj": COEFFICIENTS.photons_per_mj,
    "par_fraction": round(COEFFICIENTS.photons_per_mj / PHOTONS_PER_MJ_OF_PAR, 4),
}
EDITIONS: Mapping[int, Edition] = {
    1: Edition(
        1, lambda _: digest(FIRST_COEFFICIENTS), first.MODELS, frozenset({"sky", "climatology"}), FITTED, {}
    ),
    2: Edition(2, _hash, MODELS, frozenset(), BY_SKY, _PAR),
}
LATEST = max(EDITIONS)
