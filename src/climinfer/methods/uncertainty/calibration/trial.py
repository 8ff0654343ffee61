"""One repeat of `uncertainty`."""

from collections.abc import Iterator

import numpy as np

from climinfer.methods.shared.trials.ensemble import unbalanced_design
from climinfer.methods.shared.trials.outcome import Outcome, interval
from climinfer.methods.uncertainty import intervals
from climinfer.methods.uncertainty.calibration.settings import UncertaintyTrial
from climinfer.methods.uncertainty.fit import QUANTITIES, Problem, reported
from climinfer.methods.uncertainty.likelihood import FAMILY, MEMBER, MODEL, MOST_SKEWNESS, YEAR
from climinfer.methods.uncertainty.prediction import predictive_density, predictive_quantiles
from climinfer.methods.uncertainty.sample import Sample
from climinfer.methods.uncertainty.shares import SOURCES, MeanSquares, shares


def trial(
    settings: UncertaintyTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    theta = np.array([3, 0.7**2, 0.75**2, 0.35**2, np.cbrt(settings.skewness / MOST_SKEWNESS), 1])
    design, truths = unbalanced_design(settings), reported(theta)
    blank_runs = np.zeros((len(design.model), settings.years))
    sample = Sample(blank_runs, design.model, design.family).simulated(theta, random)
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
