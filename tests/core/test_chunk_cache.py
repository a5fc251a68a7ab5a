import errno
import itertools
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gridrad.core import chunk_cache, spill, strided
from gridrad.core.chunk_cache import ChunkCache


class Source:
    def __init__(self, shape, chunks, memory):
        self.values = np.arange(np.prod(shape), dtype="f4").reshape(shape)
        self.chunks, self.cache, self.decoded = chunks, ChunkCache(memory), []

    def decode(self, position):
        self.decoded.append(position)
        return self.values[
            tuple(slice(p * c, p * c + c) for p, c in zip(position, self.chunks, strict=True))
        ].copy()

    def check(self, index, decode=None, **options):
        found = self.cache.read(
            "a", self.values.shape, self.chunks, "f4", decode or self.decode, index, **options
        )
        assert_array_equal(found, self.values[index])

    def sweep(self, threads=2):
        """Blocks of 64 days, with 15 more on each side, by 32 x 100 cells."""
        starts = itertools.product(*map(range, (0, 0, 0), self.values.shape, (64, 32, 100)))
        blocks = [(slice(max(t - 15, 0), t + 79), slice(y, y + 32), slice(x, x + 100)) for t, y, x in starts]
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(self.check, blocks))


@pytest.mark.parametrize("seed", range(12))
def test_any_window_of_any_chunking(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(spill, "_STRIP", 7)
    monkeypatch.setattr(strided, "_GAP", int(rng.choice([0, 40, 4000])))
    monkeypatch.setattr(strided, "_PIECE", int(rng.choice([16, 300, 10**6])))
    if seed % 4 == 0:  # as on Windows
        monkeypatch.delattr(os, "preadv")
        monkeypatch.delattr(os, "pwrite")
    shape = tuple(rng.integers(5, 25, 1 + seed % 3 + (seed > 8)).tolist())
    source = Source(shape, tuple(int(rng.integers(3, n + 3)) for n in shape), 3000)
    windows = [tuple(slice(*sorted(rng.integers(0, n + 1, 2).tolist())) for n in shape) for _ in range(40)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda index: source.check(index, threads=1 + seed % 2), windows))


@pytest.mark.parametrize("chunks", [(1, 64, 300), (200, 10, 10), (200, 64, 300), (30, 50, 70)])
def test_each_chunk_is_decoded_once_in_little_memory(chunks):
    source = Source((200, 64, 300), chunks, 2**20)
    source.sweep()
    assert len(source.decoded) <= 1.5 * len(set(source.decoded))
    counters = source.cache.counters()
    assert counters.decodes == len(source.decoded)
    assert counters.peak_memory <= 2**20
    assert counters.spilled_bytes > 0


def test_scratch_space_is_reused_as_time_goes_on(monkeypatch):
    monkeypatch.setattr(chunk_cache, "_KEEP_SPENT", 0)
    source = Source((640, 64, 200), (1, 64, 200), 2**18)
    source.sweep(threads=1)
    assert len(source.decoded) <= 1.1 * 640
    assert source.cache._spill._end < source.values.nbytes / 4


def test_a_chunk_that_is_read_whole_is_not_kept():
    source = Source((4, 256, 256), (1, 256, 256), 2**30)
    source.check((slice(0, 4), slice(0, 256), slice(0, 256)))
    assert source.cache.counters().peak_memory == 0


def test_racing_threads_decode_once_and_share_the_work():
    source, threads = Source((8, 10, 10), (1, 10, 10), 2**20), []
    second = threading.Event()

    def slow(position):
        """The first decode lasts until another thread has begun one."""
        threads.append(threading.get_ident())
        if len(set(threads)) > 1:
            second.set()
        assert second.wait(300)
        return source.decode(position)

    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(
                lambda row: source.check((slice(0, 8), slice(row, row + 1), slice(0, 10)), slow), range(4)
            )
        )
    assert set(Counter(source.decoded).values()) == {1}
    assert len(set(threads)) > 1


def test_a_failed_decode_reaches_every_waiting_thread_and_is_not_kept():
    source, index = Source((4, 4), (4, 4), 2**20), (slice(0, 1), slice(0, 1))

    def failing(position):
        submitted.wait()
        raise EOFError

    submitted = threading.Event()
    with ThreadPoolExecutor(3) as pool:
        futures = [pool.submit(source.check, index, failing) for _ in range(3)]
        submitted.set()
    assert [type(future.exception()) for future in futures] == [EOFError] * 3
    source.check(index)


def test_a_new_version_or_clear_decodes_again():
    source, index = Source((4, 4), (4, 4), 2**20), (slice(0, 1), slice(0, 1))
    for version in (1, 1, 2):
        source.check(index, version=lambda _, version=version: version)
    assert len(source.decoded) == 2
    source.cache.clear()
    source.check(index, version=lambda _: 2)
    assert (len(source.decoded), source.cache.counters().decodes) == (3, 1)


@pytest.mark.parametrize("fault", ["write_from", "read_into", "no space", "little space", "no folder"])
def test_a_bad_scratch_disk_costs_only_decodes(fault, monkeypatch, tmp_path):
    source = Source((70, 64, 200), (1, 64, 200), 2**18)

    def failing(*_):
        raise OSError(errno.ENOSPC, "full")

    def usage(_):
        return SimpleNamespace(free=(fault == "little space") * 2**20 - source.cache._spill._end)

    if "space" in fault:
        monkeypatch.setattr(spill, "_RESERVE", 0)
        monkeypatch.setattr(shutil, "disk_usage", usage)
    elif fault == "no folder":
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    else:
        monkeypatch.setattr(spill, fault, failing)
    source.sweep()
    assert len(source.decoded) > 70
    if "space" in fault:
        assert source.cache._spill._end <= 2**19


def test_a_killed_process_leaves_no_scratch_file(tmp_path):
    code = (
        "import os, numpy; from gridrad.core.chunk_cache import ChunkCache\n"
        "cache = ChunkCache(1); cache.read(1, (9,), (9,), 'f8', lambda _: numpy.ones(9), (slice(1),))\n"
        "print(cache.counters().spilled_bytes, flush=True); os.kill(os.getpid(), 9)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(tmp_path)}, capture_output=True
    )
    assert (done.stdout.strip(), done.returncode, os.listdir(tmp_path)) == (b"72", -9, [])


def test_nothing_is_spilled_while_the_days_in_use_fit_in_memory():
    source = Source((640, 64, 200), (1, 64, 200), 130 * 64 * 200 * 4)
    source.sweep(threads=1)
    assert (len(source.decoded), source.cache.counters().spilled_bytes) == (640, 0)
