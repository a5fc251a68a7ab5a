import numpy as np
import pytest

from gridrad.core.errors import GridradError, GridradWarning
from gridrad.spectra.optics import read_ground, read_leaf

PLAIN = "wavelength,reflectance,transmittance\n400,0.05,0.01\n800,0.45,0.41\n2500,0.1,0.05\n"
FORMS = {
    "plain": PLAIN,
    "utf-16": PLAIN.encode("utf-16"),
    "german": "Blatt;3;7\n\nWellenlänge;Reflexion;Transmission\nnm;%;%\n400;5;1\n800;45,0;41\n2.500;10;5\n",
    "microns, falling": "# λ (µm)\tτ\tρ\n2.5\t0.05\t0.1\n0.8\t0.41\t0.45\n0.4\t0.01\t0.05\n",
    "blanks and commas": "wl  R  T\n400  0,05  0,01\n800  0,45  0,41\n2500  0,1  0,05\n",
    "percent cells": "id,T,R,nm\na,1%,5%,400\na,41%,45%,800\na,5%,10%,2500\nEnd of data\n",
    "absorptance": "wavelength_nm,absorptance,R\n400,0.94,0.05\n800,0.14,0.45\n2500,0.85,0.1\n",
    "a gap": PLAIN + "600,,NA\n",
}


def saved(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_leaf_reads_alike(tmp_path, form):
    leaf = read_leaf(saved(tmp_path, FORMS[form]))
    at = np.array([300, 600, 2500]) - 300
    assert leaf["absorbed"].values[at] == pytest.approx([0.94, 0.54, 0.85])
    assert leaf["transmitted"].values[at] == pytest.approx([0.01, 0.21, 0.05])
    assert leaf["absorbed"].span == (400, 2500)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no two rows"),
        ("400,0.1,0.1\n500,0.1,0.1\n", "does not name its columns"),
        ("nm,absorbance\n400,1.2\n500,0.9\n", "does not name its columns"),
        ("nm,R\n400,0.1\n500,0.1\n", "does not tell what the leaf absorbs"),
        ("nm,R,T\n400,0.7,0.6\n500,0.1,0.1\n", "add up to 1.30 at 400 nm"),
        ("nm,R,T\n400,0,05,0,01\n500,0,1,0,1\n", "line 2: 5 values stand under 3"),
        ("nm,refl 1,refl 2,T\n400,0.1,0.1,0\n500,0.1,0.1,0\n", "2 columns of reflectance"),
        ("nm,A\n4000,0.9\n7000,0.9\n", "between 300 and 3000 nm"),
        (PLAIN + "900,45,0.4\n", "line 5: a reflectance of 45"),
        (PLAIN + "900,-99,0.4\n", "line 5: a reflectance of -99"),
        (PLAIN + "9o0,0.4,0.4\n", "line 5: '9o0' is not a number"),
        (PLAIN + "800,0.2,0.2\n", "different values of reflectance at 800 nm"),
        (PLAIN + "1.2,0.2,0.2\n", "Give all in nm or all in µm"),
    ],
)
def test_bad_tables_are_refused(tmp_path, content, message):
    with pytest.raises(GridradError, match=message):
        read_leaf(saved(tmp_path, content))


def test_a_ground_needs_no_header_and_guesses_are_told(tmp_path):
    with pytest.warns(GridradWarning, match="read as percent"):
        assert read_ground(saved(tmp_path, "300 10\n500 30\n")).values[100] == pytest.approx(0.2)
    with pytest.warns(GridradWarning, match="line 2: left out"):
        read_ground(saved(tmp_path, "nm,albedo\n,0.5\n300,0.1\n500,0.3\n"))
