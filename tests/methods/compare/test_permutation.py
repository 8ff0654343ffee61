"""The default verdict: shuffled years, Holm's correction, gaps, and the sizes of differences."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import linalg, signal
from statsmodels.stats.multitest import multipletests

from climinfer import api
from climinfer.core.errors import InputError
from climinfer.core.seeds import Stream
from climinfer.methods.compare import decisions
from climinfer.methods.compare.permutation import Shuffler, Shuffling
from climinfer.methods.compare.varx import Series, Varx
from synthetic import varx_values, warned

QUICK = {"order": 1, "harmonics": 1, "scan": False, "monte_carlo": 400}


def monthly(values, **coords):
    time = pd.date_range("1960", periods=len(values), freq="MS", unit="s")
    names = list("abcdef"[: values.shape[1]])
    return xr.DataArray(values, {"time": time, "site": names} | coords, attrs={"units": "K"})


def compared(reference, *candidates, **keys):
    named = {f"M{k}": monthly(values) for k, values in enumerate(candidates)}
    return api.compare(reference=monthly(reference), candidates=named, **QUICK | keys)


def wintry(random, years=25):
    """Like temperature over land: winters vary four times as much, with rare cold spells."""
    winter = np.tile([2, 2, 1, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 1, 2], years)[:, None]
    return signal.lfilter([1], [1, -0.3], -winter * random.gamma(2, size=(12 * years, 2)), axis=0)


def test_seasonal_skewed_noise_does_not_pass_for_a_difference():
    random = np.random.default_rng(0)
    sources = [monthly(wintry(random)) for _ in range(24)]
    data = api.compare(all_pairs=sources, **QUICK | {"harmonics": 6}).data
    assert data.differs.mean() < 0.1
    assert data.differs_gaussian.mean() > 0.2


def stacked_deviances(sides):
    """The paper's definition, from the (lags, fixed predictors, responses) of two series."""
    lags, fixed, responses = zip(*sides, strict=True)

    def log_determinant(predictors, values):
        residuals = values - predictors @ np.linalg.lstsq(predictors, values)[0]
        return np.linalg.slogdet(residuals.T @ residuals)[1]

    means = linalg.block_diag(*(one[:, -1:] for one in fixed))
    cycles = [one[:, :-1] for one in fixed]
    designs = [
        np.c_[linalg.block_diag(*lags), linalg.block_diag(*cycles), means],
        np.c_[np.vstack(lags), linalg.block_diag(*cycles), means],
        np.c_[np.vstack(lags), np.vstack(cycles), means],
    ]
    pooled = [log_determinant(design, np.vstack(responses)) for design in designs]
    dofs = np.array([len(x) - x.shape[1] - f.shape[1] for x, f, _ in sides])
    alone = [log_determinant(np.c_[x, f], y) for x, f, y in sides] - 2 * np.log(dofs)
    noise = dofs.sum() * (pooled[0] - 2 * np.log(dofs.sum())) - dofs @ alone
    return np.r_[noise, dofs.sum() * np.diff(pooled)]


