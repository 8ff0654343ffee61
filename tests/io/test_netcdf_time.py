import cftime
import numpy as np
import pytest

from climinfer.core.errors import InputError
from climinfer.io.calendars import month_of
from synthetic import field, month_stamps, read_one, warned, write_field, write_netcdf

CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]


def axis(tmp_path, numbers, attrs, settings=None, **more):
    time = ("time", np.asarray(numbers), attrs)
    path = write_field(tmp_path / "a.nc", field(len(numbers)), time=time, **more)
    return read_one(path, **(settings or {}))


@pytest.mark.parametrize("calendar", CALENDARS)
def test_months_of_day_numbers_agree_with_cftime(calendar):
    days = np.random.default_rng(0).uniform(0, 1.2e6, 500)
    dates = cftime.num2date(days, "days since 0001-01-01", calendar)
    origin = cftime.datetime(1, 1, 1, calendar=calendar).toordinal()
    assert month_of(calendar, origin + days).tolist() == [12 * d.year + d.month - 1 for d in dates]


@pytest.mark.parametrize("year", [4, 850, 2000, 9000])
@pytest.mark.parametrize(
    ("calendar", "february"), list(zip(CALENDARS, [29, 29, 29, 28, 29, 30], strict=True))
)
def test_any_calendar_and_year(tmp_path, calendar, february, year):
    year += -year % 400
    run = axis(tmp_path, *month_stamps(year, 24, calendar)[1:])
    assert run.time.span == f"{year:04d}-01 to {year + 1:04d}-12"
    assert run.time.lengths[1] == february


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("365_days", "noleap"),
        ("NO_LEAP", "noleap"),
        ("Gregorian", "standard"),
        ("360", "360_day"),
        ("tai", "proleptic_gregorian"),
        ("366_day", "all_leap"),
        ("proleptic-gregorian", "proleptic_gregorian"),
    ],
)
def test_misspelt_calendars(tmp_path, spelling, name):
    run = axis(tmp_path, [15.0, 45], {"units": "days since 2000-1-1", "calendar": spelling})
    assert run.time.calendar == name


@pytest.mark.parametrize(
    ("numbers", "units", "span"),
    [
        ([0, 1, 2], "months since 1958-1-1 00:00:00", "1958-01 to 1958-03"),
        ([0.5, 1.5, 2.5], "months since 1960-01-01", "1960-01 to 1960-03"),
        ([1200, 1201], "months since 1850-01-15", "1950-01 to 1950-02"),
        ([0, 1, 2], "years since 850-7-1", "850 to 852"),
        (
            np.float32([100, 100 + 1 / 12, 100 + 2 / 12]),
            "years since 1850-01-01",
            "1950-01 to 1950-03",
        ),
        ([19790131.75, 19790228.75], "day as %Y%m%d.%f", "1979-01 to 1979-02"),
        ([1850, 1851, 1852], "", "1850 to 1852"),
        ([1850.5, 1851.5], "year", "1850 to 1851"),
        ([1950.0, 1950.08, 1950.17, 1950.25], "", "1950-01 to 1950-04"),
        ([1950.042, 1950.125, 1950.208], "years", "1950-01 to 1950-03"),
        ([195011, 195012, 195101], "YYYYMM", "1950-11 to 1951-01"),
        ([15, 45], "days since 0000-00-00 00:00:00", "0000-01 to 0000-02"),
        ([17067072, 17067816], "hours since 1-1-1 00:00:0.0", "1948-01 to 1948-02"),
        ([0, 1], "days since 19500101", "1950-01-01 to 1950-01-02"),
        ([0, 6], "hours since 1950010112", "1950-01-01 12:00 to 1950-01-01 18:00"),
        ([0, 1], "months since jan 1899", "1899-01 to 1899-02"),
        ([0, 1], "days since 15-JAN-1950 00:00:00", "1950-01-15 to 1950-01-16"),
        ([0, 1], "days since 31/12/1950", "1950-12-31 to 1951-01-01"),
        ([0, 86400e3], "ms since 1970-01-01", "1970-01-01 to 1970-01-02"),
        ([2451545, 2451546], "days since -4713-01-01 12:00:00", "2000-01-01 to 2000-01-02"),
        ([0, 100], "years BP", "1850 to 1950"),
        ([2000010123, 2000010200], "", "2000-01-01 23:00 to 2000-01-02 00:00"),
        (["2000-01-01_00:00:00", "2000-01-02_00:00:00"], "", "2000-01-01 to 2000-01-02"),
        (
            np.float32(54786 + np.arange(24) / 24),
            "days since 1850-01-01",
            "2000-01-01 00:00 to 2000-01-01 23:00",
        ),
        ([0, 86400], "seconds since 1970-01-01T00:00:00Z", "1970-01-01 to 1970-01-02"),
        ([0, 6], "hours since 2000-01-01 03:00:00 +06:00", "1999-12-31 21:00 to 2000-01-01 03:00"),
    ],
)
def test_time_units(tmp_path, numbers, units, span):
    assert axis(tmp_path, numbers, {"units": units}).time.span == span


