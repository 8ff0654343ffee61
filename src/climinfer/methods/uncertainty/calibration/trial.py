"""One repeat of `uncertainty`."""

from collections.abc import Iterator

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.seeds import Stream
from climinfer.methods.shared.trials.ensemble import unbalanced_design
from climinfer.methods.shared.trials.outcome import Outcome, interval
from climinfer.methods.uncertainty import intervals
from climinfer.methods.uncertainty.calibration.settings import UncertaintyTrial
from climinfer.methods.uncertainty.fit import QUANTITIES, Problem, quantities_of, restricted_fit
from climinfer.methods.uncertainty.likelihood import (
    CHANGE,
    FAMILY,
    MEMBER,
    MODEL,
    MOST_SKEWNESS,
    TILT,
    YEAR,
)
from climinfer.methods.uncertainty.prediction import predict
from climinfer.methods.uncertainty.sample import Sample
from climinfer.methods.uncertainty.shares import SOURCES, MeanSquares, variance_shares


def trial(
    settings: UncertaintyTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    """Fit a simulated ensemble, and set its intervals, prediction and shares beside the truth."""
    theta = _true_parameters(settings)
    design = unbalanced_design(settings)
    blank_runs = np.zeros((len(design.model), settings.years))
    sample = Sample(blank_runs, design.model, design.family).simulated(theta, random)
    fit = Problem.of(settings.model, sample).fit()

    def missing_if_failed(values: Floats) -> Floats:
        return values if fit.converged else np.full(len(values), np.nan)

    truths = quantities_of(theta)
    stream = Stream(seed=int(random.integers(2**62)), name="")
    for kind in settings.intervals:
        limits = intervals.of_kind(kind, fit, level, settings.replicates, stream).limits
        for place, quantity in enumerate(QUANTITIES):
            if fit.problem.free[place]:
                values = missing_if_failed(np.r_[fit.quantities[place], limits[place]])
                yield interval(
                    f"{quantity}, {kind}", truths[place], values, default=kind == "calibrated"
                )

    # A new run's change differs in each repeat, so the prediction is counted from it.
    new_change = _change_of_new_run(theta, settings.years, random)
    predicted = np.array(predict(restricted_fit(fit)).interval(level))
    yield interval("a new run", 0, missing_if_failed(predicted - new_change), default=True)

    reference = random.normal(size=(sample.runs, settings.reference_years))
    shares = variance_shares(MeanSquares.of(sample, reference), level, random)
    for source, truth, share in zip(SOURCES, _true_shares(theta, settings), shares, strict=True):
        yield interval(f"share of {source}", truth, share, default=True)


def _true_parameters(settings: UncertaintyTrial) -> Floats:
    theta = np.zeros(YEAR + 1)
    theta[CHANGE] = 3
    theta[FAMILY] = 0.7**2
    theta[MODEL] = 0.75**2
    theta[MEMBER] = 0.35**2
    theta[TILT] = np.cbrt(settings.skewness / MOST_SKEWNESS)
    theta[YEAR] = 1
    return theta


def _change_of_new_run(theta: Floats, years: int, random: np.random.Generator) -> float:
    first = np.zeros(1, dtype=np.int64)
    single_run = Sample(np.zeros((1, years)), model=first, family=first)
    return float(single_run.simulated(theta, random).values.mean())


def _true_shares(theta: Floats, settings: UncertaintyTrial) -> Floats:
    """The shares of `SOURCES`. As in real runs, var_member holds the reference period's noise."""
    reference_noise = theta[YEAR] / settings.reference_years
    scenario_noise = theta[YEAR] / settings.years
    member = theta[MEMBER] - reference_noise
    variances = np.array([theta[FAMILY], theta[MODEL], member, reference_noise + scenario_noise])
    return variances / variances.sum()
