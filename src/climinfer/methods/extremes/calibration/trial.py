"""One repeat of the numerical study of Wang et al. (2020), section 4, on synthetic margins."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from climinfer.core.arrays import Bools, Floats
from climinfer.core.intervals import tail_shares
from climinfer.methods.extremes import assumptions
from climinfer.methods.extremes.attribution import ESTIMATORS, Attribution
from climinfer.methods.extremes.bootstrap import (
    bootstrap_round,
    percentile_limits,
    successful_draws,
)
from climinfer.methods.extremes.calibration.settings import ExtremesTrial
from climinfer.methods.extremes.calibration.simulation import (
    SIGNALS,
    Truth,
    scenario_truth,
    simulate,
)
from climinfer.methods.extremes.changes import Changes
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval
from climinfer.methods.shared.verdicts import Estimate

_ANT = SIGNALS.index("ANT")
_TRUE_FACTOR = 1
_PERIOD_YEARS = 10


def trial(settings: ExtremesTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    attribution = simulate(settings, random)
    yield from _factor_outcomes(settings, attribution, level, random)
    yield from _change_outcomes(settings, attribution, level, random)
    yield from _assumption_outcomes(attribution, level, random)


def _factor_outcomes(
    settings: ExtremesTrial, attribution: Attribution, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    limits = _bootstrap_limits(settings, attribution, level, random)
    corrected = [Estimate(*points) for points in attribution.corrected_estimates(level)]
    estimators = ESTIMATORS if "cse" in settings.estimators else ("csei",)
    for signal, name in enumerate(SIGNALS):
        yield interval(f"{name}, corrected", _TRUE_FACTOR, corrected[signal], default=True)
        for estimator in estimators:
            factor = attribution.paper_factors[estimator][signal]
            lower, upper = limits[estimator][signal]
            yield interval(f"{name}, {estimator}", _TRUE_FACTOR, [factor, lower, upper])
    yield decision("ANT detected", corrected[_ANT].lower > 0, null=False)


def _bootstrap_limits(
    settings: ExtremesTrial, attribution: Attribution, level: float, random: np.random.Generator
) -> dict[str, Floats]:
    """Each estimator's limits as (signal, end); NaN without a bootstrap, or if all refits fail."""
    limits = {estimator: np.full((len(SIGNALS), 2), np.nan) for estimator in ESTIMATORS}
    bootstrap = settings.bootstrap
    if not bootstrap:
        return limits
    rounds = [bootstrap_round(attribution, bootstrap, random) for _ in range(bootstrap.signals)]
    draws = np.concatenate(rounds)
    for estimator in ESTIMATORS:
        factors = successful_draws(draws, estimator)
        if len(factors):
            limits[estimator][:] = percentile_limits(factors, tail_shares(level))
    return limits


def _change_outcomes(
    settings: ExtremesTrial, attribution: Attribution, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    """The changes that are due to ANT, from the first ten years to the last."""
    truth = scenario_truth(settings)
    sites, years = truth.human.shape
    before = np.arange(years) < _PERIOD_YEARS
    after = np.arange(years) >= years - _PERIOD_YEARS
    level_changes, later_periods = _true_changes(truth, before, after, settings.return_period)
    median_period = np.sort(later_periods)[(sites - 1) // 2]
    changes = Changes(
        attribution=attribution,
        areas=np.full(sites, 1 / sites),
        before=before,
        after=after,
        return_period=settings.return_period,
        confidence=level,
        scaled=truth.scaled,
    )
    level_change = changes.mean_level_change(_ANT, random)
    yield interval("level change", level_changes.mean(), level_change, default=True)
    later_period = changes.median_later_period(_ANT, random)
    yield interval("return period", median_period, later_period, default=True)


def _true_changes(
    truth: Truth, before: Bools, after: Bools, return_period: float
) -> tuple[Floats, Floats]:
    """The change of the event's level, and its later return period, each as (site,).

    They come from SciPy's GEV, whose shape has the opposite sign, and not from the code under test.
    """
    shifts = truth.human[:, after].mean(axis=1) - truth.human[:, before].mean(axis=1)
    weather = stats.genextreme(-truth.shapes, loc=1 if truth.scaled else 0, scale=truth.scales)
    event = weather.isf(1 / return_period)
    if not truth.scaled:
        return shifts, 1 / weather.sf(event - shifts)
    earlier_multiplier = np.exp((truth.human + truth.natural)[:, before].mean(axis=1))
    level_changes = earlier_multiplier * event * np.expm1(shifts)
    return level_changes, 1 / weather.sf(event / np.exp(shifts))


def _assumption_outcomes(
    attribution: Attribution, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    """Both assumptions hold, so every rejection is a false one."""
    trend = assumptions.scale_trend(attribution)
    yield decision("scale changes", trend.p_value < 1 - level, null=True)
    scatter = assumptions.factor_scatter(attribution, random)
    rejected = np.nan if np.isnan(scatter.p_value) else scatter.p_value < 1 - level
    yield decision("sites disagree", rejected, null=True)
