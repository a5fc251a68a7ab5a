"""Gathers a block's values into whole chunks, so that each chunk has one writer."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from gridrad.core import fused
from gridrad.core.cube import Block
from gridrad.core.types import Array
from gridrad.core.variables import OUTPUTS
from gridrad.outputs.store import Store, encode, fill_of
from gridrad.outputs.tally import Tally


class BlockWriter:
    """Takes a block's steps in order. Steps that it is not given are missing.

    The block starts on a chunk's corner. The stores hold the same cube in the same chunks.
    """

    def __init__(self, stores: Sequence[Store], block: Block, *, revisit: bool, flagged: bool) -> None:
        """``revisit``: chunks may exist, and are left alone if right. ``flagged``: count ``quality``."""
        self._stores, self._block, self._revisit = stores, block, revisit
        self._cube, self._chunks = stores[0].cube, stores[0].chunks
        self._variables = {**({"quality": OUTPUTS["quality"]} if flagged else {}), **self._cube.variables}
        self._buffers: dict[str, Array] = {}
        self._first = self._next = 0  # steps, counted from the block's: the buffer's first, and the next
        self._touched = False
        self.tally = Tally()
        self.written: list[dict[str, int]] = [{} for _ in stores]
        """For each store, the size of every chunk that the block has."""

    def put(self, steps: slice, values: Mapping[str, Array]) -> None:
        """Take arrays that broadcast to some steps, counted from the block's first."""
        self._skip_to(steps.start)
        _, height, width = self._block.shape
        while self._next < steps.stop:
            stop = min(steps.stop, self._first + self._chunks[0])
            for name, variable in self._variables.items():
                given = values[name]
                part = given if len(given) == 1 else given[self._next - steps.start : stop - steps.start]
                target = self._buffer(name)[self._next - self._first : stop - self._first, :height, :width]
                if target.dtype.kind == "f":
                    step = self._cube.precision * variable.relative_precision
                    self.tally.widen(name, *_round_into(target, part, step))
                else:
                    target[...] = part
            self._touched = True
            self._advance(stop)

    def close(self) -> None:
        self._skip_to(self._block.shape[0])
        if self._next > self._first:
            self._blank(self._first + self._chunks[0])
            self._flush()

    def _buffer(self, name: str) -> Array:
        if name not in self._buffers:
            variable, (steps, rows, cols) = self._variables[name], self._chunks
            _, height, width = self._block.shape
            buffer = np.empty((steps, height + -height % rows, width + -width % cols), variable.dtype)
            buffer[:, height:] = buffer[:, :, width:] = fill_of(variable)
            self._buffers[name] = buffer
        if not self._touched:
            self._buffers[name][: self._next - self._first] = fill_of(self._variables[name])
        return self._buffers[name]

    def _blank(self, stop: int) -> None:
        if self._touched:
            for name, buffer in self._buffers.items():
                buffer[self._next - self._first : stop - self._first] = fill_of(self._variables[name])

    def _skip_to(self, step: int) -> None:
        while self._next < step:
            stop = min(step, self._first + self._chunks[0])
            self._blank(stop)
            self._advance(stop)

    def _advance(self, step: int) -> None:
        self._next = step
        if step == self._first + self._chunks[0]:
            self._flush()

    def _flush(self) -> None:
        (steps, rows, cols), (_, height, width) = self._chunks, self._block.shape
        block = self._block
        for name, variable in self._variables.items():
            fill = np.array(fill_of(variable), variable.dtype)
            for row, col in product(range(0, height, rows), range(0, width, cols)):
                inside = (self._next - self._first, min(rows, height - row), min(cols, width - col))
                chunk = None
                if self._touched:
                    chunk = self._buffers[name][:, row : row + rows, col : col + cols]
                    own = chunk[: inside[0], : inside[1], : inside[2]]
                    chunk = None if _is_blank(own, fill) else chunk
                    if name == "quality":
                        self.tally.count_flags(own)
                elif name == "quality":
                    self.tally.count_missing(int(np.prod(inside)))
                if name in self._cube.variables:
                    corner = (block.steps.start + self._first, block.rows.start + row, block.cols.start + col)
                    self._store(name, (corner[0] // steps, corner[1] // rows, corner[2] // cols), chunk, fill)
        self._first, self._touched = self._next, False

    def _store(self, name: str, index: tuple[int, int, int], chunk: Array | None, fill: Array) -> None:
        encoded = None if chunk is None else encode(np.ascontiguousarray(chunk))
        for store, written in zip(self._stores, self.written, strict=True):
            key = store.key(name, self._block.member, index)
            data = encoded if encoded or store.may_omit(name) else encode(np.full(self._chunks, fill))
            there = store.folder.read(key) if self._revisit else None
            if data is not None:
                written[key] = len(data)
                if data != there:
                    store.folder.write(key, data)
            elif there is not None:
                store.folder.remove(key)


def _round_into(target: Array, values: Array, step: float) -> tuple[float, float]:
    """Gives the least and the greatest of the results."""
    rounded = fused.to_multiples(fused.lazy(values), step)
    wanted = {"values": rounded, "-low": fused.greatest(-rounded), "high": fused.greatest(rounded)}
    found = fused.evaluate(wanted, target.shape, into={"values": target})
    return -found["-low"], found["high"]


def _is_blank(chunk: Array, fill: Array) -> bool:
    """The first step mostly settles it."""
    return all(((part == fill) if fill == fill else np.isnan(part)).all() for part in (chunk[:1], chunk))
