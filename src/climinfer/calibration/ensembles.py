"""One repeat of `trend` or `uncertainty`."""

from collections.abc import Iterator

import numpy as np

from climinfer.calibration.outcome import Outcome, interval
from climinfer.calibration.settings import EnsembleTrial, TrendTrial, UncertaintyTrial
from climinfer.core.noise import red
from climinfer.methods.trend.mixed import fit_lines
from climinfer.methods.trend.own_lines import mean_of_families, own_line
from climinfer.methods.uncertainty import intervals
from climinfer.methods.uncertainty.fit import QUANTITIES, Problem, reported
from climinfer.methods.uncertainty.likelihood import FAMILY, MEMBER, MODEL, MOST_SKEWNESS, YEAR
from climinfer.methods.uncertainty.prediction import predictive_density, predictive_quantiles
from climinfer.methods.uncertainty.sample import Sample
from climinfer.methods.uncertainty.shares import SOURCES, MeanSquares, shares


def _design(settings: EnsembleTrial) -> Sample:
    family = np.repeat(np.arange(settings.families), 1 + np.arange(settings.families) % 4)
    members = np.where(
        np.arange(len(family)) % 2,
        1,
        settings.members - np.arange(len(family)) // 2 % settings.members,
    )
    model = np.repeat(np.arange(len(family)), members)
    return Sample(np.zeros((len(model), settings.years)), model, family[model])


def trend_trial(
    settings: TrendTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    design, time, share = _design(settings), np.arange(float(settings.years)), settings.family_share
    by_family, by_model = (
        random.normal(size=design.families)[design.family],
        random.normal(size=design.models)[design.model],
    )
    slopes = 0.03 + 0.01 * (np.sqrt(share) * by_family + np.sqrt(1 - share) * by_model)
    values = (
        random.normal(15, 1.5, design.models)[design.model, None]
        + np.outer(slopes, time)
        + red(random.normal(size=design.values.shape), settings.memory, 1)
    )
    if settings.anomalies:
        values -= values.mean(axis=1, keepdims=True)
    truths = {"intercept": -0.03 * time.mean() if settings.anomalies else 15, "slope": 0.03}
    mixed = fit_lines(
        np.tile(time, len(values)), values.ravel(), design.model.repeat(len(time)), True
    )
    by_models = np.split(values, design.model_starts[1:-1])
    lines = np.array([own_line([time] * len(runs), list(runs)) for runs in by_models])
    family = design.family[design.model_starts[:-1]] if share else np.arange(design.models)
    for k, (name, truth) in enumerate(truths.items()):
        yield interval(name, truth, mean_of_families(lines[:, k], family, level), True)
        limits = [mixed.coefficients[k], *mixed.intervals(level)[k]]
        yield interval(f"{name}, mixed model", truth, limits if mixed.converged else [np.nan])


def uncertainty_trial(
    settings: UncertaintyTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    theta = np.array([3, 0.7**2, 0.75**2, 0.35**2, np.cbrt(settings.skewness / MOST_SKEWNESS), 1])
    design, truths = _design(settings), reported(theta)
    sample = design.simulated(theta, random)
    fit = Problem.of(settings.model, sample).fit()
    blank, stream = 1 if fit.converged else np.nan, (int(random.integers(2**62)), "")
    for kind in settings.intervals:
        limits = intervals.of_kind(kind, fit, level, settings.replicates, stream)[0]
        for k in np.flatnonzero(fit.problem.free[: len(QUANTITIES)]):
            values = blank * np.r_[fit.quantities[k], limits[k]]
            yield interval(f"{QUANTITIES[k]}, {kind}", truths[k], values, kind == "calibrated")
    one = Sample(
        np.zeros((1, settings.years)), np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    )
    new = one.simulated(theta, random).values.mean()
    predicted = predictive_quantiles(
        *predictive_density(intervals.restricted_fit(fit)), np.array([1, 1 - level, 1 + level]) / 2
    )
    yield interval("a new run", 0, blank * (predicted - new), True)

    # The members' variance above holds the reference period's noise, as it does in real runs.
    earlier = theta[YEAR] / settings.reference_years
    variances = np.r_[
        theta[[FAMILY, MODEL]], theta[MEMBER] - earlier, earlier + theta[YEAR] / settings.years
    ]
    reference = random.normal(size=(len(sample.values), settings.reference_years))
    found = shares(MeanSquares.of(sample, reference), level, random)
    for source, truth, share in zip(SOURCES, variances / variances.sum(), found, strict=True):
        yield interval(f"share of {source}", truth, share, True)
