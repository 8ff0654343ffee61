import numpy as np
import pytest
from numpy.testing import assert_allclose

from climinfer.core import limits
from climinfer.core.errors import InputError
from synthetic import LAT, LON, field, month_stamps, read, read_one, write_field, write_netcdf

VALUES = field(3)


def stored(tmp_path, raw, attrs, **settings):
    return read_one(
        write_field(tmp_path / "a.nc", raw, tas=("time lat lon", raw, attrs)), **settings
    )


def test_packed_integers(tmp_path):
    raw = np.round((VALUES - 280) / 0.001).astype("i2")
    raw[0, 0, :2] = [-32767, 32766]
    attrs = {
        "scale_factor": 0.001,
        "add_offset": 280.0,
        "_FillValue": -32767,
        "missing_value": 32766,
    }
    expected = np.where(np.abs(raw) > 32000, np.nan, VALUES)
    assert_allclose(stored(tmp_path, raw, attrs).load(), expected.reshape(3, -1), atol=5e-4)


def test_unsigned_bytes(tmp_path):
    raw = np.full((3, 4, 6), 200, dtype="u1")
    raw[0, 0, 0] = 255
    values = stored(tmp_path, raw.view("i1"), {"_Unsigned": "true", "_FillValue": -1}).load()
    assert np.isnan(values[0, 0])
    assert (values[1:] == 200).all()


@pytest.mark.parametrize(
    ("code", "attrs", "settings"),
    [
        (-99.9, {"missing_value": -99.9}, {}),
        (-999, {"missing_value": "-999"}, {}),
        (1e20, {}, {}),
        (9.969209968386869e36, {}, {}),
        (np.inf, {}, {}),
        (500, {"valid_range": np.float32([100, 400])}, {}),
        (-999.9, {}, {"missing": -999.9}),
    ],
)
def test_missing_values(tmp_path, code, attrs, settings):
    raw = VALUES.astype("f4")
    raw[1, 0, 1] = code
    assert np.argwhere(np.isnan(stored(tmp_path, raw, attrs, **settings).load())).tolist() == [
        [1, 1]
    ]


def test_large_real_values_are_kept(tmp_path):
    assert_allclose(
        stored(tmp_path, VALUES * 1e20, {"units": "J"}).load().ravel(), VALUES.ravel() * 1e20
    )


def test_an_unstated_sentinel_is_refused(tmp_path):
    raw = VALUES.copy()
    raw[:, 0, 0] = -999
    with pytest.raises(InputError, match=r"a\.nc: the value -999.*`missing"):
        stored(tmp_path, raw, {})
    assert stored(tmp_path, raw, {}, missing=[]).load().min() == -999


def test_units_are_kept_converted_or_doubted(tmp_path):
    celsius = VALUES - 273.15
    assert stored(tmp_path, celsius, {"units": "degrees Celsius"}).units == "degC"
    assert_allclose(
        stored(tmp_path, VALUES, {"units": "K"}, convert_to="degC").load().ravel(), celsius.ravel()
    )
    assert "set `units: degC`" in stored(tmp_path, celsius, {"units": "K"}).warnings[0]
    assert not stored(tmp_path, celsius, {"units": "K"}, units="degC").warnings
    anomaly = stored(
        tmp_path, celsius, {"units": "K", "long_name": "SST anomaly"}, convert_to="degC"
    )
    assert_allclose(anomaly.load().ravel(), celsius.ravel())
    with pytest.raises(InputError, match="no units to convert"):
        stored(tmp_path, VALUES, {}, convert_to="degC")


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"])
def test_truncated_files_are_refused(tmp_path, format):
    variables = {"time": month_stamps(2000, 3), "lat": ("lat", LAT), "lon": ("lon", LON)}
    variables["tas"] = ("time lat lon", VALUES, {"units": "K"})
    path = write_netcdf(tmp_path / "a.nc", variables, {"title": "größer"}, format)
    assert_allclose(read_one(path).load().ravel(), VALUES.ravel())
    path.write_bytes(path.read_bytes()[:-16])
    with pytest.raises(InputError, match=r"a\.nc: the file is truncated"):
        read(path)


@pytest.mark.parametrize(
    ("content", "message"), [(b"", "empty"), (b"<html>404", "not a NetCDF.*<html>")]
)
def test_other_files_are_refused(tmp_path, content, message):
    (tmp_path / "a.nc").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.nc: .*{message}"):
        read(tmp_path / "a.nc")


def test_a_missing_or_unnamed_variable_lists_those_present(tmp_path):
    path = write_field(tmp_path / "a.nc", VALUES, pr=("time lat lon", VALUES))
    with pytest.raises(InputError, match="no variable 'TAS'; the nearest is 'tas'"):
        read(path, variable="TAS")
    with pytest.raises(InputError, match="set `variable`: the file holds tas, pr"):
        read(path)


def test_an_oversized_grid_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "GRID_CELLS", limits.Limit("cells in one grid", 20, "coarsen"))
    with pytest.raises(InputError, match=r"a\.nc: 24 cells in one grid is over the limit of 20"):
        read(write_field(tmp_path / "a.nc", VALUES))


def test_the_na_of_r_is_missing_and_hides_no_fill_value(tmp_path):
    values = field(2)
    values[0, 0, 0], values[1, 1, 1] = np.array(0x7FF00000000007A2).view(float), -1e30
    write_field(tmp_path / "a.nc", values)
    assert np.isnan(read_one(tmp_path / "a.nc", convert_to="degC").load()).sum() == 2
