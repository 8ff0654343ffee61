"""Fitting one model to many samples: the solution, whether it is proper, and its confidence set."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.intervals import critical_value
from climinfer.methods.amplitude import factor, outcomes
from climinfer.methods.amplitude.calibrated import calibrated_sets
from climinfer.methods.amplitude.factor import FIRST, SECOND, SPECIFIC
from climinfer.methods.amplitude.goodness import fit_indices, within_cut_offs
from climinfer.methods.amplitude.moments import OBSERVED, SIMULATION, Indicators
from climinfer.methods.amplitude.outcomes import PROPER
from climinfer.methods.amplitude.sets import ESTIMATE, fieller_sets, wald_sets
from climinfer.methods.amplitude.start import starting_values
from climinfer.methods.amplitude.structures import STRUCTURES, Structure

_SINGULAR_MARGIN = 1e-10
"""A covariance is usable if it stays positive definite with its variances less this share."""


@dataclass(frozen=True)
class Fits:
    """One model fitted to many samples.

    Where the solution is not proper the numbers are missing, except for the limits of `calibrated`.
    """

    outcome: Ints
    """(sample,): the codes of `outcomes`."""
    amplitude: Floats
    """(sample, point): the estimate and its limits."""
    inverse: Floats
    """(sample, point): the same for 1 / amplitude."""
    dof: int = 0
    """Of the test statistic G."""
    indices: dict[str, Floats] = field(default_factory=dict)
    """The fit indices by name, each (sample,). Only an over-identified model has them."""
    parameters: Floats | None = None
    """(sample, kind, indicator). `calibrated` has none."""
    errors: Floats | None = None
    """The parameters' standard errors, in the same shape; 0 for a fixed one."""

    @property
    def acceptable(self) -> Bools:
        """(sample,). A just-identified model fits exactly, so it needs only to be proper."""
        return within_cut_offs(self.indices) if self.dof else self.outcome == PROPER


class _Estimates(NamedTuple):
    """Parameters and their standard errors, each (sample, kind, indicator)."""

    parameters: Floats
    errors: Floats


def fit_model(name: str, indicators: Indicators, level: float) -> Fits:
    """Fit `calibrated`, or one of `STRUCTURES`."""
    if name == "calibrated":
        sets = calibrated_sets(indicators, level)
        outcome = np.where(np.isnan(sets.amplitude[:, ESTIMATE]), outcomes.NO_RESPONSE, PROPER)
        return Fits(outcome, sets.amplitude, sets.inverse)
    used = slice(STRUCTURES[name].indicators)
    covariance = indicators.covariance[:, used, used]
    known = indicators.known_variances[:, used]
    return fit_covariances(name, covariance, known, indicators.steps, level)


def fit_covariances(name: str, covariance: Floats, known: Floats, steps: int, level: float) -> Fits:
    """Fit a model of table 1 by maximum likelihood, and give the set for its amplitude l11 / l21.

    covariance: S, as (sample, indicator, indicator).
    known: the specific variances, as (sample, indicator).
    steps: n, the length of the series behind S.
    """
    structure = STRUCTURES[name]
    identity = np.eye(structure.indicators)
    usable = factor.positive_definite(covariance * (1 - _SINGULAR_MARGIN * identity))
    # A stand-in keeps one singular matrix from stopping the fits of all samples.
    covariance = np.where(usable[:, None, None], covariance, identity)

    start = starting_values(structure, covariance, known)
    admissible = np.where((start.outcome == PROPER)[:, None, None], start.parameters, np.nan)
    solution = factor.solve(covariance, admissible, structure.free, steps)
    estimates = _estimates(structure, solution, known)
    outcome = _outcome(structure, usable, start.outcome, solution, known)

    nan_if_improper = np.where(outcome == PROPER, 1, np.nan)
    parameters = estimates.parameters * nan_if_improper[:, None, None]
    if structure.wald:
        sets = wald_sets(structure, covariance, parameters, steps, critical_value(level))
    else:
        sets = fieller_sets(parameters, solution.parameter_covariance, critical_value(level))
    indices = {}
    if structure.dof:
        implied = factor.implied_covariance(estimates.parameters)
        indices = fit_indices(covariance, implied, solution.discrepancy, steps, structure.dof)
    return Fits(
        outcome=outcome,
        amplitude=sets.amplitude,
        inverse=sets.inverse,
        dof=structure.dof,
        indices={key: values * nan_if_improper for key, values in indices.items()},
        parameters=parameters,
        errors=estimates.errors * nan_if_improper[:, None, None],
    )


def _estimates(structure: Structure, solution: factor.Solution, known: Floats) -> _Estimates:
    """The solver's parameters as the thesis states them, with their standard errors."""
    parameters = solution.parameters.copy()
    errors = np.zeros_like(parameters)
    errors[:, structure.free] = factor.standard_deviations(solution.parameter_covariance)

    # A factor's sign is arbitrary. It is chosen so that l11 and l22 are positive.
    for kind, indicator in ((FIRST, SIMULATION), (SECOND, OBSERVED)):
        parameters[:, kind] *= np.where(parameters[:, kind, indicator, None] < 0, -1, 1)

    if len(structure.on_second_factor) == 1:
        (indicator,) = structure.on_second_factor
        square = _lone_squared_loading(structure, solution, known)
        loading = np.sqrt(np.where(square > 0, square, np.nan))
        parameters[:, SECOND, indicator] = loading
        parameters[:, SPECIFIC, indicator] = known[:, indicator]
        # The delta method: d(l^2) = 2 l dl.
        errors[:, SECOND, indicator] = errors[:, SPECIFIC, indicator] / (2 * loading)
        errors[:, SPECIFIC, indicator] = 0
    return _Estimates(parameters, errors)


def _lone_squared_loading(structure: Structure, solution: factor.Solution, known: Floats) -> Floats:
    """The square of the only loading on the second factor, as (sample,); see `Structure.free`."""
    (indicator,) = structure.on_second_factor
    return solution.parameters[:, SPECIFIC, indicator] - known[:, indicator]


def _outcome(
    structure: Structure, usable: Bools, at_start: Ints, solution: factor.Solution, known: Floats
) -> Ints:
    """The first fault that each sample has, in the order below, or else `PROPER`."""
    fitted_variances = solution.parameters[:, SPECIFIC, structure.free_variances]
    faults = {
        outcomes.SINGULAR: np.isnan(solution.parameter_covariance).any(axis=(1, 2)),
        outcomes.NOT_CONVERGED: ~solution.converged,
        outcomes.HEYWOOD: (fitted_variances < 0).any(axis=1),
    }
    if len(structure.on_second_factor) == 1:
        faults[outcomes.NO_SECOND_FACTOR] = _lone_squared_loading(structure, solution, known) <= 0

    outcome = np.where(usable, at_start, outcomes.NO_COVARIANCE)
    for fault, applies in faults.items():
        outcome[(outcome == PROPER) & applies] = fault
    return outcome