@pytest.mark.parametrize("hours", [False, True])
def test_steps_stamped_at_their_end_are_dated_by_their_bounds(tmp_path, hours):
    _, edges, attrs = month_stamps(2000, 13, day=1)
    bounds = np.c_[edges[:-1], edges[1:]] * (24 if hours else 1)
    own = {"units": "hours since 1850-01-01"} if hours else {}
    run = axis(tmp_path, edges[1:], attrs | {"bounds": "tb"}, tb=("time two", bounds, own))
    assert run.time.span == "2000-01 to 2000-12"
    assert run.time.lengths[:3].tolist() == [31, 29, 31]


def test_a_key_covers_end_stamps_without_bounds(tmp_path):
    _, edges, attrs = month_stamps(2000, 13, day=1)
    assert axis(tmp_path, edges[1:], attrs).time.span == "2000-02 to 2001-01"
    assert axis(tmp_path, edges[1:], attrs, {"time_stamp": "end"}).time.span == "2000-01 to 2000-12"


def test_absent_and_implausible_bounds_are_set_aside(tmp_path):
    _, days, attrs = month_stamps(2000, 12)
    absent = axis(tmp_path, days, attrs | {"bounds": "tb"})
    wrong = axis(
        tmp_path, days, attrs | {"bounds": "tb"}, tb=("time two", np.c_[days, days + 30] - 9000)
    )
    assert absent.time.span == wrong.time.span == "2000-01 to 2000-12"
    assert "named but absent" in absent.notes[0]
    assert "do not fit" in wrong.warnings[0]


def test_an_unstated_calendar_is_found_from_the_years_lengths(tmp_path):
    _, days, attrs = month_stamps(1990, 240, "noleap", day=1)
    run = axis(tmp_path, days, {"units": attrs["units"]})
    assert run.time.span == "1990-01 to 2009-12"
    assert "read as noleap" in run.warnings[0]


@pytest.mark.parametrize(
    ("numbers", "attrs", "message"),
    [
        ([0, 1, 2], {}, "has no units"),
        ([0, 1], {"units": "days"}, "not of the form"),
        ([0, 1], {"units": "days since 2000-01-01", "calendar": "lunar"}, "unknown calendar"),
        ([0, 1], {"units": "days since 2000-02-30"}, "no date in the standard calendar"),
        ([0, 1], {"units": "days since 01-02-1950"}, "day or the month first"),
        ([0, 1], {"units": "days since 2000-01-01", "month_lengths": [20] * 12}, "month_lengths"),
        ([0, np.nan], {"units": "days since 2000-01-01"}, "are missing"),
        ([0, 1e12], {"units": "days since 2000-01-01"}, "over the limit"),
        ([15, 15, 45], {"units": "days since 2000-01-01"}, "different values for the same step"),
    ],
)
def test_refusals_name_the_file(tmp_path, numbers, attrs, message):
    with pytest.raises(InputError, match=rf"a\.nc.*{message}"):
        axis(tmp_path, numbers, attrs)


