"""Fill values, valid ranges and packing, and codes that nobody declared."""

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose

from climinfer.core.errors import InputError
from climinfer.io.cf import netcdf
from synthetic import field, month_stamps, read_one, warned, write_field, write_netcdf


def series(tmp_path, raw, attrs, **settings):
    variables = {"time": month_stamps(2000, len(raw)), "v": ("time", raw, attrs)}
    return read_one(write_netcdf(tmp_path / "a.nc", variables), **settings)


@pytest.mark.parametrize("seed", range(60))
def test_masking_and_unpacking_agree_with_netcdf4(tmp_path, seed):
    random = np.random.default_rng(seed)
    kind = np.dtype(random.choice(["i1", "u1", "i2", "u2", "i4", "f4", "f8"]))
    raw = random.integers(0 if kind.kind == "u" else -120, 120, 80).astype(kind)
    low, high = np.sort(raw)[[8, -8]]
    options = [
        {"_FillValue": raw[0]},
        {"missing_value": raw[1 : random.integers(2, 4)]},
        [{"valid_range": np.array([low, high])}, {"valid_min": low}, {"valid_max": high}][seed % 3],
        {"scale_factor": random.normal()},
        {"add_offset": random.normal(0, 100)},
    ]
    attrs = {k: v for option in options if random.random() < 0.6 for k, v in option.items()}
    if kind.kind == "i" and "valid_range" not in attrs and random.random() < 0.4:
        # netCDF4 cannot mask unsigned bytes without a fill value of their own.
        attrs |= {"_Unsigned": "true", "_FillValue": raw[0]}
    elif kind.itemsize > 1 and "_FillValue" not in attrs:
        raw[5] = netCDF4.default_fillvals[kind.str[1:]]
    values = series(tmp_path, raw, attrs, missing=[]).load()[:, 0]
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert_allclose(values, file["v"][:].astype(float).filled(np.nan), rtol=1e-6)


HUNDREDTHS = {"scale_factor": 0.01}
INTENDED = {
    "bytes that a range makes unsigned": (
        np.uint8([100, 200]).view("i1"),
        {"valid_range": np.int16([0, 255])},
        [100, 200],
    ),
    "a range in values": (
        np.int16([1000, 32000]),
        HUNDREDTHS | {"valid_range": np.float32([-5, 40])},
        [10, np.nan],
    ),
    "a range in stored numbers, given as floats": (
        np.int16([1000, 32000]),
        HUNDREDTHS | {"valid_range": np.float32([-500, 4000])},
        [10, np.nan],
    ),
    "a missing_value in values": (
        np.int16([1000, -9990]),
        HUNDREDTHS | {"missing_value": np.float32(-99.9)},
        [10, np.nan],
    ),
    "flags among floats": (np.float32([0.5, 254]), {"flag_values": [251, 254]}, [0.5, np.nan]),
    "flags among concentrations": (
        np.uint8([50, 254]),
        HUNDREDTHS | {"flag_values": np.uint8([251, 254])},
        [0.5, np.nan],
    ),
}


@pytest.mark.parametrize("case", INTENDED)
def test_what_providers_mean_where_they_break_the_conventions(tmp_path, case):
    raw, attrs, expected = INTENDED[case]
    assert_allclose(series(tmp_path, raw, attrs).load()[:, 0], expected)


def test_a_range_that_hides_real_values_is_warned_of(tmp_path):
    values = field()
    path = write_field(
        tmp_path / "a.nc", values, tas=("time lat lon", values, {"valid_max": 280.0})
    )
    assert warned(read_one(path), "outside the declared valid range")
    assert_allclose(read_one(path, valid_range=False).load().ravel(), values.ravel())


@pytest.mark.parametrize("code", [-999, -99.9])
def test_a_declared_code_may_be_the_stored_number_or_the_value(tmp_path, code):
    run = series(tmp_path, np.int16([200, -999, 210]), {"scale_factor": 0.1}, missing=[code])
    assert_allclose(run.load()[:, 0], [20, np.nan, 21])


