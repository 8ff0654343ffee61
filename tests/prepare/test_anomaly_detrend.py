import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from climinfer.core.errors import InputError
from climinfer.prepare.anomaly import anomalies
from climinfer.prepare.curves import loess
from climinfer.prepare.detrend import detrend
from climinfer.prepare.settings import Anomaly, Detrend
from synthetic import daily_run, monthly_run

VALUES = 280 + np.random.default_rng(0).normal(size=(120, 2)).cumsum(axis=0)


def test_monthly_anomalies_from_a_base_period():
    run = anomalies(monthly_run(VALUES, month=3), Anomaly(period=(2001, 2004)))
    frame = pd.DataFrame(VALUES, pd.date_range("2000-03", periods=120, freq="MS"))
    base = frame.loc["2001":"2004"]
    assert_allclose(
        run.load(),
        VALUES - base.groupby(base.index.month).mean().loc[frame.index.month],
        atol=1e-10,
    )
    assert_allclose(run.in_units("degF").load(), 1.8 * run.load())


def test_daily_anomalies_follow_the_date_through_leap_years():
    series = pd.Series(
        np.random.default_rng(1).normal(size=2922), pd.date_range("2001", periods=2922)
    )
    expected = series - series.groupby([series.index.month, series.index.day]).transform("mean")
    assert_allclose(
        anomalies(daily_run(series, calendar="standard"), Anomaly()).load()[:, 0],
        expected,
        atol=1e-12,
    )


def test_one_mean_can_be_removed_instead_of_the_cycle():
    run = monthly_run(VALUES)
    days = pd.date_range("2000", periods=120, freq="MS").days_in_month
    assert_allclose(
        anomalies(run, Anomaly(cycle=False)).load(),
        VALUES - np.average(VALUES, 0, days),
        atol=1e-10,
    )


def test_a_short_base_period_is_reported():
    run = anomalies(monthly_run(VALUES), Anomaly(period=("2000-01", "2000-10")))
    assert np.isnan(run.load()[:12, 0]).tolist() == [False] * 10 + [True] * 2
    assert "lacks 2 steps" in run.warnings[0]


@pytest.mark.parametrize("degree", [0, 1, 2, 5])
def test_polynomials_are_fitted_to_the_valid_points_at_their_true_times(degree):
    values, steps = VALUES.copy(), np.r_[0:50, 70:120]
    values[5:20, 1] = np.nan
    result = detrend(monthly_run(values).take(steps), Detrend(polynomial=degree)).load()
    for column, residuals in zip(values[steps].T, result.T, strict=True):
        valid = ~np.isnan(column)
        assert_allclose(
            residuals,
            column - np.polynomial.Polynomial.fit(steps[valid], column[valid], degree)(steps),
            atol=1e-8,
        )


def test_loess_agrees_with_r():
    # fitted(loess(y ~ x, span = 0.6, surface = "direct"))[c(1, 7, 20, 33)] in R 4.2
    x = np.arange(1.0, 34)
    fitted = loess(x, (np.sin(x / 3) + np.cos(x * x))[:, None], 0.6)
    assert_allclose(
        fitted[[0, 6, 19, 32], 0],
        [0.2134666805, 0.7949768311, 0.2383702707, -0.9205697098],
        atol=1e-9,
    )


def test_loess_removes_a_parabola_around_gaps():
    values = np.c_[np.arange(60.0) ** 2, np.arange(60.0)]
    values[20:30, 0] = np.nan
    assert_allclose(detrend(monthly_run(values), Detrend(loess=0.4)).load(), values * 0, atol=1e-8)


def test_each_model_loses_its_own_controls_drift():
    years = np.arange(600) / 12
    cycle = 5 * np.sin(2 * np.pi * years)
    controls = [
        monthly_run(
            7 + rate * years + cycle, year=400, dataset="control", model=model, units="degC"
        )
        for model, rate in (("A", 0.01), ("B", -0.3))
    ]
    run = detrend(
        monthly_run(280 - 0.3 * years[:60], model="B"), Detrend(control="control"), controls
    )
    assert_allclose(run.load(), 280)
    with pytest.raises(InputError, match="data/C: `control` needs one run"):
        detrend(monthly_run(years, model="C"), Detrend(control="control"), controls)


def test_too_few_points_for_the_curve():
    with pytest.raises(InputError, match="needs at least 4 values, and there are 3"):
        detrend(monthly_run(VALUES[:3]), Detrend(polynomial=2))


@pytest.mark.parametrize("days", [1, 7, 10])
def test_an_annual_cycle_in_a_control_is_no_drift(days):
    steady = daily_run(np.zeros(3 * 365 // days), stride=days)
    control = daily_run(10 * np.sin(2 * np.pi * steady.time.decimal_years), stride=days)
    assert detrend(steady, Detrend(control="data"), [control]).load() == pytest.approx(0, abs=1e-9)
