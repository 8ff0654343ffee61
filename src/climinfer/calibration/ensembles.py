"""One repeat of `trend` or `uncertainty`."""

from collections.abc import Iterator

import numpy as np

from climinfer.calibration.outcome import Outcome, interval
from climinfer.calibration.settings import EnsembleTrial, TrendTrial, UncertaintyTrial
from climinfer.methods.trend.mixed import fit_lines
from climinfer.methods.uncertainty import intervals
from climinfer.methods.uncertainty.fit import QUANTITIES, Problem, reported
from climinfer.methods.uncertainty.likelihood import MOST_SKEWNESS
from climinfer.methods.uncertainty.prediction import predictive_density, predictive_quantiles
from climinfer.methods.uncertainty.sample import Sample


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
        + random.normal(size=design.values.shape)
    )
    lines = fit_lines(
        np.tile(time, len(values)), values.ravel(), design.model.repeat(len(time)), True
    )
    for name, truth, estimate, limits in zip(
        ("intercept", "slope"), (15, 0.03), lines.coefficients, lines.intervals(level), strict=True
    ):
        yield interval(name, truth, [estimate, *limits] if lines.converged else [np.nan], True)


def uncertainty_trial(
    settings: UncertaintyTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    theta = np.array([3, 0.7**2, 0.75**2, 0.35**2, np.cbrt(settings.skewness / MOST_SKEWNESS), 1])
    design, truths = _design(settings), reported(theta)
    fit = Problem.of(settings.model, design.simulated(theta, random)).fit()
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
