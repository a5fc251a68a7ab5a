"""The second edition of the models keeps its values by name, also with inputs that no pinned output has."""

import pytest

import gridrad
from tests import weather

OUTPUTS = "global_radiation_lower,global_radiation,global_radiation_upper,par_diffuse"


@pytest.mark.parametrize(
    ("model", "means", "coefficients"),
    [
        ("fitted_temperature", [1.7843, 4.1359, 6.5124, 1.0828], "9ad4da5be72b26f3"),
        ("fitted_rain", [1.9033, 4.2625, 6.5787, 1.1269], "d641cdcebfea71ab"),
        ("fitted_cloud", [3.4865, 5.2618, 6.9187, 1.2039], "2068a85724c6a85a"),
        ("fitted_sunshine", [3.2973, 4.5348, 5.6503, 1.359], "a2cc773d26792fb4"),
        ("angstrom", [2.6453, 3.9866, 4.8695, 1.647], "5917d558b008fac6"),
    ],
)
def test_it_gives_what_version_0_2_0_gave(model, means, coefficients):
    names = ("tmax", "tmin", "precip", "vapour_pressure", "cloud", "sunshine", "elevation")
    found = gridrad.estimate(weather.grid(names, days=40, shape=(3, 2)), model, edition=2, variables=OUTPUTS)
    assert found.to_array().mean(("time", "lat", "lon")).values == pytest.approx(means, abs=1e-4)
    assert found.gridrad_coefficients == coefficients
