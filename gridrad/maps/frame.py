"""Where a grid's cells, and lines over them, lie on the page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.grid import Grid
from gridrad.core.types import Array
from gridrad.inputs.place.crs import DEGREE, distance, unit_size
from gridrad.inputs.place.frames import cell_edges, has_cells
from gridrad.outputs.pictures import degrees


@dataclass(frozen=True)
class Frame:
    grid: Grid
    y: Array
    x: Array
    """Cell edges of a rectilinear grid; otherwise the latitude and longitude of each centre."""
    dots: bool
    limits: tuple[tuple[float, float], tuple[float, float]]
    aspect: float
    names: tuple[str, str]
    tick_scale: float | None
    """Axis units per labelled unit; None for latitude and longitude."""

    @classmethod
    def of(cls, grid: Grid) -> "Frame":
        dots = not has_cells(grid)
        if grid.rectilinear and not dots:
            y, x = (_edges(grid, axis) for axis in (0, 1))
        elif grid.rectilinear:
            x, y = np.meshgrid(grid.x, grid.y)
        else:
            y, x = grid.latlon()
            middle = (np.nanmin(x) + np.nanmax(x)) / 2
            if np.nanmax(x % 360) - np.nanmin(x % 360) < np.nanmax(x) - np.nanmin(x) - 1:
                middle = (np.nanmin(x % 360) + np.nanmax(x % 360)) / 2
            x = middle + (x - middle + 180) % 360 - 180
            dots = (
                dots
                or not np.isfinite(y + x).all()
                or max(np.abs(np.diff(x, axis=k)).max() for k in (0, 1)) > 180
            )
        (south, north), (west, east) = ((float(np.nanmin(v)), float(np.nanmax(v))) for v in (y, x))
        if y.ndim == 2:
            margin = 0.06 * max(north - south, east - west) or 1.0
            south, north, west, east = south - margin, north + margin, west - margin, east + margin
            if grid.kind != "projected":
                south, north = max(south, -90), min(north, 90)
        aspect, names, tick_scale = 1.0, ("", ""), None
        if grid.kind == "projected" and not grid.crs.is_geographic:
            names, tick_scale = (
                ("Northing (km)", "Easting (km)"),
                1000 / grid.crs.axis_info[0].unit_conversion_factor,
            )
        else:
            aspect = 1 / max(math.cos(math.radians((south + north) / 2)), 0.05)
            if grid.kind == "projected":
                names, tick_scale = ("Rotated latitude (°)", "Rotated longitude (°)"), 1.0
        return cls(grid, y, x, bool(dots), ((south, north), (west, east)), aspect, names, tick_scale)

    @property
    def tallness(self) -> float:
        (south, north), (west, east) = self.limits
        return min(max(self.aspect * (north - south) / (east - west), 0.15), 5)

    @property
    def _flat(self) -> bool:
        """Whether its axes are lengths."""
        return self.grid.kind == "projected" and not self.grid.crs.is_geographic

    @property
    def metres(self) -> float:
        """Along its longer side."""
        (south, north), (west, east) = self.limits
        longer = max(north - south, (east - west) / self.aspect)
        return longer * (unit_size(self.grid.crs) if self._flat else DEGREE)

    def trace(self, places: Array) -> list[Array]:
        """The lines of x and y that show of (n, 2) longitudes and latitudes, which NaN parts into lines."""
        (south, north), (west, east) = self.limits
        (lon, lat), middle = places.T, (west + east) / 2
        y, x = self.grid.from_degrees(lat, lon)
        if not self._flat:
            x = middle + (x - middle + 180) % 360 - 180
        shows = np.ones(max(len(x) - 1, 0), bool)
        for along, low, high in ((y, south, north), (x, west, east)):
            shows &= (np.maximum(along[1:], along[:-1]) >= low) & (np.minimum(along[1:], along[:-1]) <= high)
        # Neither a leap from one edge of a world map to the other, nor the far side folded onto the near one.
        leap = 30 * DEGREE / unit_size(self.grid.crs) if self._flat else 180
        shows &= np.hypot(np.diff(x), np.diff(y)) < leap
        if self._flat:
            at = np.flatnonzero(shows)
            shows[at] = distance(lat[at], lon[at], *self.grid.to_degrees(y[at], x[at])) < 50_000
        ends, points = np.flatnonzero(np.diff(np.r_[False, shows, False])).reshape(-1, 2), np.c_[x, y]
        return [points[first : last + 1] for first, last in ends]

    def thinned(self, lines: Sequence[Array], inches: float) -> list[Array]:
        """Without the bends and the islands that are too small to see on a map so wide."""
        import shapely

        dot = (self.limits[1][1] - self.limits[1][0]) / (100 * inches)
        kept = (line for line in lines if np.ptp(line, axis=0).max() > 2 * dot)
        return [shapely.get_coordinates(shapely.LineString(line).simplify(dot / 3)) for line in kept]

    def draw(self, ax: Any, values: Array, style: dict[str, Any], ticks: int) -> Any:
        from matplotlib.ticker import MaxNLocator

        if self.dots:
            area = min(max(12000 / values.size, 1), 45)
            rim = {"edgecolors": "0.3", "linewidths": 0.4 * (area > 20), "zorder": 3 if area > 20 else 1}
            drawn = ax.scatter(self.x, self.y, area, values, rasterized=values.size > 2000, **rim, **style)
        else:
            shading = "flat" if self.y.ndim == 1 else "nearest"
            drawn = ax.pcolormesh(self.x, self.y, values, shading=shading, rasterized=True, **style)
        ax.set(ylim=self.limits[0], xlim=self.limits[1], aspect=self.aspect)
        for axis, sides, share in ((ax.yaxis, "NS", self.tallness), (ax.xaxis, "EW", 1 / self.tallness)):
            steps = (1, 2, 3, 5, 6, 9, 10) if self.tick_scale is None and self.metres > 1e7 else (1, 2, 5, 10)
            axis.set_major_locator(MaxNLocator(max(2, round(ticks * min(share, 1))), steps=steps))
            axis.set_major_formatter(lambda value, _, sides=sides: self._tick(value, sides))
        return drawn

    def _tick(self, value: float, sides: str) -> str:
        if self.tick_scale is None:
            return degrees(value, sides)
        return f"{value / self.tick_scale + 0:.8g}".replace("-", "−")


def _edges(grid: Grid, axis: int) -> Array:
    lower, upper = cell_edges(grid, axis)
    return np.r_[lower, upper[-1]] if lower[0] <= lower[-1] else np.r_[upper, lower[-1]]


def borders(geometries: Sequence[Any]) -> Array:
    """The rings of polygons, for ``Frame.trace``."""
    import shapely

    lines = [np.full((1, 2), np.nan)]
    for ring in shapely.get_rings(shapely.get_parts(list(geometries))):
        places = shapely.get_coordinates(shapely.segmentize(ring, 0.1))
        lon = places[:, 0]
        on_seam = (np.abs(lon[1:]) == 180) & (lon[1:] == lon[:-1])  # where a polygon was cut in two
        lines += [np.insert(places, np.flatnonzero(on_seam) + 1, np.nan, axis=0), lines[0]]
    return np.concatenate(lines)