def test_shuffled_totals_are_those_of_stacked_regressions_on_the_dealt_years():
    model = Varx(order=1, harmonics=1)
    series = [Series("", varx_values(49, k, 2), np.arange(49), ["a", "b"]) for k in (0, 1)]
    rows, columns = [model.rows(one) for one in series], model.columns(series[0])
    tables = [np.c_[one.predictors, one.responses] for one in rows]
    table = np.vstack([table - table.mean(axis=0) for table in tables])
    table[:, columns["intercept"]] = 1
    expected = []
    for years in combinations(range(8), 4):
        first = np.isin(np.arange(96) // 12, years)
        sides = [np.split(table[side], [2, 5], axis=1) for side in (first, ~first)]
        expected.append(stacked_deviances(sides).sum())
    shuffling = Shuffling(999, Stream(0, ""), step_level=0.5, least_level=0.5)
    shuffler = Shuffler(rows, [columns["ar"], columns["cycle"]], shuffling)
    gaps = np.abs(shuffler.null(0, 1).deviances[:, -1, None] - expected)
    assert gaps.min(axis=0).max() < 1e-8 and gaps.min(axis=1).max() < 1e-8


def test_shuffled_and_gaussian_thresholds_agree_on_gaussian_data():
    data = compared(
        varx_values(6000, 0), varx_values(4800, 1), monte_carlo=20_000, block_years=1
    ).data
    for name in ("threshold", "threshold_leading", "threshold_ratio_min", "threshold_ratio_max"):
        assert_allclose(data[f"{name}_permutation"], data[f"{name}_mc"], rtol=0.08)


def test_a_large_difference_in_the_cycle_does_not_hide_one_in_the_noise():
    result = compared(varx_values(300, 0), varx_values(300, 1, noise=1.3, phase=5))
    assert result.summary.note["M0", "first_rejected_step"] == "noise"


def test_verdicts_p_values_and_thresholds_agree():
    candidates = (varx_values(240, k, noise=1 + k / 60) for k in range(1, 16))
    data = compared(varx_values(240, 0), *candidates, permutations=399).data
    rejects = data.deviance > data.threshold_used
    assert rejects.any() and (rejects == (data.p_value_used <= data.level)).all()


def test_a_few_years_fall_back_on_the_papers_thresholds_and_say_so():
    result = compared(varx_values(48, 0), varx_values(48, 1))
    assert (result.data.threshold_used == result.data.threshold_mc).all()
    assert "too few years to shuffle" in result.findings.sentence
    assert warned(result, "M0", "too few years to shuffle")
    assert result.summary.note["M0/a", "noise_sd_ratio"] == "too few years for an interval"


def test_too_few_shuffles_for_the_level_are_refused():
    with pytest.raises(InputError, match="set `permutations` to at least 2000"):
        compared(
            varx_values(48, 0), varx_values(48, 1), permutations=99, alpha=0.01, monte_carlo=False
        )


def test_holms_correction_is_that_of_statsmodels():
    p_values = np.random.default_rng(0).beta(0.3, 3, 35)
    assert_allclose(decisions.holm(p_values), multipletests(p_values, method="holm")[1])


def test_a_chance_difference_among_many_candidates_is_called_that():
    candidates = (varx_values(240, k) for k in range(1, 31))
    result = compared(varx_values(240, 0), *candidates, alpha=0.2, permutations=1999)
    verdicts = result.summary.estimate.unstack()
    assert verdicts.differs.sum() > 0 == verdicts.differs_holm.sum()
    assert "This may be chance" in result.findings.sentence


def test_gaps_drop_their_rows_whether_they_are_missing_or_absent():
    reference, values = varx_values(240, 0, 2), varx_values(240, 1, 2)
    gaps = [30, 31, 100, 177]
    holed = values.copy()
    holed[gaps, 1] = np.nan
    missing = compared(reference, holed)
    absent = api.compare(
        reference=monthly(reference), candidates=monthly(values).drop_isel(time=gaps), **QUICK
    )
    angles = np.arange(1, 240) * np.pi / 6
    fixed = np.c_[np.cos(angles), np.sin(angles), np.ones(239)]
    whole = ~np.isnan(holed[1:] + holed[:-1]).any(axis=1)
    sides = [
        (reference[:-1], fixed, reference[1:]),
        (values[:-1][whole], fixed[whole], values[1:][whole]),
    ]
    for result in (missing, absent):
        assert_allclose(result.data.deviance[0, :3], stacked_deviances(sides))
        assert warned(result, "4 of 240 steps lack a value", "1962-0")
    assert "series" in missing.figures()


def test_sizes_find_the_noise_persistence_amplitude_and_delay():
    random, months = np.random.default_rng(0), np.arange(1200)[:, None]

    def series(noise, memory, amplitude, delay):
        weather = signal.lfilter([noise], [1, -memory], random.normal(size=(1200, 1)), axis=0)
        return weather + amplitude * np.cos(np.pi / 6 * (months - delay))

    result = compared(
        series(1, 0.3, 5, 5.8), series(1.5, 0.5, 4, 6.3), alpha=0.01, monte_carlo=False
    )
    truths = {
        "noise_sd_ratio": (1.5, 0.3),
        "persistence_difference": (0.2, 0.25),
        "cycle_amplitude_ratio": (0.8, 0.15),
        "cycle_delay": (365.25 / 24, 10),
    }
    for quantity, (truth, width) in truths.items():
        row = result.summary.loc["M0/a", quantity]
        assert row.lower < truth < row.upper < row.lower + width
    assert "the standard deviation of its noise is 1." in result.findings.sentence


def test_anomalies_have_no_amplitude_or_delay():
    first, second = np.random.default_rng(0).normal(size=(2, 25, 12, 1))
    result = compared(*((one - one.mean(axis=0)).reshape(-1, 1) for one in (first, second)))
    assert list(result.summary.loc["M0/a"].index) == ["noise_sd_ratio", "persistence_difference"]
