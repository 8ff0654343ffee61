"""Rates against amounts, from the file to the sum."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from climinfer.core.errors import InputError
from climinfer.prepare.settings import Time
from climinfer.prepare.time import aggregate_time
from synthetic import read_one, warned, write_netcdf

MONTHS = pd.date_range("2000-01-01", periods=12, freq="MS")
LENGTHS = MONTHS.days_in_month.values


@pytest.fixture
def stored(tmp_path):
    def run(dates, values, units, attrs=(), name="v", **settings):
        hours = (dates - pd.Timestamp("2000-01-01")) / pd.Timedelta(hours=1)
        variables = {
            "time": ("time", hours, {"units": "hours since 2000-01-01"}),
            name: ("time", np.broadcast_to(values, len(dates)), {"units": units, **dict(attrs)}),
        }
        return read_one(write_netcdf(tmp_path / "a.nc", variables), **settings)

    return run


def summed(run, over="year", **keys):
    return aggregate_time(run, [Time(over=over, statistic="sum", **keys)])


@pytest.mark.parametrize(
    ("values", "units", "attrs", "total", "total_units"),
    [
        (2 / 86400, "Kg/m^2/s", {}, 732, "mm"),
        (2e-3 / 86400, "m/s", {"long_name": "Precipitation rate"}, 732, "mm"),
        (0.25, "mm/3hr", {}, 732, "mm"),
        (2.0 * LENGTHS, "mm/month", {}, 732, "mm"),
        (2.0 * LENGTHS, "mm", {}, 732, "mm"),
        (2e-3, "m", {"GRIB_stepType": "avgad", "long_name": "Total precipitation"}, 732, "mm"),
        (2 / 86400, "kg m-2 s-1", {"long_name": "Carbon flux"}, 732, "kg m-2"),
        (2 / 86400, "m s-1", {"long_name": "Wind speed"}, 732, "m"),
        (2.0, "gC m-2 d-1", {}, 732, "gC m-2"),
        (2 / 86400, "W m-2", {}, 732, "J m-2"),
        (61.0, "days", {}, 732, "days"),
        (61.0, "degree days", {}, 732, "degree days"),
    ],
)
def test_a_years_total(stored, values, units, attrs, total, total_units):
    run = summed(stored(MONTHS, values, units, attrs))
    assert (run.load().item(), run.units) == (pytest.approx(total), total_units)


@pytest.mark.parametrize("units", ["K", "hPa", "%", "mm per moon"])
def test_what_is_neither_a_rate_nor_an_amount_has_no_sum(stored, units):
    with pytest.raises(InputError, match="neither a rate nor an amount"):
        summed(stored(MONTHS, 200.0, units))


def test_each_month_has_its_own_length(stored):
    assert_allclose(stored(MONTHS, 2.0 * LENGTHS, "mm/month", convert_to="mm/day").load(), 2)
    rate = stored(MONTHS, 2.0, "mm/day")
    assert_allclose(rate.in_units("mm/month").load()[:, 0], 2 * LENGTHS)


def test_a_rate_becomes_an_amount_only_if_it_holds_for_its_whole_step(stored):
    mean = {"cell_methods": "time: mean"}
    assert_allclose(stored(MONTHS, 2.0, "mm/day", mean, convert_to="mm").load()[:, 0], 2 * LENGTHS)
    with pytest.raises(InputError, match="cannot convert 'mm/day' to 'mm'; sum a rate"):
        stored(MONTHS, 2.0, "mm/day", {"cell_methods": "time: maximum"}, convert_to="mm")


def test_ecmwfs_monthly_totals_without_their_marks_are_in_doubt(stored):
    assert warned(stored(MONTHS, 2e-3, "m", name="tp"), "per day", "`units: m/day`")


def test_a_range_of_temperature_gets_no_offset(stored):
    run = stored(MONTHS, 8.0, "degC", {"cell_methods": "time: range"}, convert_to="K")
    assert_allclose(run.load(), 8)


PENTADS = pd.DatetimeIndex([m + pd.Timedelta(days=5 * k) for m in MONTHS for k in range(6)])
DEKADS = pd.DatetimeIndex([m + pd.Timedelta(days=10 * k) for m in MONTHS for k in range(3)])


@pytest.mark.parametrize(
    ("dates", "units", "months"),
    [(PENTADS, "mm/pentad", 12), (PENTADS, "mm/day", 2 * LENGTHS), (DEKADS, "mm", 6)],
)
def test_pentads_and_dekads(stored, dates, units, months):
    run = stored(dates, 2.0, units)
    assert_allclose(summed(run, "month").load()[:, 0], months)
    assert summed(run).load().item() == pytest.approx(np.sum(months * np.ones(12)))
    assert len(summed(stored(dates.delete([4, -1]), 2.0, units), "month").time) == 10


def test_seventy_three_pentads_are_a_year_and_seventy_two_are_not(stored):
    dates = pd.date_range("2001-01-03", periods=73, freq="5D")
    assert summed(stored(dates, 2.0, "mm")).load().item() == pytest.approx(146)
    with pytest.raises(InputError, match="no year is complete"):
        summed(stored(dates[:-1], 2.0, "mm"))


@pytest.mark.parametrize("first", ["1999-12-01", "2000-01-15", "2000-02-29"])
def test_steps_that_are_seasons_already(stored, first):
    step = pd.offsets.MonthEnd(3) if first.endswith("29") else pd.DateOffset(months=3)
    run = stored(pd.date_range(first, periods=8, freq=step), np.arange(8.0), "m")
    winters = aggregate_time(run, [Time(over="DJF")])
    assert (winters.load().ravel().tolist(), winters.time.span) == ([0, 4], "2000 to 2001")
    with pytest.raises(InputError, match="steps of DJF"):
        aggregate_time(run, [Time(over="JFM")])


HOURS = pd.date_range("2000-01-01 01:00", periods=72, freq="h")
RAIN = np.random.default_rng(0).gamma(0.5, 1, (3, 24))
ACCUMULATED = {"GRIB_stepType": "accum"}


def test_running_totals_are_not_summed_until_that_is_settled(stored):
    totals = RAIN.cumsum(axis=1).ravel()
    with pytest.raises(InputError, match=r"running totals.*`accumulated: day`"):
        summed(stored(HOURS, totals, "mm", ACCUMULATED, time_stamp="end"), "day")
    run = stored(HOURS, totals, "mm", ACCUMULATED, accumulated="day")
    assert_allclose(summed(run, "day").load()[:, 0], RAIN.sum(axis=1))
    assert_allclose(run.take(np.array([30, 47, 48])).load()[:, 0], RAIN.ravel()[[30, 47, 48]])
    assert not stored(HOURS, RAIN.ravel(), "mm", ACCUMULATED, time_stamp="end").warnings


def test_totals_whose_interval_is_in_doubt(stored):
    assert warned(stored(HOURS, RAIN.ravel(), "mm", ACCUMULATED), "`time_stamp: end`")
    assert warned(stored(HOURS[::6], RAIN.ravel()[::6], "mm", ACCUMULATED), "`units: mm/hr`")
    assert warned(stored(MONTHS, 60.0, "mm/day", {"cell_methods": "time: sum"}), "said to be sums")
    means = stored(MONTHS, 2.0, "mm", {"cell_methods": "time: mean"})
    assert warned(summed(means), "`units: mm/day`")


def test_only_water_converts_to_a_depth(stored):
    with pytest.raises(InputError, match="only water"):
        stored(MONTHS, 1e-8, "kg m-2 s-1", {"long_name": "carbon flux"}, convert_to="mm/day")


def test_one_season_a_year_is_that_season(stored):
    days = pd.date_range("2000-01-01", periods=731)
    summers = aggregate_time(stored(days, np.arange(731.0), "m"), [Time(over="JJA")])
    assert_allclose(aggregate_time(summers, [Time(over="JJA")]).load(), summers.load())
    with pytest.raises(InputError, match="steps of JJA"):
        aggregate_time(summers, [Time(over="JAS")])


def test_totals_since_the_start_of_a_run(stored):
    described = {"description": "ACCUMULATED TOTAL PRECIPITATION"}
    assert warned(stored(HOURS, RAIN.cumsum(), "mm", described), "`accumulated: run`")
    run = stored(HOURS.delete(9), np.delete(RAIN.cumsum(), 9), "mm", accumulated="run")
    expected = np.delete(RAIN.ravel(), 9)
    expected[[0, 9]] = np.nan
    assert_allclose(run.load()[:, 0], expected)