TEMPERATURE = np.random.default_rng(0).normal(10, 4, 200).round(1)
RAIN = np.random.default_rng(0).gamma(2, 80, 200).round(1)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        *((TEMPERATURE, [code]) for code in (-1000, -99.9, 99.99, -8888, 32767, 3.4e38, -9.99e8)),
        (TEMPERATURE, [-9999, 9999]),
        (RAIN, [-99.9]),
        (RAIN, [-9.99]),
        (RAIN, [999.9, 999.9]),
    ],
)
def test_undeclared_codes_are_refused_until_they_are_declared(tmp_path, values, codes):
    raw = np.float32([-77777, *codes, *values])
    with pytest.raises(InputError, match="looks like a code") as refusal:
        series(tmp_path, raw, {}, missing=[-77777])
    assert refusal.value.guess["missing"] == pytest.approx([-77777, codes[0]])
    assert np.isnan(series(tmp_path, raw, {}, missing=[-77777, *codes]).load()).sum() == 1 + len(
        codes
    )
    assert (
        np.isnan(series(tmp_path, raw, {}, missing=[-77777], not_missing=codes).load()).sum() == 1
    )


def test_a_stored_code_is_noticed_behind_an_offset(tmp_path):
    with pytest.raises(InputError, match="the value -9999 looks like"):
        series(tmp_path, np.int16([-9999, 200, 310]), {"scale_factor": 0.1, "add_offset": 273.15})


@pytest.mark.parametrize(
    ("raw", "attrs"),
    [
        (np.float32([999, 990, 992]), {}),
        (np.float32([99.9, 99.9, 97.2, 40.1, 75]), {}),
        (np.float32([99.9, 0, 0, 61.2, 3.5]), {}),
        (np.float32([-99.9, -95.5, 120, 3]), {}),
        (
            np.int16([32767, -32766, -32766, -30000]),
            {"scale_factor": 3.137e-7, "add_offset": 0.0103},
        ),
        (np.array([1.2e23, 4e22, 0]), {}),
    ],
)
def test_real_values_that_look_like_codes_are_kept(tmp_path, raw, attrs):
    assert not np.isnan(series(tmp_path, raw, attrs).load()).any()


def test_a_code_at_any_step_is_noticed_in_the_one_pass(tmp_path, monkeypatch):
    values, counts, read = field(30_000), [], netcdf._BoxReader.read
    values[7777, 1, 1] = -999

    def counting(self, box, along):
        stored = read(self, box, along)
        counts.append(stored.size * (stored.ndim == 3))
        return stored

    monkeypatch.setattr(netcdf._BoxReader, "read", counting)
    time = ("time", np.arange(len(values)), {"units": "days since 1900-01-01"})
    run = read_one(
        write_field(tmp_path / "a.nc", values[:1], time=time, tas=("time lat lon", values))
    )
    sampled = sum(counts)
    with pytest.raises(InputError, match=r"a\.nc: the value -999"):
        run.load()
    assert sampled <= 2**16 and sum(counts) - sampled == values.size


def test_a_variable_that_was_never_written_is_refused(tmp_path):
    with netCDF4.Dataset(write_field(tmp_path / "a.nc", field(), tas=None), "a") as file:
        file.createVariable("tas", "f4", ("time", "lat", "lon"), zlib=True)
    with pytest.raises(InputError, match=r"a\.nc: 'tas' has no values"):
        read_one(tmp_path / "a.nc")


@pytest.mark.parametrize(
    "format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]
)
@pytest.mark.parametrize("records", [True, False])
def test_a_classic_file_that_lacks_one_value_is_refused(tmp_path, format, records):
    path = tmp_path / "a.nc"
    with netCDF4.Dataset(path, "w", format=format) as file:
        file.history = "größer"
        file.createDimension("time", None if records else 5)
        file.createVariable("time", "i2", "time")[:] = 2000 + np.arange(5)
        file.createVariable("v", "f4", "time")[:] = np.arange(5)
    assert read_one(path).load()[:, 0].tolist() == [0, 1, 2, 3, 4]
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(InputError, match="truncated"):
        read_one(path)
