"""What may be joined into one run."""

import numpy as np
import pytest

from climinfer.core.errors import InputError
from synthetic import month_stamps, read, read_one, warned, write_netcdf


def write(path, year, value=1.0, variable="tas", level=850, **attrs):
    variables = {
        "time": month_stamps(year, 12),
        "plev": ("", level, {"units": "hPa"}),
        variable: ("time", np.full(12, value), {"coordinates": "plev"}),
    }
    return write_netcdf(path, variables, attrs)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ({"variable": "tasmax"}, {"variable": "tasmin"}, "different variable: tasmax.*tasmin"),
        ({"source_id": "M"}, {"model_id": "N"}, "different model: M.*N"),
        ({"variant_label": "r1i1p1f1"}, {"variant_label": "r1i1p1f2"}, "different member"),
        ({"driving_model_id": "M"}, {"driving_model_id": "N"}, "different driving model"),
        ({}, {"level": 500}, "different plev in hPa: 850.*500"),
    ],
)
def test_files_that_differ_are_joined_only_on_request(tmp_path, first, second, message):
    files = [write(tmp_path / "a.nc", 2000, **first), write(tmp_path / "b.nc", 2001, **second)]
    with pytest.raises(InputError, match=message):
        read(files)
    assert len(read_one(files, join_unlike=True).time) == 24


def test_tables_of_different_variables_or_members_are_refused(tmp_path):
    for name, header, year in (
        ("a_r1i1p1", "tmax", 1),
        ("b_r1i1p1", "tmin", 3),
        ("c_r2i1p1", "TMAX", 5),
    ):
        (tmp_path / f"{name}.csv").write_text(f"year,{header}\n{year},1\n{year + 1},2\n")
    for pattern, part in (("[ab]*", "variable"), ("[ac]*", "member")):
        with pytest.raises(InputError, match=f"different {part}"):
            read(tmp_path / pattern)


def test_a_stale_attribute_under_a_named_model_is_a_warning(tmp_path):
    write(tmp_path / "M/a.nc", 2000, source_id="M")
    write(tmp_path / "M/b.nc", 2001, source_id="M-beta")
    assert warned(read_one(tmp_path / "{model}/*.nc"), "different model")


def test_two_scenarios_in_one_run_are_warned_of(tmp_path):
    write(tmp_path / "a.nc", 2020, experiment_id="ssp126")
    write(tmp_path / "b.nc", 2021, experiment_id="ssp585")
    assert warned(read_one(tmp_path / "*.nc"), "ssp126, ssp585 are joined")


def test_only_the_latest_version_of_each_dataset_is_read(tmp_path):
    write(tmp_path / "A/v20190101/old.nc", 1999, 1.0)
    write(tmp_path / "A/files/d20190101/old.nc", 1999, 1.0)
    write(tmp_path / "A/v20200101/new.nc", 2000, 2.0)
    write(tmp_path / "B/v20180101/only.nc", 2000, 3.0)
    a, b = read(tmp_path / "{model}/**/*.nc")
    assert (a.load().tolist(), b.load().tolist()) == ([[2]] * 12, [[3]] * 12)
    assert "the latest, v20200101" in a.notes[0]
    assert read_one(tmp_path / "A/v20190101/*.nc").time.years[0] == 1999


def test_members_match_as_text(tmp_path):
    members = ("member", ["1231.009", "1231.010", "002"])
    variables = {
        "time": month_stamps(2000, 2),
        "member": members,
        "v": ("time member", [[1, 2, 3]] * 2),
    }
    path = write_netcdf(tmp_path / "a.nc", variables)
    for wanted, name in (("1231.010", "1231.010"), ("002", "002"), ("2", "002")):
        assert read_one(path, select={"member": wanted}).member == name
    with pytest.raises(InputError, match=r"asks for 1231\.01 in"):
        read(path, select={"member": "1231.01"})
