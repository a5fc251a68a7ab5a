"""The look that all of gridrad's pictures share."""

import io
import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.linewidth": 0.6,
    "axes.edgecolor": "0.35",
    "xtick.color": "0.35",
    "ytick.color": "0.35",
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "text.parse_math": False,  # a $ in a title or a name is a dollar sign
    "pdf.fonttype": 42,
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def pretty_units(units: str | None) -> str:
    """UDUNITS text as it is printed: MJ m⁻² d⁻¹."""
    text = (units or "").replace("degC", "°C").replace("umol", "µmol")
    raised = re.sub(r"(?<=[A-Za-z])(?:\*\*|\^)?(-?\d)\b", lambda match: match[1].translate(_RAISED), text)
    return "" if text == "1" else raised


def render(figure: Any, form: str, dpi: int) -> bytes:
    """A figure as the bytes of a PNG or PDF file."""
    import matplotlib

    buffer = io.BytesIO()
    maker = {"Software": "gridrad"} if form == "png" else {"Creator": "gridrad", "CreationDate": None}
    with matplotlib.rc_context(_STYLE):
        figure.savefig(buffer, format=form, dpi=dpi, bbox_inches="tight", pad_inches=0.12, metadata=maker)
    return buffer.getvalue()


@contextmanager
def styled(size: tuple[float, float], title: str, note: str) -> Iterator[Any]:
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=size, layout="compressed")
        letters = int(size[0] * 10)
        lines = title.split(", ", len(title) > letters)
        figure.suptitle("\n".join(textwrap.fill(line, letters) for line in lines), fontsize=12)
        if note:
            figure.supxlabel(textwrap.fill(note, int(size[0] * 17)), fontsize=7.5, color="0.35")
        yield figure


def degrees(value: float, sides: str, digits: int = 5) -> str:
    """A latitude (sides NS) or a longitude (EW) as in 3.5°W."""
    value = round((float(value) + 180) % 360 - 180, digits)
    return f"{abs(value):.8g}°{'' if abs(value) in (0, 180) else sides[value < 0]}"
