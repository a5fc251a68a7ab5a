"""Compare the spectra with ASTM G173, and ECOSOL's sky with SPECTRL2's.

python -m scripts.check_spectrum
"""

import numpy as np
import pvlib

from gridrad.spectra import ecosol, spectrl2
from gridrad.spectra.moments import suns_of
from gridrad.spectra.settings import SpectrumSettings
from gridrad.spectra.site import find_site
from gridrad.spectra.surface import spectra_on

G173 = {"zenith": 48.236, "tilt": 37, "turbidity": 0.084 / 2**spectrl2.ANGSTROM_EXPONENT}
"""Air mass 1.5 and an optical depth of 0.084 at 500 nm. Its water and ozone are the defaults of --zenith."""


def bands(**given: object) -> dict[str, dict[str, float]]:
    settings = SpectrumSettings.model_validate(given)
    suns = suns_of(settings)
    return {k: dict(v) for k, v in spectra_on(find_site(settings, suns)[0], suns, {}).bands.items()}


def against_g173() -> dict[str, dict[str, float]]:
    """By band, the relative errors of global radiation on the slope and of the direct beam."""
    standard = pvlib.spectrum.get_reference_spectra()
    ours = {"global": bands(**G173), "direct": bands(**{**G173, "tilt": G173["zenith"]})}
    found: dict[str, dict[str, float]] = {"global": {}, "direct": {}}
    for name, errors in found.items():
        for band, (low, high) in spectrl2.BANDS.items():
            part = standard[name].loc[low:high]
            values = part * part.index / 119.6266 if band == "par_photons" else part
            errors[band] = ours[name][name][band] / np.trapezoid(values, part.index) - 1
    return found


def against_spectrl2() -> dict[str, tuple[float, float]]:
    """The range of ECOSOL's relative difference for a sun up to 75 degrees from the zenith."""
    zenith, tilts, azimuths = np.arange(0, 76, 5.0), range(15, 91, 15), np.arange(0, 181, 30.0)
    zenith, azimuth = (part.ravel() for part in np.meshgrid(zenith, azimuths))
    wavelength, found = spectrl2.model_wavelengths(), dict[str, list[float]]()

    def note(case: str, theirs: np.ndarray, ours: np.ndarray, where: np.ndarray) -> None:
        ratio = np.trapezoid(theirs, wavelength, axis=0) / np.trapezoid(ours, wavelength, axis=0)
        found.setdefault(case, []).extend(ratio[where] - 1)

    for turbidity in (0.02, 0.08, 0.16):
        state = spectrl2.Air(1, 15, 320, turbidity)
        for tilt in tilts:
            angle = pvlib.irradiance.aoi(tilt, 0, zenith, azimuth)
            light = spectrl2.clear_sky(zenith, state, 0.2, 1, tilt, angle)
            level = ecosol.scattered(light, state, zenith, 0, zenith, 0)
            note("diffuse on level ground, unscaled", level, light.level_diffuse, angle >= 0)
            ground = 0.2 * (1 - ecosol.sky_view(tilt))
            sky = ecosol.sky(light, state, zenith, tilt, angle, azimuth)
            theirs = light.direct + sky + ground * ecosol.on_the_ground(light)
            ours = light.direct + light.sky + ground * light.level_global
            note("global, sun within 60 degrees of the normal", theirs, ours, angle <= 60)
            note("global, sun further off or behind", theirs, ours, angle > 60)
    return {case: (min(values), max(values)) for case, values in found.items()}


def main() -> None:
    for name, errors in against_g173().items():
        print(f"G173 {name}:", ", ".join(f"{band} {error:+.1%}" for band, error in errors.items()))
    for case, (low, high) in against_spectrl2().items():
        print(f"ECOSOL, {case}: {low:+.0%} to {high:+.0%}")


if __name__ == "__main__":
    main()
