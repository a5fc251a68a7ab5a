import shlex

import numpy as np
import xarray as xr

from tests.inputs.forms import cube, days, save, tiff, warm


def commands(report):
    return [shlex.split(line)[1:] for line in report.splitlines() if line.strip().startswith("gridrad run")]


def test_it_says_what_it_found_and_its_commands_run(cli, grids, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, report, _ = cli("inspect", grids / "eobs_europe_2018")
    assert code == 0
    for text in (
        "201 x 464",
        "2018-06-06 to 2018-06-08",
        "as tmax: Celsius, daily",
        "ritchie",
        "--catalog eobs",
    ):
        assert text in report
    assert "choudhury" not in report
    assert len(commands(report)) >= 3
    for words in commands(report):
        assert cli(*words, "--overwrite", "--bbox", "5,50,7,52")[0] == 0
        assert np.isfinite(xr.open_zarr("radiation.zarr").global_radiation).any()


def test_it_asks_for_what_a_file_lacks_and_passes_the_answer_on(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for i, day in enumerate(days(count=3)):
        tiff(tmp_path / f"my data/tmax_{day:%Y-%m-%d}.tif", warm()[i])
        tiff(tmp_path / f"my data/tmin_{day:%Y-%m-%d}.tif", warm()[i] - 9)
    files = sorted(tmp_path.glob("my data/*"))
    _, report, _ = cli("inspect", *files)
    assert "(3 files)" in report
    assert "--units tmax=UNIT" in report
    assert "No model can run" in report
    _, report, _ = cli("inspect", *files, "--units", "tmax=C", "--units", "tmin=C", "--nodata", "-99")
    assert cli(*commands(report)[0], "--elevation", 0)[0] == 0
    assert xr.open_zarr("radiation.zarr").sizes["time"] == 3


def test_only_inputs_that_go_together_are_suggested(cli, tmp_path):
    save(cube(warm() / 40, days(), "tcc", "1"), tmp_path / "cloud.nc")
    save(cube(warm() + 300, days(), "toz", "DU", lon=np.arange(4.0) + 100), tmp_path / "elsewhere.nc")
    save(cube(warm(), days("1999-01-01"), "tcwv", "mm"), tmp_path / "earlier.nc")
    save(cube(warm() / 100, days(), "aod550", "1"), tmp_path / "fitting.nc")
    words = commands(cli("inspect", tmp_path)[1])[0]
    assert [word for word in words if word.startswith("--")] == ["--cloud", "--aod550", "--model"]


def test_a_broken_file_is_reported_beside_the_others(cli, tmp_path):
    path = save(cube(warm() + 273, days()), tmp_path / "good.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "good.nc").read_bytes()[:900])
    code, report, err = cli("inspect", tmp_path)
    assert code == 1
    assert "cut.nc" in err
    assert path in report
    assert "They look like Kelvin" in report
