import cftime
import numpy as np
import pytest

from climinfer.core.errors import InputError
from climinfer.io.calendars import month_of
from synthetic import field, month_stamps, read_one, write_field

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
        ([0, np.nan], {"units": "days since 2000-01-01"}, "are missing"),
        ([0, 1e12], {"units": "days since 2000-01-01"}, "over the limit"),
        ([15, 15, 45], {"units": "days since 2000-01-01"}, "different values for the same step"),
    ],
)
def test_refusals_name_the_file(tmp_path, numbers, attrs, message):
    with pytest.raises(InputError, match=rf"a\.nc.*{message}"):
        axis(tmp_path, numbers, attrs)
