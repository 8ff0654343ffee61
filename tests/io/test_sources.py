"""Every kind of source must give what a plain NetCDF file gives."""

import gzip
import json
import shutil
import sys
import zipfile

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from climinfer.core.errors import InputError
from climinfer.io.store import Product, read_product, write_product
from synthetic import LAT, LON, field, month_stamps, read, read_one, write_field, write_netcdf

VALUES = field(6).round(2)
VALUES[2, 1, 3] = np.nan


def zipped(path, *files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, file.name)
    return path


def zarr_store(plain, version, **encoding):
    data = xr.load_dataset(plain)
    data.tas.encoding = {"chunks": (2, 4, 3)} | encoding
    data.to_zarr(plain.with_suffix(".zarr"), zarr_format=version, consolidated=False)
    return plain.with_suffix(".zarr")


def gzipped(plain):
    plain.with_suffix(".nc.gz").write_bytes(gzip.compress(plain.read_bytes()))
    return plain.with_suffix(".nc.gz")


def in_a_group(plain):
    """The time is the root's, and a stranger of the same name lies in another group."""
    path = write_netcdf(plain.with_name("groups.nc"), {"time": month_stamps(2000, 6)})
    xr.load_dataset(plain).drop_vars("time").to_netcdf(path, "a", group="Grid/fine")
    xr.Dataset({"lat": ("lat", [1.0, 2.0])}).to_netcdf(path, "a", group="Other")
    return path


def with_lzf(plain):
    write_field(plain, VALUES, tas=None)
    with h5py.File(plain, "r+") as file:
        values = file.create_dataset("tas", data=VALUES, compression="lzf")
        for axis, name in enumerate(("time", "lat", "lon")):
            values.dims[axis].attach_scale(file[name])
    return plain


def gathered(plain):
    land = np.random.default_rng(0).permutation(24)
    points = ("land", land, {"compress": "lat lon"})
    return write_field(
        plain, VALUES, land=points, tas=("time land", VALUES.reshape(6, -1)[:, land])
    )


def grib(path, fields=(("2t", 0, 0),)):
    """`fields` are (name, hours of lead, offset). Each is valid on the 15th of the six months."""
    eccodes = pytest.importorskip("eccodes")
    geometry = {"Ni": 6, "Nj": 4, "jScansPositively": 1}
    for axis, centres, letter in (("latitude", LAT, "j"), ("longitude", LON, "i")):
        geometry[f"{axis}OfFirstGridPointInDegrees"] = centres[0]
        geometry[f"{axis}OfLastGridPointInDegrees"] = centres[-1]
        geometry[f"{letter}DirectionIncrementInDegrees"] = centres[1] - centres[0]
    with path.open("wb") as file:
        for name, lead, offset in fields:
            for month, values in enumerate(VALUES + offset, 1):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
                date = {
                    "dataDate": 20000015 + 100 * month - lead // 24,
                    "dataTime": 0,
                    "step": lead,
                }
                packing = {"shortName": name, "bitmapPresent": 1, "bitsPerValue": 24}
                eccodes.codes_set_key_vals(message, geometry | date | packing)
                eccodes.codes_set_values(message, np.nan_to_num(values, nan=9999).ravel())
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
    return path


