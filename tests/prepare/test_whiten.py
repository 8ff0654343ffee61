import numpy as np
import pytest

from climinfer.core.errors import InputError
from climinfer.io.grids import Rectilinear
from climinfer.prepare.covariance import Covariance
from climinfer.prepare.diagnostic import Sampler
from climinfer.prepare.group import Group
from climinfer.prepare.in_memory import prepare_group
from climinfer.prepare.settings import Diagnostic, Prepare, Selection, Time
from climinfer.prepare.time import aggregate_time
from synthetic import monthly_run

YEARS = {"time": {"over": "year"}}


def run(name, values, grid=None, year=2000, **labels):
    return monthly_run(np.repeat(values, 12, axis=0), grid, year, dataset=name, **labels)


def whitened(observed, *controls, steps=YEARS, **keys):
    diagnostic = Diagnostic(observed="observed", control="control", **keys)
    group = Group(["observed", "control"], Prepare(**steps), diagnostic)
    return prepare_group({"observed": [observed], "control": controls}, group).whitening


def test_whitened_controls_have_unit_covariance():
    controls = np.random.default_rng(0).normal(size=(30, 8)).cumsum(axis=1)
    white = Covariance.sampled(controls).truncated(5).whitened(controls)
    assert np.cov(white.T) == pytest.approx(np.eye(5))


@pytest.mark.parametrize("count", [6, 40])
def test_shrinkage_is_that_of_ledoit_and_wolf(count):
    controls = np.random.default_rng(0).normal(size=(count, 10)).cumsum(axis=1)
    x, sample = controls - controls.mean(axis=0), np.cov(controls.T, bias=True)
    target = np.trace(sample) / 10 * np.eye(10)
    error = sum(np.sum((np.outer(row, row) - sample) ** 2) for row in x) / count**2
    share = min(error / np.sum((sample - target) ** 2), 1)
    root = Covariance.sampled(controls).shrunk(controls).whitened(np.eye(10))
    assert root @ root.T == pytest.approx(np.linalg.inv(share * target + (1 - share) * sample))


@pytest.mark.parametrize(("step", "segments", "dof"), [(None, 10, 9), (2, 42, 15)])
def test_controls_of_two_models_lose_their_drift_and_are_pooled(step, segments, dof):
    time, weather = np.arange(50), np.random.default_rng(0).normal(size=(2, 50))
    controls = [
        run("control", w + 280 + 3 * time, year=1, model=m)
        for m, w in zip("AB", weather, strict=True)
    ]
    result = whitened(run("observed", np.arange(10.0)), *controls, segments={"step": step})
    assert (result.sizes["segment"], result.dof) == (segments, dof)
    residuals = weather[0] - np.polyval(np.polyfit(time, weather[0], 1), time)
    assert result.control[1].values == pytest.approx(residuals[step or 10 :][:10], abs=1e-4)


def test_trends_and_differences():
    values = np.random.default_rng(0).normal(size=210)
    observed, control = run("observed", values[:10]), run("control", values[10:])
    trend = whitened(observed, control, statistic="trend")
    assert trend.observed.item() == pytest.approx(
        np.polyfit(np.arange(10), values[:10], 1)[0], rel=1e-3
    )
    assert trend.units == "K per year"
    change = whitened(
        observed, control, statistic="difference", periods=[[2000, 2002], [2006, 2009]]
    )
    assert change.observed.item() == pytest.approx(values[6:10].mean() - values[:3].mean())


def test_a_short_control_is_refused_by_name():
    with pytest.raises(InputError, match="control: no unbroken stretch"):
        whitened(run("observed", np.arange(10.0)), run("control", np.arange(8.0)))


def test_changing_coverage_is_warned_of_unless_each_cell_loses_its_own_mean():
    grid, warming = (
        Rectilinear.from_edges(np.array([-90.0, 0, 90]), np.array([0.0, 360])),
        np.arange(10.0),
    )
    values = np.add.outer(warming / 10, [250, 300])
    values[:4, 0] = np.nan

    def mean(**anomaly):
        steps = Prepare(**YEARS, space="mean", anomaly={"period": [2005, 2009]} | anomaly)
        return prepare_group({"a": [run("a", values, grid)]}, Group(["a"], steps)).runs[0]

    assert "alone moves an area mean by 25 K" in mean().warnings[0]
    assert mean(per_cell=True).load()[:, 0] == pytest.approx((warming - 7) / 10)
    assert not mean(per_cell=True).warnings


def heat_trend(control, forced, grid=None):
    """That of a forced run's flux, which is counted from its control's mean."""
    datasets = {
        "observed": [run("observed", np.arange(10.0), units="ZJ")],
        "control": [run("control", control, grid, units="W m-2")],
        "forced": [run("forced", forced, grid, units="W m-2")],
    }
    diagnostic = Diagnostic(
        observed="observed", control="control", ocean_share=1, statistic="trend"
    )
    group = Group(list(datasets), Prepare(**YEARS, space="mean"), diagnostic)
    sampler = Sampler(prepare_group(datasets, group).runs, diagnostic)
    return sampler.vectors([Selection(dataset="forced")], "runs").values.item()


def test_a_gridded_flux_is_counted_from_the_area_mean_of_its_control():
    hemispheres = Rectilinear.from_edges(np.array([-90.0, 0, 90]), np.array([0.0, 360]))
    control = np.array([-50, 50]) + np.random.default_rng(0).normal(0, 0.01, (60, 2))
    one_watt_more = np.tile([-49.0, 51], (10, 1))
    assert heat_trend(control, one_watt_more, hemispheres) == pytest.approx(1.61, abs=0.01)


def test_one_table_may_hold_the_errors_of_several_observed_datasets():
    runs = [run("a", np.ones(3)), run("b", np.ones(3)), run("errors", np.tile([0.1, 0.2], (3, 1)))]
    yearly = [aggregate_time(monthly, [Time(over="year")]) for monthly in runs]
    errors = Sampler(yearly, Diagnostic(observed=["a", "b"], error="errors")).error_variances()
    assert errors.variances == pytest.approx(np.repeat([0.01, 0.04], 3))
