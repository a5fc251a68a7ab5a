"""The date stage gives every record an interval and a statistic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from gridrad.core.days import since_epoch
from gridrad.inputs.date.stamps import decode
from gridrad.inputs.request import Request
from gridrad.inputs.source import find

HOURS = pd.date_range("2020-06-01 01:00", periods=96, freq="h")
DAYS, MONTHS = (pd.date_range("2020-01-01", periods=24, freq=step) for step in ("D", "MS"))
RUNNING = (np.arange(96) % 24 + 1) * 2e5


@pytest.mark.parametrize(
    ("name", "variable", "units", "times", "values", "second", "statistic"),
    [
        ("tmax", "t2m", "degC", HOURS, 9, ("2020-06-01T02", "2020-06-01T02"), "instant"),
        ("tmax", "mx2t", "degC", HOURS, 9, ("2020-06-01T01", "2020-06-01T02"), "maximum"),
        ("tmin", "tn", "degC", DAYS, 9, ("2020-01-02", "2020-01-03"), "minimum"),
        ("precip", "pr", "mm", DAYS, 9, ("2020-01-02", "2020-01-03"), "total"),
        ("precip", "pr", "mm d-1", DAYS, 9, ("2020-01-02", "2020-01-03"), "mean"),
        ("precip", "tp", "mm", HOURS, np.arange(96) % 5, ("2020-06-01T01", "2020-06-01T02"), "total"),
        ("global_radiation", "ssrd", "J m-2", HOURS, RUNNING, ("2020-06-01T00", "2020-06-01T02"), "total"),
        ("sunshine", "sun", "h", MONTHS, 150, ("2020-02-01", "2020-03-01"), "total"),
        ("cloud", "tcc", "1", MONTHS, 0.5, ("2020-02-01", "2020-03-01"), "mean"),
    ],
)
def test_a_records_interval_and_statistic(tmp_path, name, variable, units, times, values, second, statistic):
    data = np.broadcast_to(np.reshape(values, (-1, 1, 1)), (len(times), 2, 2)).astype("f4")
    axes = {"time": times, "lat": [50.0, 51], "lon": [0.0, 1]}
    xr.Dataset({variable: (tuple(axes), data, {"units": units})}, axes).to_netcdf(tmp_path / "a.nc")
    dated = find(str(tmp_path / "a.nc"), Request(name, name))
    assert (len(dated.intervals), dated.statistic) == (len(times), statistic)
    np.testing.assert_array_equal(
        dated.intervals[1].astype("datetime64[s]"), np.array(second, "datetime64[s]")
    )


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day", "julian"])
@pytest.mark.parametrize(
    "units", ["days since 1850-1-1", "hours since 1900-01-01 00:00:00.0", "minutes since 2020-02-28T06:00Z"]
)
def test_ordinary_times_are_xarrays(units, calendar):
    numbers, attrs = np.array([0, 45, 61_234]), {"units": units, "calendar": calendar}
    theirs = xr.decode_cf(xr.Dataset({"t": ("n", numbers, attrs)})).t.values
    np.testing.assert_allclose(
        decode(numbers, attrs, "a.nc").times, since_epoch(theirs)[0] * 86400, atol=0.01
    )
