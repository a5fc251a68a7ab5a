import subprocess
import sys

import numpy as np
import pandas as pd
import pvlib
import pytest

import gridrad
from gridrad.core.errors import GridradError
from gridrad.physics import band_form
from scripts import fit_bands, score_longwave, stations
from tests.weather import flags, grid, load, point, save

BANDS = ("uv", "vis", "ir1", "ir2")


def test_the_form_is_within_one_percent_over_every_inputs_whole_range():
    days = fit_bands.sample(1500, seed=3)
    for band in fit_bands.FITTED:
        assert np.abs(fit_bands.errors(days, band)).max() < 0.01, band


@pytest.mark.parametrize(("lat", "day"), [(0, "2021-03-20"), (52, "2021-12-21"), (-78, "2021-01-05")])
def test_a_day_agrees_with_pvlib_alone(lat, day):
    times = pd.date_range(day, periods=288, freq="5min", tz="UTC") + pd.Timedelta("150s")
    zenith = pvlib.solarposition.get_solarposition(times, lat, 0).zenith
    zenith = zenith[zenith < 90]
    mass = pvlib.atmosphere.get_relative_airmass(zenith)
    full = pvlib.spectrum.spectrl2(zenith, zenith, 0, 0.3, 90e3, mass, 2.0, 0.31, 0.05 * 2**1.3, alpha=1.3)
    weather = point(
        lat, start=day, cloud=1, pressure=90, water_vapour=20, ozone=310, turbidity=0.05, albedo=0.3
    )
    edges = {"uv": (300, 400), "vis": (400, 750), "ir1": (750, 1350), "ir2": (1350, 3000), "par": (400, 700)}
    result = gridrad.estimate(weather, variables=[f"clear_sky_{band}" for band in (*edges, "par_photons")])
    for band, ends in {**edges, "par_photons": (400, 700)}.items():
        nm = np.linspace(*ends, 1000)
        energy = np.interp(nm, full["wavelength"], full["poa_global"].sum(axis=1)) * 300e-6
        expected = np.trapezoid(energy * nm / 119.6266 if band == "par_photons" else energy, nm)
        assert result[f"clear_sky_{band}"].item() == pytest.approx(expected, rel=0.01), band


def test_the_form_stays_in_bounds_in_polar_night_and_any_air():
    rng = np.random.default_rng(4)
    path = band_form.sun_path(rng.uniform(60, 90, 20_000), rng.uniform(-23.45, 5, 20_000))
    ends = ((0.25, 1.1), (0, 130), (50, 800), (0, 5), (0, 1))
    air = (low + (high - low) * rng.uniform(-0.2, 1.2, 20_000).clip(0, 1) ** 3 for low, high in ends)
    coordinates = band_form.coordinates(path, *air)
    total = sum(band_form.transmittance(band, coordinates) for band in BANDS)
    assert 0 < total.min() < total.max() < 1.3  # bright ground sends light down twice
    assert band_form.transmittance("par", coordinates).max() < 1


def test_the_days_bands_add_up_to_global_radiation():
    names = [f"{band}_radiation" for band in BANDS]
    weather = grid(("cloud", "water_vapour", "elevation"), days=30, shape=(37, 3), lat=(90, -90))
    result = gridrad.estimate(weather, variables=[*names, "global_radiation", "par"], par_method="spectral")
    np.testing.assert_allclose(sum(result[name] for name in names), result.global_radiation, rtol=1e-5)
    assert all((result[name] >= 0).all() for name in names)
    assert (result.par <= result.vis_radiation).all()
    assert (result.uv_radiation.sel(lat=90) == 0).all()
    share = (result.par / result.global_radiation).where(result.global_radiation > 1)
    assert 0.35 < share.min() < share.max() < 0.58


def test_spectral_par_follows_water_and_cloud():
    weather = point(global_radiation=[28, 28, 6, np.nan], water_vapour=[5, 50, 50, 50])
    result = gridrad.estimate(weather, par_method="spectral", variables="par,par_photons,par_diffuse")
    dry, humid, overcast, missing = (result.par / weather.global_radiation).values
    assert 0.41 < dry < humid < overcast < 0.53
    assert np.isnan(missing)
    # McCree (1972): daylight has 4.57 mol of photons in a MJ of PAR.
    np.testing.assert_allclose((result.par_photons / result.par)[:3], 4.57, rtol=0.01)
    assert (result.par_diffuse[:3] <= result.par[:3]).all()


def test_a_constant_ratio_is_refused_with_the_spectral_method():
    with pytest.raises(GridradError, match="par_fraction has no effect"):
        gridrad.estimate(point(cloud=0.5), par_method="spectral", param={"par_fraction": 0.45})


def test_spectral_photons_at_the_stations(data):
    measuring = [station for station in stations.load(data) if station.has(["par_photons"])]
    assert len(measuring) == 6
    ratios = []
    for station in measuring:
        inputs = tuple(name for name in ("global_radiation", "tmin") if station.has([name]))
        photons = score_longwave.series(station, "par_photons", inputs, par_method="spectral")
        ratios.append(np.nanmedian(photons / station.table["par_photons"]))
    assert np.median(ratios) == pytest.approx(1, abs=0.03)
    assert ratios == pytest.approx([1] * 6, abs=0.13)  # the Arctic station is 12 % low, as the docs say


def test_steps_follow_the_spectral_method(tmp_path, cli):
    weather = grid(days=3, shape=(2, 2), start="2020-05-01")
    words = (*flags(save(weather, tmp_path / "in.nc")), "--par-method", "spectral", "--step", "3h")
    code, _, error = cli("run", *words, "-o", tmp_path / "out.zarr")
    assert code == 0, error
    days = load(tmp_path / "out.zarr").par.resample(time="1D").mean() * 0.0864
    np.testing.assert_allclose(days, gridrad.estimate(weather, par_method="spectral").par, rtol=0.005)


def test_grids_do_not_import_pvlib():
    code = (
        "import sys, gridrad; from tests.weather import point;"
        "gridrad.estimate(point(cloud=0.5), variables='uv_radiation,par', par_method='spectral');"
        "sys.exit('pvlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=stations.ROOT).returncode == 0
