import re

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from climinfer import api
from climinfer.core.errors import InputError
from synthetic import warned, yearly

RAMP = np.linspace(-1.5, 1.5, 60)
FEW = {"signals": 4, "observations": 8}


def maxima(factor, *shape, seed=0):
    noise = stats.genextreme.rvs(0.2, 0, 1, (60, *shape), random_state=np.random.default_rng(seed))
    return (noise.T + factor * RAMP).T


def attributed(values, **keys):
    keys = {"signals": {"ANT": {"given": yearly(RAMP)}}, "bootstrap": FEW} | keys
    return api.extremes(observed=yearly(values), **keys)


def test_minima_are_negated_maxima():
    high, low = attributed(maxima(0.7, 20)), attributed(-maxima(0.7, 20), tail="min")
    own = high.summary.loc["ANT", "scaling_corrected"]
    assert own.lower < 0.7 < own.upper < 1
    assert low.summary.loc["ANT", "scaling_csei"].estimate == pytest.approx(-own.estimate)
    assert high.summary.estimate["ANT"][["detected", "consistent"]].tolist() == [1, 0]
    assert high.summary.estimate["ANT", "return_level_change"] == pytest.approx(
        own.estimate * (RAMP[-10:].mean() - RAMP[:10].mean())
    )


def test_the_correction_undoes_the_bias_of_a_small_ensemble():
    ensemble = yearly(maxima(0.5, 150, 3, seed=1), dims=("site", "member"))
    result = attributed(maxima(0.5, 150), signals={"ALL": {"ensemble": ensemble}}, bootstrap=False)
    rows = result.summary.loc["ALL"]
    assert rows.estimate["scaling_csei"] < 0.85
    assert rows.lower["scaling_corrected"] < 1 < rows.upper["scaling_corrected"] < 1.2


def test_a_signal_of_noise_is_too_weak_to_correct():
    ensemble = yearly(maxima(0, 30, 4, seed=1), dims=("site", "member"))
    result = attributed(maxima(0, 30), signals={"NAT": {"ensemble": ensemble}}, bootstrap=False)
    assert warned(result, "NAT is too weak")
    assert np.isnan(result.data.scaling.sel(kind="corrected")).all()


def test_bad_sites_are_named_and_counted_and_ties_are_noted():
    values = maxima(1, 6)
    values[:, 0], values[:11, 1], values[:10, 2], values[:, 3] = (
        2,
        np.nan,
        np.nan,
        values[:, 3].round(),
    )
    result = attributed(values)
    assert result.summary.estimate["all"][["sites", "dropped_sites"]].tolist() == [4, 2]
    assert warned(result, "constant", "s0") and warned(result, "lacking over 10", "s1")
    assert warned(result, "at 1 site the values are tied")


def test_a_single_site_has_no_cse():
    result = attributed(maxima(1), estimators=["csei", "cse"])
    assert warned(result, "CSE is left out") and result.summary.estimate["ANT", "detected"] == 1
    assert set(result.figures()) >= {"scaling", "series", "fit-1"}


@pytest.mark.parametrize(
    ("second", "message"),
    [(2 * RAMP + 1, "ANT, NAT are collinear"), (0 * RAMP + 1, "NAT does not change")],
)
def test_signals_that_cannot_be_told_apart_are_refused(second, message):
    signals = {"ANT": {"given": yearly(RAMP)}, "NAT": {"given": yearly(second)}}
    with pytest.raises(InputError, match=message):
        attributed(maxima(1, 3), signals=signals)


def test_daily_values_are_reduced_to_annual_extremes():
    days = xr.date_range("1951", periods=60 * 365, calendar="noleap", use_cftime=True)
    values = np.random.default_rng(0).normal(280, 3, (60, 365)) + RAMP[:, None]
    daily = xr.DataArray(values.ravel(), {"time": days}, name="tasmin", attrs={"units": "K"})
    keys = {"signals": {"ANT": {"given": yearly(RAMP)}}, "bootstrap": False, "tail": "min"}
    expected = api.extremes(observed=yearly(values.min(axis=1)), **keys).data.scaling.values
    found = api.extremes(observed=daily, **keys).data.scaling.values
    assert found == pytest.approx(expected, nan_ok=True) and np.isfinite(found[0, 0]).all()


def test_perfect_model_runs_with_two_signals_centre_on_one():
    waves = np.sin(np.arange(60) / 3)[:, None, None]
    total, natural = (
        yearly(maxima(k, 8, 12, seed=k) + waves, dims=("site", "member")) for k in (1, 0)
    )
    signals = {"ANT": {"ensemble": total, "minus": natural}, "NAT": {"ensemble": natural}}
    result = api.extremes(observed=total, signals=signals, perfect_model=True)
    factors = result.data.run_scaling.sel(point="estimate", kind="corrected")
    assert factors.mean("run").values == pytest.approx(1, abs=0.06)
    assert set(result.figures()) == {"perfect-model"}


def test_the_table_names_the_periods_of_every_case():
    ramp = yearly(np.linspace(0, 2, 60))
    observed = yearly(np.random.default_rng(0).gumbel(size=(60, 4)) + ramp.values[:, None])
    indices = {"long": {"observed": observed}, "short": {"observed": observed[20:]}}
    result = api.extremes(indices=indices, signals={"S": {"given": ramp}}, bootstrap=False)
    note = result.findings.tables[0].note
    assert re.search("1951[^;]* for long; from 1971[^;]* for short", note), note
