"""Named sets of published coefficients. Twelve values are for January to December."""

from collections.abc import Mapping

Preset = Mapping[str, float | tuple[float, ...]]
"""Values by ``model.parameter`` or ``diffuse.method.parameter``."""

PRESETS: Mapping[str, Preset] = {
    # de Melo e Abreu and Campbell (1996), sections 5.1.1 and 5.2.1
    "lisbon": {
        "angstrom.a": 0.236,
        "angstrom.b": 0.575,
        "diffuse.bristow_campbell.diffuse_a": 1.234,
        "diffuse.bristow_campbell.diffuse_b": 0.894,
        "diffuse.sunshine.diffuse_a": 0.965,
        "diffuse.sunshine.diffuse_b": -0.834,
    },
    # Their Tables 3 and 4, from Peixoto and Marques (1980) and Gonçalves (1985)
    "lisbon_monthly": {
        "angstrom.a": (0.227, 0.224, 0.230, 0.226, 0.237, 0.255, 0.262, 0.246, 0.245, 0.230, 0.223, 0.222),
        "angstrom.b": (0.509, 0.522, 0.533, 0.546, 0.529, 0.509, 0.495, 0.493, 0.498, 0.491, 0.491, 0.484),
        "diffuse.sunshine.diffuse_a": (
            0.95,
            0.95,
            0.95,
            0.93,
            0.91,
            0.92,
            0.90,
            0.97,
            0.93,
            0.92,
            0.95,
            0.95,
        ),
        "diffuse.sunshine.diffuse_b": tuple(
            -b for b in (0.80, 0.81, 0.83, 0.81, 0.81, 0.83, 0.82, 0.88, 0.84, 0.80, 0.83, 0.81)
        ),
    },
    "braganca_monthly": {
        "angstrom.a": (0.21, 0.19, 0.27, 0.28, 0.28, 0.27, 0.16, 0.23, 0.37, 0.21, 0.18, 0.22),
        "angstrom.b": (0.58, 0.64, 0.51, 0.51, 0.53, 0.53, 0.66, 0.56, 0.36, 0.57, 0.64, 0.54),
    },
    # Their eq. 7, from De Vries (1955)
    "de_vries": {
        "angstrom.cloud_weight": 0.88,
        "angstrom.sunshine_weight": 1.12,
        "diffuse.sunshine.cloud_weight": 0.88,
        "diffuse.sunshine.sunshine_weight": 1.12,
    },
    # Fitted at ICRISAT, Hyderabad, the site of Ramkrishnan and Ritchie
    "icrisat": {"ritchie.k": 1.96, "ritchie.t0_intercept": 6.89, "ritchie.t0_slope": 0.13},
}
