"""Values do not depend on how their computation is shared over jobs and cores."""

import gzip
import tempfile

import numpy as np
import pytest

from climinfer.io.store import Product, read_products, write_product
from climinfer.io.streaming import Split
from climinfer.prepare.settings import Time
from climinfer.prepare.time import aggregate_time
from synthetic import field, read, read_one, write_field

YEARS = {"A": 7, "B": 1, "C": 12}


def written(folder, runs, jobs, threads):
    folder.mkdir()
    paths = [str(folder / f"{job}.nc") for job in range(jobs)]
    for job, path in enumerate(paths):
        write_product(path, Product.of(runs), Split(paths, job, threads, source_bytes=500_000_000))
    return [run.load() for run in read_products(paths).runs]


@pytest.mark.parametrize("statistic", ["mean", "max"])
@pytest.mark.parametrize(("jobs", "threads"), [(1, 3), (2, 1), (3, 2), (25, 2)])
def test_any_split_gives_the_same_bits(tmp_path, statistic, jobs, threads):
    for seed, (model, years) in enumerate(YEARS.items()):
        write_field(tmp_path / f"{model}.nc", field(12 * years, seed).astype("f4"))
    steps = [Time(over="year", statistic=statistic)]
    runs = [aggregate_time(run, steps) for run in read(tmp_path / "{model}.nc")]
    runs[1] = runs[1].keep(np.arange(5))
    whole = written(tmp_path / "whole", runs, jobs=1, threads=1)
    shared = written(tmp_path / "shared", runs, jobs, threads)
    assert [values.tobytes() for values in shared] == [values.tobytes() for values in whole]
    if statistic == "max":
        expected = field(12 * 12, 2).astype("f4").reshape(12, 12, -1).max(axis=1)
        assert (shared[2] == expected).all()


def test_forks_leave_no_unpacked_copy_behind(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    plain = write_field(tmp_path / "a.nc", field(120))
    (tmp_path / "b.nc.gz").write_bytes(gzip.compress(plain.read_bytes()))
    run = aggregate_time(read_one(tmp_path / "b.nc.gz"), [Time(over="year", statistic="min")])
    (values,) = written(tmp_path / "out", [run], jobs=1, threads=2)
    assert (values == field(120).reshape(10, 12, -1).min(axis=1)).all()
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.parametrize(
    ("kind", "attributes"),
    [
        ("f4", {"_FillValue": np.float32(1e20)}),
        ("f4", {"missing_value": -999.9, "valid_range": [200.0, 281.5]}),
        ("i2", {"_FillValue": np.int16(-1)}),
        ("i2", {"_FillValue": np.int16(-1), "scale_factor": -0.1, "add_offset": 310.0}),
        ("f8", {"_FillValue": -999.0}),
    ],
)
@pytest.mark.parametrize("units", ["K", "degC"])
def test_extremes_in_the_stored_precision_are_those_of_the_values(
    tmp_path, kind, attributes, units
):
    stored = field(48).astype(kind)
    gaps = np.random.default_rng(1).random(stored.shape) < 0.1
    stored[gaps] = attributes.get("_FillValue", -999.9)
    tas = ("time lat lon", stored, {"units": "K"} | attributes)
    run = read_one(write_field(tmp_path / "a.nc", stored, tas=tas), convert_to=units)
    by_year = run.load().reshape(4, 12, -1)
    expected = np.where(np.isnan(by_year).sum(axis=1) > 3, np.nan, np.fmax.reduce(by_year, axis=1))
    maxima = aggregate_time(run, [Time(over="year", statistic="max", max_missing=0.25)]).load()
    assert np.isnan(by_year).sum() >= gaps.sum()
    np.testing.assert_array_equal(maxima, expected)
