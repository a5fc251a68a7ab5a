"""What an output records about the models that made it."""

from typing import Any

from gridrad.core.remote import public
from gridrad.core.text import as_json
from gridrad.model.needs import FACTOR
from gridrad.model.recipe import Recipe
from gridrad.model.settings import ModelSettings
from gridrad.model.table import FITTED

EDITION_ATTRIBUTE = "gridrad_edition"
_PAR = (
    ({"par", "par_diffuse"}, "par_fraction", "PAR {} of global radiation"),
    ({"par_photons"}, "photons_per_mj", "{} mol of PAR photons per MJ"),
)


def model_record(recipe: Recipe) -> dict[str, Any]:
    """The model settings, with what ``auto`` and the defaults came to."""
    own = recipe.settings.model_dump(
        include=set(ModelSettings.model_fields) - {"param", "preset", "edition"},
        exclude_defaults=True,
        mode="json",
    )
    params = {
        name: public(value) if isinstance(value, str) else "a DataArray" if name in recipe.maps else value
        for name, value in recipe.params.items()
        if value is not None and name != FACTOR
    }
    return {
        **own,
        **({"wind_height": recipe.wind_height} if "wind" in recipe.inputs else {}),
        **({"baseline": recipe.baseline} if recipe.baseline else {}),
        **_edition_record(recipe),
        "model": recipe.settings.model,
        "models": recipe.models,
        "diffuse": recipe.diffuse,
        "param": params,
        "variables": recipe.settings.variables,
    }


def _edition_record(recipe: Recipe) -> dict[str, Any]:
    """A store must never be finished with other coefficients than it was begun with, where they act."""
    edition, settings = recipe.edition, recipe.settings
    acting = (
        recipe.diffuse in ("auto", "sky")
        or recipe.anchored
        or recipe.baseline
        or recipe.has_own_par
        or not FITTED.isdisjoint(recipe.models)
        or any(name.endswith(("_lower", "_upper")) for name in settings.variables)
    )
    named = {"edition": edition.number} if edition.number > 1 else {}  # as the first wrote its records
    return {**named, "coefficients": edition.hash_of(recipe.models)} if acting else {}


def edition_attrs(recipe: Recipe) -> dict[str, str]:
    return {
        EDITION_ATTRIBUTE: str(recipe.edition.number),
        "gridrad_coefficients": recipe.edition.hash_of(recipe.models),
    }


def derivation(recipe: Recipe) -> str:
    """In words, how diffuse radiation and any PAR follow from global radiation."""
    words, names = [f"diffuse by {recipe.diffuse}"], set(recipe.settings.variables)
    for outputs, key, text in _PAR:
        if outputs & names:
            value = recipe.params.get(key)
            words.append(text.format(f"{value:g}") if isinstance(value, float) else f"{key} varies")
    return "; ".join(words)


def model_attrs(recipe: Recipe) -> dict[str, str]:
    return {
        "source": f"gridrad, with {', then '.join(recipe.models)}; {derivation(recipe)}",
        "gridrad_defaults": as_json(recipe.defaults),
        **edition_attrs(recipe),
    }
