"""A network with one hidden layer of tanh units: smooth, and bounded whatever it is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridrad.core.types import Array, Values

_COLUMNS = 128
"""Every matrix product has this width, so a value has the same bits wherever in an array it stands."""
_PASS = 128 * _COLUMNS


@dataclass(frozen=True)
class Network:
    """``head = w0 + Σ w tanh(b + Σ weight predictor)``, summed over the units and the predictors."""

    weights: Mapping[str, Sequence[float]]
    """By predictor, one for each unit. Those under ``"1"`` are the biases b."""
    heads: Mapping[str, Sequence[float]]
    """By result, w0 and then one w for each unit."""

    @cached_property
    def predictors(self) -> list[str]:
        return [name for name in self.weights if name != "1"]

    def __call__(self, predictors: Mapping[str, Values]) -> dict[str, Array]:
        """Every head, in the predictors' joint shape. A predictor that is NaN or left out counts as 0."""
        shape = np.broadcast_shapes(*map(np.shape, predictors.values()))
        inner = np.array([self.weights[name] for name in ("1", *predictors)], np.float32).T.copy()
        outer = np.array(list(self.heads.values()), np.float32)
        size = int(np.prod(shape))
        flat = [np.broadcast_to(values, shape).reshape(-1) for values in (1.0, *predictors.values())]
        table = np.zeros((len(flat), _PASS + 16), np.float32)  # rows a power of two apart share cache lines
        found = np.empty((len(outer), size + -size % _COLUMNS), np.float32)
        for start in range(0, size, _PASS):
            results = found[:, start : start + _PASS]
            part = table[:, : results.shape[1]]
            for row, values in zip(part, flat, strict=True):
                row[: size - start] = values[start : start + _PASS]
            np.copyto(part, 0, where=np.isnan(part))
            units = inner @ _blocks(part)
            np.matmul(outer[:, 1:], np.tanh(units, out=units), out=_blocks(results))
        found += outer[:, :1]
        return {name: row[:size].reshape(shape) for name, row in zip(self.heads, found, strict=True)}


def _blocks(table: Array) -> Array:
    """A view shaped (blocks, rows, columns)."""
    return table.reshape(len(table), -1, _COLUMNS).swapaxes(0, 1)
