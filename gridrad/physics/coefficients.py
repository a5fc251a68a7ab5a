"""The numbers fitted for the present edition. `python -m scripts.refit` writes coefficients.json."""

import json
from dataclasses import dataclass
from pathlib import Path

from gridrad.physics.network import Network

FILE = Path(__file__).with_suffix(".json")


@dataclass
class Coefficients:
    clear_sky: dict[str, float]
    networks: dict[str, Network]
    """By model. A fitted one's heads are ``logit``, ``lower`` and ``upper``; a published one has no logit."""
    beams: dict[str, list[float]]
    """By model, the arguments of `diffuse.beam`."""
    photons_per_mj: float


def _read() -> Coefficients:
    stored = json.loads(FILE.read_text(encoding="utf-8"))
    return Coefficients(**stored | {"networks": {k: Network(**v) for k, v in stored["networks"].items()}})


COEFFICIENTS = _read()
