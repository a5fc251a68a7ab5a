"""The editions of the fitted models. What was stored with an earlier one goes on with it."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, replace

from gridrad.core.text import digest
from gridrad.model.method import PRESSURE, Method, Parameter
from gridrad.model.table import BY_SKY, FITTED, MODELS
from gridrad.physics.coefficients import Coefficients, of_edition

PHOTONS_PER_MJ_OF_PAR = 4.57
"""mol, in daylight."""


@dataclass(frozen=True)
class Edition:
    """A file of coefficients, and what the models that use it take and offer."""

    number: int
    models: Mapping[str, Method] = field(default_factory=lambda: MODELS)
    lacks: frozenset[str] = frozenset()
    """The diffuse methods, inputs and parameters that came later."""
    own_split: frozenset[str] = BY_SKY
    """The models for which the diffuse method ``auto`` is not plain Collares-Pereira."""

    @property
    def coefficients(self) -> Coefficients:
        return of_edition(self.number)

    def hash_of(self, models: Collection[str]) -> str:
        """Of the coefficients that these models use. A model that is added later leaves it as it is."""
        stored = asdict(self.coefficients)
        for key, used in (("networks", {"fitted_rain", *models}), ("beams", {*models})):
            stored[key] = {name: stored[key][name] for name in sorted(used & stored[key].keys())}
        return digest(stored)

    def defaults(self, asked: str, models: Collection[str]) -> dict[str, float]:
        """The values of shared parameters, where they differ from the published ones."""
        if FITTED.isdisjoint(models):
            return {}
        photons = self.coefficients.photons_per_mj
        return {"photons_per_mj": photons, "par_fraction": round(photons / PHOTONS_PER_MJ_OF_PAR, 4)}

    def parameters(self, models: Collection[str]) -> dict[str, Parameter]:
        """Those that the fitted models share."""
        return {}


class _First(Edition):
    """It has no file: its terms and coefficients are in ``first_edition``."""

    def hash_of(self, models: Collection[str]) -> str:
        return "129ec7c5746847d5"

    def defaults(self, asked: str, models: Collection[str]) -> dict[str, float]:
        return {}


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
"""What the first edition's models read."""

EDITIONS: Mapping[int, Edition] = {
    1: _First(1, _FIRST_MODELS, frozenset({"sky", "climatology"}), FITTED),
    2: Edition(2),
}
LATEST = max(EDITIONS)
