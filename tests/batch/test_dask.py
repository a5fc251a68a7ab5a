"""Blocks are Dask tasks: on its threads, or on the caller's client."""

import uuid

import pytest
import xarray as xr
from dask.callbacks import Callback
from distributed import Client, LocalCluster

import gridrad
from gridrad.batch import threads
from gridrad.core.remote import filesystem
from tests import weather

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=1, threads_per_worker=2, memory_limit=0, **LOOPBACK) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        yield client


def run(job, path, **more):
    """The notes of a run, and how many tasks Dask's threads did."""
    keys = []
    with Callback(posttask=lambda key, *_: keys.append(key)):
        summary = gridrad.run(**job.settings, output=path, **more)
    xr.testing.assert_equal(weather.load(path), job.expected)
    return " ".join(summary.notes), len(keys)


def test_a_block_is_a_task_of_the_threaded_scheduler(job, tmp_path):
    assert run(job, tmp_path / "a.zarr") == ("", 9)


def test_tasks_start_in_order_however_many_graphs_they_take(monkeypatch):
    monkeypatch.setattr(threads, "_AT_ONCE", 120)
    results = []
    threads.on_threads("test", str, range(300), 1, results.append)
    assert results == list(map(str, range(300)))


def test_an_active_client_does_the_work_unless_told_otherwise(job, tmp_path, client):
    notes, here = run(job, tmp_path / "a.zarr")
    assert (here, client.dashboard_link in notes, client.status) == (0, True, "running")
    assert run(job, tmp_path / "b.zarr", scheduler="threads") == ("", 9)


def test_a_run_inside_a_task_keeps_to_its_own_threads(job, tmp_path, client):
    assert client.submit(gridrad.run, **job.settings, output=tmp_path / "a.zarr").result().notes == ()


def test_threads_take_over_where_workers_cannot_see_the_files(job, tmp_path, client):
    url = f"memory://{uuid.uuid4().hex}/in.zarr"
    fs, path = filesystem(url)
    fs.put(job.settings["tmax"].partition("#")[0], path, recursive=True)
    summary = gridrad.run(**job.settings | {"tmax": f"{url}#tmax"}, output=tmp_path / "a.zarr")
    assert f"cannot see {url}" in summary.notes[-1]
    xr.testing.assert_equal(weather.load(tmp_path / "a.zarr"), job.expected)


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("gridrad.batch.cluster.__version__", "0.0", "has gridrad 0.0"),
        ("gridrad.batch.execute.BlockWriter", None, "not callable"),
    ],
)
def test_threads_take_over_from_workers_with_another_gridrad(job, tmp_path, client, name, value, reason):
    def swap(value):
        module, _, attribute = name.rpartition(".")
        owner = __import__(module, fromlist=[attribute])
        before = getattr(owner, attribute)
        setattr(owner, attribute, value)
        return before

    (before,) = client.run(swap, value).values()
    try:
        notes, here = run(job, tmp_path / "a.zarr")
    finally:
        client.run(swap, before)
    assert (here, reason in notes) == (9, True), notes


@pytest.mark.parametrize(("workers", "reason"), [(0, "no workers"), (1, "too little memory")])
def test_threads_take_over_from_a_cluster_that_is_too_small(job, tmp_path, workers, reason):
    size = {"n_workers": workers, "threads_per_worker": 8000, "memory_limit": "8GB"}
    with LocalCluster(**size, processes=False, protocol="tcp://", **LOOPBACK) as small, Client(small):
        notes, here = run(job, tmp_path / "a.zarr")
    assert (here, reason in notes) == (9, True), notes


def test_bad_input_is_refused_under_a_client_too(tmp_path, client):
    sky = weather.grid(days=400)
    sky.tmax[390:] = -9999
    with pytest.raises(gridrad.GridradError, match="nodata"):
        gridrad.run(**weather.save(sky, tmp_path / "in.nc"), output=tmp_path / "a.zarr")