def test_a_calendar_given_by_its_months(tmp_path):
    run = axis(tmp_path, [0, 30, 360], {"units": "days since 2000-1-1", "month_lengths": [30] * 12})
    assert (run.time.calendar, run.time.span) == ("360_day", "2000-01 to 2001-01")


def test_stated_units_replace_the_files(tmp_path):
    run = axis(tmp_path, [0, 1], {"units": "days"}, {"date_format": "days since 1990-02-01"})
    assert run.time.span == "1990-02-01 to 1990-02-02"


def test_end_stamps_are_found_by_unlinked_bounds_or_else_doubted(tmp_path):
    _, edges, attrs = month_stamps(2000, 13, day=1)
    bounds = ("time two", np.c_[edges[:-1], edges[1:]])
    assert axis(tmp_path, edges[1:], attrs, time_bnds=bounds).time.span == "2000-01 to 2000-12"
    assert warned(axis(tmp_path, edges[1:], attrs), "`time_stamp: end`")
    assert not axis(tmp_path, edges[1:], attrs, {"time_stamp": "within"}).warnings


def test_bounds_halfway_between_first_days_do_not_move_the_months(tmp_path):
    _, days, attrs = month_stamps(2000, 14, day=1)
    middles = (days[1:] + days[:-1]) / 2
    bounds = ("time two", np.c_[middles[:-1], middles[1:]])
    run = axis(tmp_path, days[1:-1], attrs | {"bounds": "tb"}, tb=bounds)
    assert (run.time.span, run.time.lengths[0]) == ("2000-02 to 2001-01", 29)


def test_an_initial_record_without_length_is_left_out(tmp_path):
    attrs, bounds = {"units": "days since 2000-1-1", "bounds": "tb"}, [[0, 0], [0, 1], [1, 2]]
    run = axis(tmp_path, [0, 1, 2], attrs, tb=("time two", bounds))
    assert run.time.span == "2000-01-01 to 2000-01-02"
    assert run.load().ravel().tolist() == field(3)[1:].ravel().tolist()


@pytest.mark.parametrize("given", ["valid_time", "step"])
def test_a_forecast_is_dated_by_when_it_is_valid(tmp_path, given):
    units = {"units": "hours since 1999-12-31"}
    more = {
        "valid_time": ("time", [30, 54], units | {"standard_name": "time"}),
        "step": ("", 12, {"units": "hours", "standard_name": "forecast_period"}),
    }
    start = units | {"standard_name": "forecast_reference_time"}
    assert axis(tmp_path, [18, 42], start, **{given: more[given]}).time.label(0) == "2000-01-01"


def test_dates_in_parts_and_months_of_a_climatology(tmp_path):
    parts = {"year": [1999, 2000], "month": [12, 1], "day": [31, 1], "tas": [1.5, 2.5]}
    path = write_netcdf(tmp_path / "a.nc", {name: ("time", v) for name, v in parts.items()})
    assert read_one(path).time.span == "1999-12-31 to 2000-01-01"
    climatology = {"month": ("month", np.arange(1, 13)), "tas": ("month lat lon", field(12))}
    path = write_field(tmp_path / "b.nc", field(12), time=None, **climatology)
    assert read_one(path, select={"month": 3}).load().tolist() == [field(12)[2].ravel().tolist()]


def test_a_single_step_in_years_is_a_year(tmp_path):
    time = ("time", [0.0], {"units": "years since 2000-01-01"})
    assert read_one(write_field(tmp_path / "a.nc", field(1), time=time)).time.frequency == "yearly"
