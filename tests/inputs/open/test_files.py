import shutil

import psutil
from numpy.testing import assert_array_equal

from gridrad.inputs.open import opening
from gridrad.inputs.open.files import expand, list_folder
from tests.inputs.open.samples import FORMS, cube


def test_globs_brackets_stores_and_companions(tmp_path, monkeypatch):
    folder = tmp_path / "data [v2]"
    (folder / "deep").mkdir(parents=True)
    for name in ("b2.nc", "b1.nc", "b[1].nc", "b1.nc.md5", "deep/c.nc", "._b1.nc", "notes.txt"):
        (folder / name).write_text("x")
    FORMS["zarr3"](str(folder / "s.zarr"), cube())
    FORMS["grib1"](str(folder / "download"), cube())
    (folder / "deep" / "loop").symlink_to(folder)
    monkeypatch.chdir(tmp_path)

    def names(paths):
        return [path.removeprefix(f"{folder}/") for path in paths]

    assert names(expand("data [v2]/b[1].nc")) == ["b[1].nc"]
    assert names(expand("data [v2]/b[12].nc")) == ["b1.nc", "b2.nc"]
    assert names(expand("data [v2]/b*")) == ["b1.nc", "b2.nc", "b[1].nc"]
    assert names(expand(f"{folder}/*.zarr/")) == names(expand(f"{folder}/s.zarr/zarr.json")) == ["s.zarr"]
    assert names(expand((folder / "b1.nc").as_uri())) == ["b1.nc"]
    everything = ["b1.nc", "b2.nc", "b[1].nc", "deep/c.nc", "download", "s.zarr"]
    assert names(list_folder("data [v2]")) == names(expand("data [v2]")) == everything
    (folder / "deep" / "loop").unlink()
    (folder / "notes.txt").unlink()
    assert names(expand("data [v2]/**/*")) == everything


def test_many_files_hold_no_handles_and_few_headers(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "_MOST_HEADERS", 10)
    opening.forget()
    FORMS["netcdf4 deflate"](str(tmp_path / "0.nc"), cube())
    for number in range(1, 60):
        shutil.copy(tmp_path / "0.nc", tmp_path / f"{number}.nc")
    opening.read_values(str(tmp_path / "0.nc"), "tx", {})
    before = len(psutil.Process().open_files())
    for path in expand(str(tmp_path / "*.nc")):
        assert_array_equal(opening.read_values(path, "tx", {"time": 1}), cube()[1])
    assert len(psutil.Process().open_files()) <= before
    assert len(opening._headers) == 10
