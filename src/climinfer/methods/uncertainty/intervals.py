"""Intervals for every quantity of a fit, as (quantity, end)."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import optimize, special

from climinfer.core.arrays import Floats
from climinfer.core.parallel import repeated
from climinfer.core.seeds import generator
from climinfer.methods.uncertainty.fit import QUANTITIES, Fit, Problem, reported
from climinfer.methods.uncertainty.likelihood import CHANGE, FAMILY, MOST_SKEWNESS, TILT, YEAR


def of_kind(
    kind: str, fit: Fit, level: float, replicates: int, stream: tuple[int, str], threads: int = 1
) -> tuple[Floats, int]:
    """The intervals, and how many bootstrap refits failed."""
    if kind in ("bootstrap", "nested"):
        refits = bootstrap(fit, kind == "nested", replicates, stream, threads)
        return percentiles(refits, level), int(np.isnan(refits[:, 0]).sum())
    return (wald if kind == "wald" else calibrated if kind == "calibrated" else profile)(
        fit, level
    ), 0


def covariance(fit: Fit) -> Floats:
    """The inverse of the observed information; zero for what is fixed or at a bound."""
    inside = np.flatnonzero(fit.problem.free & ~fit.at_bound)
    scale, (lower, upper) = fit.problem.guess[1], fit.problem.bounds
    hessian = []
    for place in inside:
        step = np.eye(len(scale))[place] * 1e-3 * scale[place]
        above, below = (
            np.minimum(fit.theta + step, upper),
            np.maximum(fit.theta - step, np.minimum(lower, fit.theta)),
        )
        change = fit.problem.evaluate(above)[1] - fit.problem.evaluate(below)[1]
        hessian.append(change[inside] / (above - below)[place])
    scaling = np.outer(scale[inside], scale[inside])
    information = -(np.array(hessian) + np.array(hessian).T) / 2 * scaling
    result = np.zeros((len(scale), len(scale)))
    definite = np.linalg.eigvalsh(information)[0] > 1e-9
    result[np.ix_(inside, inside)] = np.linalg.inv(information) * scaling if definite else np.nan
    return result


def standard_errors(fit: Fit) -> Floats:
    """By the delta method; missing at a bound, where there is none."""
    steps = 1e-6 * fit.problem.guess[1] * (fit.problem.free & ~fit.at_bound)
    slopes = [
        (reported(fit.theta + step) - reported(fit.theta)) / (step.sum() or 1)
        for step in np.diag(steps)
    ]
    variances = np.einsum("iq,ij,jq->q", slopes, covariance(fit), slopes)
    return np.where(fit.per_quantity(fit.problem.free & ~fit.at_bound), np.sqrt(variances), np.nan)


def wald(fit: Fit, level: float) -> Floats:
    half = special.ndtri((1 + level) / 2) * standard_errors(fit)
    return fit.quantities[:, None] + np.outer(half, [-1, 1])


def profile(fit: Fit, level: float, wanted: Collection[int] | None = None) -> Floats:
    """Missing where the fits along the way do not converge."""
    estimates, errors = fit.quantities, standard_errors(fit)
    errors = np.where(errors > 0, errors, 2 * fit.standard_error)
    critical, limits = special.ndtri((1 + level) / 2), np.full((len(estimates), 2), np.nan)
    for quantity in range(len(estimates)) if wanted is None else wanted:
        if np.isnan(estimates[quantity]):
            continue
        ends = {CHANGE: (-np.inf, np.inf), TILT: (-MOST_SKEWNESS, MOST_SKEWNESS)}.get(
            quantity, (0, np.inf)
        )
        step = (
            0.5
            if quantity == TILT
            else critical * min(errors[quantity], 5 * fit.standard_error + abs(estimates[quantity]))
        )
        limits[quantity] = [_profile_limit(fit, quantity, critical, end, step) for end in ends]
    return limits


def _profile_limit(fit: Fit, quantity: int, critical: float, end: float, step: float) -> float:
    estimate = float(fit.quantities[quantity])
    known, latest = {estimate: -critical}, fit

    def excess(value: float) -> float:
        nonlocal latest
        if value not in known:
            latest = fit.problem.fit(fit.theta, (quantity, value))
            known[value] = (
                np.sqrt(2 * max(fit.log_likelihood - latest.log_likelihood, 0)) - critical
            )
        return known[value]

    inner = estimate
    for doubling in range(40):
        outer = estimate + np.clip(end - estimate, -step * 2**doubling, step * 2**doubling)
        if quantity >= YEAR:
            outer = max(outer, inner / 2)  # The likelihood vanishes with the yearly variance.
        if excess(outer) > 0:
            limit = optimize.brentq(excess, inner, outer, xtol=2e-4 * step)
            return float(limit) if latest.converged else np.nan
        if abs(outer - end) <= 1e-9 * step:
            break
        inner = outer
    return end


def restricted_fit(fit: Fit) -> Fit:
    return replace(fit.problem, restricted=True).fit(fit.theta)


def normal_fit(fit: Fit) -> Fit:
    """The restricted fit without skew. Its mean and variances are sound whatever the skewness,
    while a skewness estimated from few models pulls them about."""
    name = "lmm-het" if fit.problem.name == "skew" else fit.problem.name
    start = np.where(np.arange(len(fit.theta)) == TILT, 0, fit.theta)
    return replace(fit.problem, name=name, restricted=True).fit(start)


def calibrated(fit: Fit, level: float) -> Floats:
    """Profiles of the restricted likelihood, and Student's t for the change.

    Its degrees of freedom are one fewer than the independent groups: families, or else models.
    """
    normal = normal_fit(fit)
    limits = profile(normal, level, range(1, len(fit.quantities)))
    limits[CHANGE] = calibrated_change(normal, level)
    if fit.problem.free[TILT] and (skewed := restricted_fit(fit)).converged:
        limits[TILT] = profile(skewed, level, [TILT])[TILT]
    return limits if normal.converged else np.full(limits.shape, np.nan)


def calibrated_change(restricted: Fit, level: float) -> Floats:
    sample = restricted.problem.sample
    groups = sample.families if restricted.problem.free[FAMILY] else sample.models
    half = special.stdtrit(groups - 1, (1 + level) / 2) * restricted.standard_error
    return restricted.theta[CHANGE] + half * np.array([-1, 1])


def bootstrap(fit: Fit, nested: bool, count: int, stream: tuple[int, str], threads: int) -> Floats:
    """Refitted quantities as (replicate, quantity); a row is missing where its fit failed."""
    label = f"{'nested' if nested else 'parametric'} bootstrap of {fit.problem.name}"
    return np.array(
        repeated(partial(_replicate, fit, nested, stream), range(count), threads, label)
    )


def _replicate(fit: Fit, nested: bool, stream: tuple[int, str], number: int) -> Floats:
    random, problem = generator(*stream, fit.problem.name, nested, number), fit.problem
    if nested:
        sample, drawn = problem.sample.resampled(random)
    else:
        sample, drawn = (
            problem.sample.simulated(fit.theta, random),
            np.arange(problem.sample.families),
        )
    quantities = np.full(len(fit.quantities), np.nan)
    if not np.ptp(sample.model_means):
        return quantities
    refit = Problem(problem.name, sample, problem.restricted).fit()
    if refit.converged:
        shared = len(QUANTITIES)
        quantities[:shared] = refit.quantities[:shared]
        if len(quantities) > shared:
            quantities[shared + drawn] = refit.quantities[shared:]
    return quantities


def percentiles(replicates: Floats, level: float) -> Floats:
    tails = [(1 - level) / 2, (1 + level) / 2]
    columns = (column[~np.isnan(column)] for column in replicates.T)
    return np.array(
        [np.quantile(own, tails) if len(own) >= 10 else [np.nan] * 2 for own in columns]
    )
