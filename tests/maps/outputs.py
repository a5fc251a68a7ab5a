"""gridrad outputs of chosen values, and polygons, for the products to read."""

import json
from dataclasses import dataclass

import numpy as np

from gridrad.batch.execute import execute
from gridrad.batch.job import Job
from gridrad.batch.settings import JobSettings
from gridrad.core.cube import Cube
from gridrad.core.variables import OUTPUTS
from tests.outputs import cubes


@dataclass
class Given:
    values: dict

    def __call__(self, block):
        window = (block.member, block.steps, block.rows, block.cols)
        yield slice(0, block.shape[0]), {name: values[window] for name, values in self.values.items()}


def write(paths, time, grid=None, members=0, variables=OUTPUTS, **values):
    """Writes values that broadcast to (member, time, y, x), and returns the first path."""
    grid, paths = grid or cubes.regular(), paths if isinstance(paths, list) else [paths]
    shape = (max(members, 1), len(time), *grid.shape)
    full = {name: np.broadcast_to(np.asarray(v, variables[name].dtype), shape) for name, v in values.items()}
    cube = Cube(grid, time, {name: variables[name] for name in values}, members=members)
    execute(Job(cube, Given(full), {}), JobSettings(output=[str(path) for path in paths]))
    return paths[0]


def by_day(values):
    return np.asarray(values, float)[:, None, None]


def boxes(path, *named):
    """A GeoJSON file of (name, west, south, east, north)."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "code": f"c{index}"},
            "geometry": {"type": "Polygon", "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]]},
        }
        for index, (name, w, s, e, n) in enumerate(named)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