SOURCES = {
    "zarr 2": lambda plain: zarr_store(plain, 2),
    "zarr 3": lambda plain: zarr_store(plain, 3, _FillValue=-5.0),
    "packed zarr": lambda plain: zarr_store(plain, 2, dtype="i2", scale_factor=0.01, _FillValue=-1),
    "zipped zarr": lambda plain: shutil.make_archive(
        plain.with_name("z"), "zip", zarr_store(plain, 3)
    ),
    "zipped folder of zarr": lambda plain: shutil.make_archive(
        plain.with_name("z"), "zip", plain.parent, zarr_store(plain, 2).name
    ),
    "gzip": gzipped,
    "zip that is named .nc": lambda plain: zipped(plain.with_name("download.nc"), plain),
    "group": in_a_group,
    "lzf": with_lzf,
    "gathered": gathered,
    "grib": lambda plain: grib(plain.with_name("a.grib")),
    "grib of forecasts": lambda plain: grib(plain.with_name("data"), [("2t", 48, 0)]),
    "zipped grib": lambda plain: zipped(plain.with_name("a.zip"), grib(plain.with_name("a.grib"))),
}


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_streams_the_same_run_and_is_left_unchanged(tmp_path, source):
    path = SOURCES[source](write_field(tmp_path / "in/a.nc", VALUES))
    before = {file: file.stat().st_mtime_ns for file in (tmp_path / "in").rglob("*")}
    write_product(tmp_path / "index.nc", Product((read_one(path),)))
    (run,) = read_product(tmp_path / "index.nc").runs
    assert (run.time.span, str(run.space)) == ("2000-01 to 2000-06", "a 4 x 6 rectilinear grid")
    assert not run.warnings and run.values.sources[0].path == str(path)
    expected = VALUES.reshape(6, -1)
    assert_allclose(run.load(), expected, atol=1e-3)
    part = run.keep(np.array([9, 22])).take(np.array([1, 2, 5]))
    assert_allclose(part.load(), expected[np.ix_([1, 2, 5], [9, 22])], atol=1e-3)
    assert before == {file: file.stat().st_mtime_ns for file in (tmp_path / "in").rglob("*")}


def test_patterns_find_zarr_stores_and_not_their_chunks(tmp_path):
    for model in "AB":
        plain = write_field(tmp_path / f"{model}/a.nc", VALUES)
        zarr_store(plain, 2)
        plain.unlink()
    assert [run.model for run in read(tmp_path / "{model}/**/*")] == ["A", "B"]


def test_the_data_stores_zip_has_a_file_for_each_kind_of_variable(tmp_path):
    (tmp_path / "provenance.json").write_text("{}")
    files = [
        write_field(tmp_path / "instant.nc", VALUES),
        write_field(tmp_path / "later.nc", VALUES[:2] + 1, time=month_stamps(2001, 2)),
        write_field(tmp_path / "accum.nc", VALUES, tas=None, pr=("time lat lon", VALUES)),
    ]
    path = zipped(tmp_path / "a.zip", *files, tmp_path / "provenance.json")
    assert read_one(path, variable="tas").time.span == "2000-01 to 2001-02"
    with pytest.raises(InputError, match=r"different variable: tas in .*pr in .*accum\.nc"):
        read(path)


def test_grib_with_several_variables_or_leads_needs_a_choice(tmp_path):
    path = grib(tmp_path / "a.grib", [("2t", 0, 0), ("sp", 0, 700)])
    with pytest.raises(InputError, match=r"set `variable`.*t2m"):
        read(path)
    assert_allclose(read_one(path, variable="sp").load().ravel(), VALUES.ravel() + 700, atol=1e-3)
    path = grib(tmp_path / "b.grib", [("2t", 0, 0), ("2t", 24, 5)])
    with pytest.raises(InputError, match="also varies along 'step'"):
        read(path)
    run = read_one(path, select={"step": 24})
    filled = ~np.isnan(run.load()).all(axis=1)
    assert_allclose(run.load()[filled].ravel(), VALUES.ravel() + 5, atol=1e-3)
    assert run.time.label(int(filled.argmax())) == "2000-01-15"


def test_grib_names_its_extra_where_that_is_absent(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cfgrib", None)
    (tmp_path / "a.grb").write_bytes(b"GRIB\0\0\0\2" + bytes(99))
    with pytest.raises(InputError, match=r"a\.grb: this is GRIB.*extra `grib`"):
        read(tmp_path / "a.grb")


@pytest.mark.parametrize("source", ["gzip", "grib", "zip that is named .nc"])
def test_cut_files_are_refused(tmp_path, source):
    path = SOURCES[source](write_field(tmp_path / "a.nc", VALUES))
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match=f"{path.name}: .*damaged"):
        read_one(path).load()


SAMPLES = [(0, 0, 10), (0, 1, 11), (0, 3, 13), (1, 1, 21), (1, 2, 22)]
STATION, DAY, VALUE = np.int16(SAMPLES).T
DAYS = {"units": "days since 2000-01-01"}
BY_DAY = np.argsort(DAY)
RAGGED = {
    "contiguous": {
        "size": ("station", [3, 2], {"sample_dimension": "obs"}),
        "time": ("obs", DAY, DAYS),
        "tas": ("obs", VALUE),
    },
    "indexed": {
        "index": ("obs", STATION[BY_DAY], {"instance_dimension": "station"}),
        "time": ("obs", DAY[BY_DAY], DAYS),
        "tas": ("obs", VALUE[BY_DAY] * 1.0),
    },
    "incomplete": {
        "time": ("station obs", [[0, 1, 3], [1, 2, np.nan]], DAYS),
        "tas": ("station obs", [[10, 11, 13], [21, 22, np.nan]]),
    },
}


