"""The four pictures of a validation, as PNG."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np

from gridrad.calibration.sampling import centre
from gridrad.calibration.scores import Scores
from gridrad.calibration.validation import BINS, Validation
from gridrad.model import world

_STYLE: Any = {"font.size": 9, "axes.linewidth": 0.6, "text.parse_math": False, "legend.frameon": False}
_BLUE, _ORANGE = "#0072b2", "#d55e00"
_MOST_NAMES = 12


def unit_of(variable: str) -> str:
    return "mol m⁻² d⁻¹" if variable == "par_photons" else "MJ m⁻² d⁻¹"


def _label(name: str) -> str:
    """matplotlib leaves a label that starts with an underscore out of the legend."""
    return " ".join(name.split())[:24].lstrip("_")


def _scatter(axes: Any, found: Validation) -> None:
    filled = np.argwhere(found.density)
    merge = 1 if found.density.sum() > 20_000 else 2
    counts = found.density.reshape(BINS // merge, merge, BINS // merge, merge).sum(axis=(1, 3))
    edges, top = np.linspace(0, found.top, len(counts) + 1), (filled.max() + 4) * found.top / BINS
    most = max(counts.max(), 10)
    mesh = axes.pcolormesh(edges, edges, np.ma.masked_equal(counts.T, 0), norm="log", vmin=1, vmax=most)
    bar = axes.figure.colorbar(mesh, label="values", shrink=0.8, format="{x:g}")
    bar.minorticks_off()
    axes.axline((0, 0), slope=1, color="0.2", lw=0.8, label="1:1")
    if np.isfinite((scores := found.scores()).slope):
        through = scores.measured_mean, scores.estimated_mean
        axes.axline(through, slope=scores.slope, color=_ORANGE, lw=1.2, label=f"slope {scores.slope:.2f}")
    unit = unit_of(found.variable)
    axes.set(xlim=(0, top), ylim=(0, top), xlabel=f"measured, {unit}", ylabel=f"estimated, {unit}", aspect=1)
    axes.legend(loc="upper left")


def _seasonal(axes: Any, found: Validation) -> None:
    months, scores = np.arange(12), [Scores.of(totals) for totals in found.totals.sum(axis=0)]
    axes.bar(months, [each.rmse for each in scores], color="0.85", label="RMSE")
    axes.bar(months, [each.bias for each in scores], 0.4, color="0.45", label="bias")
    axes.plot(months, [each.measured_mean for each in scores], "o-", ms=4, color=_BLUE, label="measured")
    axes.plot(months, [each.estimated_mean for each in scores], "s-", ms=3, color=_ORANGE, label="estimated")
    axes.axhline(0, color="0.2", lw=0.6)
    axes.set_xticks(months, list("JFMAMJJASOND"))
    axes.set(xlim=(-0.7, 11.7), ylabel=f"monthly mean, {unit_of(found.variable)}")
    axes.figure.legend(loc="outside lower center", ncols=4)


def _cumulative(axes: Any, found: Validation) -> None:
    from matplotlib import colormaps, dates

    days, (counts, errors) = found.days.astype("datetime64[D]"), found.daily.astype(float)
    present, marker = found.present, "." if len(found.days) < 40 else None
    named = len(present) <= _MOST_NAMES and found.word == "stations"
    for order, place in enumerate(present):
        has = counts[:, place] > 0
        style = {
            "color": colormaps["tab20"]((2 * order + order // 10) % 20),
            "label": _label(found.places[place].name),
        }
        line = np.cumsum(errors[has, place] / counts[has, place])
        axes.plot(
            days[has], line, lw=0.9, marker=marker, **(style if named else {"color": "0.6", "alpha": 0.5})
        )
    if len(present) > 1:
        has = counts.sum(axis=1) > 0
        mean = np.cumsum(errors[has].sum(axis=1) / counts[has].sum(axis=1))
        axes.plot(days[has], mean, color="k", lw=1.8, marker=marker, label="mean")
    axes.axhline(0, color="0.2", lw=0.6)
    axes.set(
        xlim=(days[0] - 1, days[-1] + 1),
        ylabel=f"sum of estimated − measured, {unit_of(found.variable)[:-4]}",
    )
    locator = dates.AutoDateLocator(minticks=2, maxticks=8)
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    axes.figure.legend(loc="outside lower center", ncols=4, fontsize=7.5)


def _map(axes: Any, found: Validation) -> None:
    places = [found.places[index] for index in found.present]
    bias = np.array([found.scores(index).bias for index in found.present])
    lat, lon = np.array([(place.lat, place.lon) for place in places]).T
    middle = centre(lat, lon)[1]
    wrapped = (lon + 180) % 360 - 180
    around = (lon - middle + 180) % 360 - 180 + middle
    lon = around if np.ptp(around) < min(np.ptp(wrapped), 200) else wrapped
    squeeze = max(np.cos(np.radians(lat.mean())), 0.2)
    half = 0.58 * max(np.ptp(lat), np.ptp(lon) * squeeze, 3.0 if len(places) > 1 else 6.0)
    y, x = (lat.max() + lat.min()) / 2, (lon.max() + lon.min()) / 2
    ys = np.linspace(max(y - half, -90), min(y + half, 90), 400)
    xs = x + np.linspace(-1, 1, 400) * min(half / squeeze, 180)
    land = ~np.isnan(world.elevation(ys[:, None], xs, sea=np.nan))
    colours = np.where(land[..., None], (0.93, 0.92, 0.88), (0.82, 0.88, 0.93))
    axes.imshow(colours, origin="lower", extent=(xs[0], xs[-1], ys[0], ys[-1]), aspect=1 / squeeze)
    limit = max(float(np.quantile(np.abs(bias), 0.98, method="higher")), 0.1)
    size = 60 if len(places) < 60 else 30
    dots = axes.scatter(lon, lat, size, bias, cmap="RdBu_r", vmin=-limit, vmax=limit, ec="0.2", lw=0.5)
    axes.figure.colorbar(dots, label=f"bias, {unit_of(found.variable)}", shrink=0.8)
    if len(places) <= _MOST_NAMES and found.word == "stations":
        for place, at in zip(places, zip(lon, lat, strict=True), strict=True):
            axes.annotate(_label(place.name), at, (0, 6), textcoords="offset points", ha="center", fontsize=7)
    axes.xaxis.set_major_formatter(lambda value, _: f"{round((value + 180) % 360 - 180, 4):g}°")
    axes.yaxis.set_major_formatter("{x:g}°")


_PICTURES: dict[str, Callable[[Any, Validation], None]] = {
    "Daily values": _scatter,
    "Seasonal cycle": _seasonal,
    "Cumulative error": _cumulative,
    "Map of the bias": _map,
}


def pictures(found: Validation) -> dict[str, bytes]:
    """By title."""
    import warnings

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    drawn = {}
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for title, draw in _PICTURES.items():
            figure, buffer = Figure((5.4, 4.4), layout="constrained"), io.BytesIO()
            draw(figure.add_subplot(), found)
            figure.savefig(buffer, format="png", dpi=130, bbox_inches="tight")
            drawn[title] = buffer.getvalue()
    return drawn
