"""The parametric and the nested bootstrap (Mendlik 2016, section 14.3)."""

from functools import partial

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.intervals import tail_shares
from climinfer.core.parallel import repeated
from climinfer.core.seeds import Stream
from climinfer.methods.uncertainty.fit import QUANTITIES, Fit, Problem

_LEAST_REFITS = 10


def refits(fit: Fit, nested: bool, count: int, stream: Stream, threads: int) -> Floats:
    """The quantities of `count` new samples, as (replicate, quantity).

    The samples are resampled from the fit's if `nested`, and else simulated from its parameters.
    A row is missing where its fit failed.
    """
    label = f"{'nested' if nested else 'parametric'} bootstrap of {fit.problem.name}"
    return np.array(repeated(partial(_refit, fit, nested, stream), range(count), threads, label))


def _refit(fit: Fit, nested: bool, stream: Stream, replicate: int) -> Floats:
    problem = fit.problem
    random = stream.random(problem.name, nested, replicate)
    if nested:
        sample, drawn_families = problem.sample.resampled(random)
    else:
        sample = problem.sample.simulated(fit.theta, random)
        drawn_families = np.arange(problem.sample.families)
    quantities = np.full(len(fit.quantities), np.nan)
    if np.ptp(sample.model_means) == 0:  # There is no spread to fit.
        return quantities
    refit = Problem(problem.name, sample, problem.restricted).fit()
    if refit.converged:
        common = len(QUANTITIES)
        quantities[:common] = refit.quantities[:common]
        if problem.yearly_variances > 1:
            # A family's yearly spread goes to the family that it was drawn from.
            quantities[common + drawn_families] = refit.quantities[common:]
    return quantities


def percentiles(replicates: Floats, level: float) -> Floats:
    """The central `level` of each quantity's values: (replicate, quantity) to (quantity, end).

    Missing values are left out, and a quantity with too few others gets no limits.
    """
    limits = np.full((replicates.shape[1], 2), np.nan)
    for quantity, values in enumerate(replicates.T):
        known = values[~np.isnan(values)]
        if len(known) >= _LEAST_REFITS:
            limits[quantity] = np.quantile(known, tail_shares(level))
    return limits
