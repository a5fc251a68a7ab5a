"""A validation as CSV and as one HTML file."""

import base64
import csv
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields
from pathlib import Path

from gridrad.calibration.figures import pictures, unit_of
from gridrad.calibration.scores import Scores
from gridrad.calibration.validation import ALL, Validation
from gridrad.core.text import as_cell
from gridrad.core.variables import OUTPUTS
from gridrad.core.version import __version__


def as_csv(validations: Sequence[Validation]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ["variable", "station", "lat", "lon", "season", *(f.name for f in fields(Scores)), "units"]
    )
    for found in validations:
        for place, season, scores in found.rows():
            where = (
                [ALL, "", ""]
                if place is None
                else [as_cell(" ".join(place.name.split())), round(place.lat, 5), round(place.lon, 5)]
            )
            numbers = ["" if math.isnan(value) else round(value, 4) + 0 for value in astuple(scores)]
            writer.writerow([found.variable, *where, season, *numbers, OUTPUTS[found.variable].units])
    return text.getvalue()


def shown(scores: Scores) -> list[str]:
    """The count, the measured mean, bias, MAE, RMSE, r and slope."""
    formats = ("{:.2f}", "{:+.2f}", "{:.2f}", "{:.2f}", "{:.3f}", "{:.2f}")
    values = scores.measured_mean, scores.bias, scores.mae, scores.rmse, scores.r, scores.slope
    return [
        f"{scores.n:,}",
        *("-" if math.isnan(v) else f.format(v) for f, v in zip(formats, values, strict=True)),
    ]


HEADINGS = ("n", "measured", "bias", "MAE", "RMSE", "r", "slope")


def as_html(validations: Sequence[Validation], facts: Mapping[str, str], notes: Sequence[str]) -> str:
    import jinja2

    sections = []
    for found in validations:
        rows = [(place and place.name, season, shown(scores)) for place, season, scores in found.rows()]
        name = OUTPUTS[found.variable].long_name
        sections.append(
            {
                "title": name[0].upper() + name[1:],
                "unit": unit_of(found.variable),
                "word": found.word.removesuffix("s"),
                "pictures": {title: base64.b64encode(png).decode() for title, png in pictures(found).items()},
                "seasons": [[season, *cells] for name, season, cells in rows if name is None],
                "places": [[name, *cells] for name, season, cells in rows if name and season == ALL],
                "both": [[name, season, *cells] for name, season, cells in rows if name and season != ALL],
            }
        )
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(Path(__file__).with_name("report.html").read_text(encoding="utf-8"))
    return template.render(
        sections=sections, facts=facts, notes=notes, headings=HEADINGS, version=__version__
    )
