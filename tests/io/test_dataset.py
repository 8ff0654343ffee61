import numpy as np
import pytest
from numpy.testing import assert_allclose

from climinfer import api
from climinfer.core.errors import InputError
from synthetic import LAT, field, month_stamps, read, read_one, write_field

VALUES = field(48)
FLAT = VALUES.reshape(48, -1)


def test_files_join_by_time_whatever_their_names_origins_packing_and_units(tmp_path):
    write_field(tmp_path / "z.nc", VALUES[:12])
    packed = np.round((VALUES[12:36] - 280) / 0.001).astype("i2")
    attrs = {"scale_factor": 0.001, "add_offset": 280 - 273.15, "units": "degC"}
    time = month_stamps(2001, 24, origin="2001-06-01", day=1)
    write_field(tmp_path / "b.nc", packed, time=time, tas=("time lat lon", packed, attrs))
    write_field(tmp_path / "a.nc", VALUES[24:, ::-1], 2002, lat=("lat", LAT[::-1]))
    (tmp_path / "._a.nc").write_bytes(b"side file")
    run = read_one(tmp_path / "*.nc")
    assert run.time.span == "2000-01 to 2003-12"
    assert_allclose(run.load(), FLAT, atol=6e-4)
    assert not run.warnings


def test_one_file_per_step(tmp_path):
    _, days, attrs = month_stamps(2000, 5)
    for k in range(5):
        write_field(
            tmp_path / f"{9 - k}.nc", VALUES[k : k + 1], time=("time", days[k : k + 1], attrs)
        )
    run = read_one(tmp_path / "*.nc")
    assert run.time.span == "2000-01 to 2000-05"
    assert_allclose(run.load(), FLAT[:5])


def test_where_overlaps_differ_the_earlier_file_wins(tmp_path):
    write_field(tmp_path / "z.nc", VALUES[:24])
    write_field(tmp_path / "a.nc", VALUES[12:] + 0.01, 2001)
    run = read_one(tmp_path / "*.nc")
    assert_allclose(run.load(), np.r_[FLAT[:24], FLAT[24:] + 0.01])
    assert all(part in run.warnings[0] for part in ("z.nc", "a.nc", "2001-01 to 2001-12"))
    with pytest.raises(InputError, match=r"z\.nc and .*a\.nc overlap"):
        read(tmp_path / "*.nc", overlap="error")


def test_a_scenario_is_spliced_at_the_stated_year(tmp_path):
    write_field(tmp_path / "historical_A.nc", VALUES[:36])
    write_field(tmp_path / "historical_B.nc", VALUES[:36])
    write_field(tmp_path / "ssp_A.nc", VALUES[12:] + 1, 2001)
    splice = {"year": 2002, "files": str(tmp_path / "ssp_{model}.nc")}
    a, b = read(tmp_path / "historical_{model}.nc", splice=splice)
    assert_allclose(a.load(), np.r_[FLAT[:24], FLAT[24:] + 1])
    assert not a.warnings
    assert "data/B: there is no continuation from 2002" in b.warnings[0]


def test_a_scenario_in_a_dimension_is_spliced(tmp_path):
    tas = ("time scenario lat lon", np.stack([VALUES, VALUES + 1], axis=1))
    path = write_field(tmp_path / "a.nc", VALUES, tas=tas, scenario=("scenario", ["hist", "ssp"]))
    splice = {"year": 2001, "select": {"scenario": "ssp"}}
    run = read_one(path, select={"scenario": "hist"}, splice=splice)
    assert_allclose(run.load(), np.r_[FLAT[:12], FLAT[12:] + 1])


def test_missing_years_are_listed_and_never_closed_up(tmp_path):
    write_field(tmp_path / "a.nc", VALUES[:12])
    write_field(tmp_path / "b.nc", VALUES[:12], 2003)
    run = read_one(tmp_path / "*.nc")
    assert "between 2000-12 and 2003-01" in run.warnings[0]
    assert run.time.positions[12] == 36


def test_monthly_files_join_across_calendars(tmp_path):
    write_field(tmp_path / "a.nc", VALUES[:24])
    write_field(tmp_path / "b.nc", VALUES[24:], time=month_stamps(2002, 24, "360_day"))
    assert read_one(tmp_path / "*.nc").time.months.tolist() == list(range(24000, 24048))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lat": ("lat", LAT + 5)}, "other positions"),
        ({"time": ("time", np.arange(12.0), {"units": "days since 2001-01-01"})}, "is daily"),
        ({"tas": ("time lat lon", VALUES[:12], {"units": "mm"})}, "cannot convert 'mm' to 'K'"),
    ],
)
def test_files_that_do_not_belong_together(tmp_path, change, message):
    write_field(tmp_path / "a.nc", VALUES[:12])
    write_field(tmp_path / "b.nc", VALUES[:12], 2001, **change)
    with pytest.raises(InputError, match=rf"b\.nc.*{message}"):
        read(tmp_path / "*.nc")


@pytest.fixture
def tree(tmp_path):
    root = tmp_path / "my [data]"
    for model, member in [("A_x", "r1"), ("A_x", "r10"), ("A_x", "r2"), ("B-1", "r1")]:
        write_field(
            root / "CMIP" / model / member / "v1" / f"tas_{model}_{member}_2000.nc", VALUES[:12]
        )
    return root


def test_runs_of_a_directory_tree(tree):
    pattern = tree / "*/{model}/{member}/**/tas_{model}_{member}_*.nc"
    assert [run.name for run in read(pattern)] == [
        "data/A_x/r1",
        "data/A_x/r2",
        "data/A_x/r10",
        "data/B-1/r1",
    ]
    (tree / "CMIP/B-1/r1/v1/tas_B-1_r1_2000.nc").write_bytes(b"damaged")
    assert [run.member for run in read(pattern, exclude=["B-1", "A_x/r2"])] == ["r1", "r10"]


@pytest.mark.parametrize(
    ("pattern", "settings", "message"),
    [
        ("CMIP6/*.nc", {}, "no file matches .*holds CMIP"),
        ("*/{source}/**/*.nc", {}, "none of {model}, {member}"),
        ("*/{model}/r1/**/*.nc", {"exclude": "B1"}, "names 'B1'; the nearest is 'B-1'"),
    ],
)
def test_bad_patterns(tree, pattern, settings, message):
    with pytest.raises(InputError, match=message):
        read(tree / pattern, **settings)


def test_the_python_call_explains_a_wrong_key():
    with pytest.raises(InputError, match="unknown key 'area'; the nearest is 'areas'"):
        api.files("a.csv", area={"a": 1})