@pytest.mark.parametrize("layout", RAGGED)
def test_ragged_stations(tmp_path, layout):
    places = {"lat": ("station", [10.0, 50.0]), "lon": ("station", [-5.0, 5.0])}
    path = write_netcdf(tmp_path / "a.nc", places | RAGGED[layout], {"featureType": "timeSeries"})
    run = read_one(path)
    assert_array_equal(run.load().T, [[10, 11, np.nan, 13], [np.nan, 21, 22, np.nan]])
    assert (run.time.span, run.space.lat.tolist()) == ("2000-01-01 to 2000-01-04", [10, 50])


def test_one_name_in_two_groups_needs_its_path(tmp_path):
    with netCDF4.Dataset(
        write_netcdf(tmp_path / "a.nc", {"time": month_stamps(2000, 2)}), "a"
    ) as file:
        for k, name in enumerate("AB"):
            file.createGroup(name).createVariable("v", "f4", "time")[:] = k
    with pytest.raises(InputError, match="holds A/v, B/v"):
        read(tmp_path / "a.nc", variable="v")
    assert read_one(tmp_path / "a.nc", variable="/B/v").load().tolist() == [[1], [1]]


@pytest.fixture
def catalogue(tmp_path):
    rows = ["source_id,member_id,experiment_id,variable_id,version,path"]
    for model, experiment, variable, version, level in (
        ("A", "historical", "tas", "v1", 270),
        ("A", "historical", "tas", "v2", 280),
        ("A", "historical", "pr", "v2", 0),
        ("A", "ssp585", "tas", "v1", 290),
        ("B", "historical", "tas", "v1", 285),
    ):
        year, name = 2000 + (experiment != "historical"), f"files/{len(rows)}.nc"
        write_field(tmp_path / name, np.full((12, 4, 6), float(level)), year)
        rows.append(f"{model},r1,{experiment},{variable},{version},{name}")
    (tmp_path / "list.csv.gz").write_bytes(gzip.compress("\n".join(rows).encode()))
    description = {
        "esmcat_version": "0.1.0",
        "catalog_file": "list.csv.gz",
        "assets": {"column_name": "path", "format": "netcdf"},
        "aggregation_control": {"variable_column_name": "variable_id"},
    }
    (tmp_path / "c.json").write_text(json.dumps(description))
    return tmp_path / "c.json"


def test_a_catalogue_gives_runs_in_their_latest_version(catalogue):
    later = {"year": 2001, "select": {"experiment_id": "ssp585"}}
    a, b = read(catalogue, variable="tas", select={"experiment_id": "historical"}, splice=later)
    assert (a.name, a.load()[:, 0].tolist()) == ("data/A/r1", [280] * 12 + [290] * 12)
    assert a.attributes["scenario"] == "ssp585" and "no continuation" in b.warnings[0]


def test_the_row_numbers_that_pandas_writes_into_a_catalogue_are_no_labels(tmp_path):
    write_field(tmp_path / "a.nc", field(12), 2000)
    write_field(tmp_path / "b.nc", field(12), 2001)
    (tmp_path / "list.csv").write_text(",source_id,member_id,path\n0,M,r1,a.nc\n1,M,r1,b.nc\n")
    description = {"catalog_file": "list.csv", "assets": {"column_name": "path"}}
    (tmp_path / "c.json").write_text(json.dumps(description))
    (run,) = read(tmp_path / "c.json")
    assert (run.name, len(run.time)) == ("data/M/r1", 24)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "set `variable`: it lists tas, pr"),
        ({"variable": "tas"}, "differ in 'experiment_id'"),
        ({"variable": "tas", "select": {"source_id": "B", "sorce": "x"}}, "`select` names 'sorce'"),
    ],
)
def test_an_open_choice_in_a_catalogue_is_refused(catalogue, settings, message):
    with pytest.raises(InputError, match=message):
        read(catalogue, **settings)
