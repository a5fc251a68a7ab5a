"""The editions of the fitted models. What was stored with an earlier one goes on with it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from gridrad.core.text import digest
from gridrad.model.first_edition import table as first
from gridrad.model.first_edition.coefficients import COEFFICIENTS as FIRST_COEFFICIENTS
from gridrad.model.method import Method
from gridrad.model.table import BY_SKY, FITTED, MODELS
from gridrad.physics.coefficients import COEFFICIENTS

PHOTONS_PER_MJ_OF_PAR = 4.57
"""mol, in daylight (McCree 1972)."""


@dataclass(frozen=True)
class Edition:
    number: int
    coefficients: str
    """Their hash."""
    models: Mapping[str, Method]
    lacks: frozenset[str]
    """The diffuse methods and inputs that came later."""
    own_split: frozenset[str]
    """The models for which the diffuse method ``auto`` is not plain Collares-Pereira."""
    defaults: Mapping[str, float]
    """The values of shared parameters in a run with a fitted model, where they differ from the published."""


_PAR = {
    "photons_per_mj": COEFFICIENTS.photons_per_mj,
    "par_fraction": round(COEFFICIENTS.photons_per_mj / PHOTONS_PER_MJ_OF_PAR, 4),
}
EDITIONS: Mapping[int, Edition] = {
    1: Edition(1, digest(FIRST_COEFFICIENTS), first.MODELS, frozenset({"sky", "climatology"}), FITTED, {}),
    2: Edition(2, digest(asdict(COEFFICIENTS)), MODELS, frozenset(), BY_SKY, _PAR),
}
LATEST = max(EDITIONS)
