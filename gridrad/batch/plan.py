"""How a cube is cut into chunks and blocks. The cut never depends on the machine, so all parts agree."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from gridrad.batch.job import Job
from gridrad.core.cube import Block
from gridrad.core.errors import GridradError

MAX_BLOCK_BYTES = 8 * 2**30
MAX_BLOCK_CHUNKS = 100_000
_SIDE = 256
_CHUNK_STEPS = 32
_WIDE = 16

Shape = tuple[int, int, int]


@dataclass(frozen=True)
class Plan:
    """A block is whole chunks, and the unit that is computed, recorded and resumed."""

    shape: Shape
    chunks: Shape
    block: Shape
    group: Shape
    """The blocks along each axis that share stored input chunks, and so should run in one process."""
    members: int = 0

    @property
    def counts(self) -> Shape:
        steps, rows, cols = (-(-size // step) for size, step in zip(self.shape, self.block, strict=True))
        return steps, rows, cols

    def __len__(self) -> int:
        return math.prod(self.counts) * max(1, self.members)

    def span(self, axis: int, index: int) -> slice:
        return slice(index * self.block[axis], min((index + 1) * self.block[axis], self.shape[axis]))

    def groups(self) -> Iterator[list[Block]]:
        """Every block, with those that share input chunks together."""
        corners = [range(0, count, size) for count, size in zip(self.counts, self.group, strict=True)]
        for corner in product(*corners):
            steps, rows, cols = (
                [self.span(axis, i) for i in range(first, min(first + self.group[axis], self.counts[axis]))]
                for axis, first in enumerate(corner)
            )
            members = range(max(1, self.members))
            yield [Block(t, y, x, member) for y, x, t, member in product(rows, cols, steps, members)]

    def share(self, index: int, count: int) -> Iterator[list[Block]]:
        """One part's groups: an unbroken run of blocks, so that at most two groups are cut."""
        first, stop, at = len(self) * index // count, len(self) * (index + 1) // count, 0
        for group in self.groups():
            if mine := group[max(first - at, 0) : max(stop - at, 0)]:
                yield mine
            at += len(group)


def make_plan(job: Job, chunks: Shape | None = None, block: Shape | None = None) -> Plan:
    """Cut a job, keeping the chunks and blocks that are given."""
    height, width = job.cube.grid.shape
    shape = (len(job.cube.time), height, width)
    chunks = (chunks[0], min(chunks[1], height), min(chunks[2], width)) if chunks else _chunks(job)
    block = block or _block(job, chunks)
    steps, rows, cols = (-(-reach // size) for reach, size in zip(job.footprint, block, strict=True))
    if block[0] % job.footprint[0] and rows * cols == 1:
        steps = max(
            steps, 2
        )  # the chunks at a block's end are still in memory when the next block wants them
    plan = Plan(shape, chunks, block, (steps, rows, cols), job.cube.members)
    if (need := block_bytes(job, plan)) > MAX_BLOCK_BYTES:
        raise GridradError(
            f"Chunks of {' x '.join(map(str, chunks))} need {need / 2**30:.1f} GiB a block, over the "
            f"limit of {MAX_BLOCK_BYTES // 2**30} GiB. Give smaller --chunks."
        )
    in_block = math.prod(-(-min(b, s) // c) for b, s, c in zip(block, shape, chunks, strict=True))
    if in_block > MAX_BLOCK_CHUNKS:
        raise GridradError(
            f"Chunks of {' x '.join(map(str, chunks))} make {in_block:,} files a block, over the limit of "
            f"{MAX_BLOCK_CHUNKS:,}. Give larger --chunks."
        )
    return plan


def block_bytes(job: Job, plan: Plan) -> int:
    """About how much memory one block takes while it is computed."""
    per_step = sum(np.dtype(variable.dtype).itemsize for variable in job.cube.variables.values())
    return plan.block[1] * plan.block[2] * (job.cell_bytes + plan.chunks[0] * (per_step + 8))


def _chunks(job: Job) -> Shape:
    """A month of a 256 x 256 map, which suits both maps and series; longer where the grid is small."""
    height, width = job.cube.grid.shape
    cols = min(width, _SIDE)
    rows = min(height, _SIDE * min(_SIDE // cols, 4))
    steps = max(1, round(_CHUNK_STEPS / job.steps_per_day)) * job.steps_per_day
    while steps < 512 and steps * rows * cols <= 2**17:
        steps *= 2
    return steps, rows, cols


def _block(job: Job, chunks: Shape) -> Shape:
    rows, cols = (
        chunk * max(1, min(_SIDE // chunk, -(-size // chunk)))
        for chunk, size in zip(chunks[1:], job.cube.grid.shape, strict=True)
    )
    # Input stored as whole large maps waits in the scratch folder for all the blocks that share it.
    wide = job.footprint[1] * job.footprint[2] > _WIDE * _SIDE**2
    least = job.steps_per_day * (job.block_days // 2 if wide else job.block_days)
    unit = math.lcm(chunks[0], job.steps_per_day)
    return max(1, -(-least // unit)) * unit, rows, cols
