"""Confidence intervals for every quantity of a fit (Mendlik 2016, chapter 14).

Limits have the shape (quantity, end), with the lower end first.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from climinfer.core.arrays import Floats
from climinfer.core.intervals import critical_value
from climinfer.core.seeds import Stream
from climinfer.methods.uncertainty import bootstrap
from climinfer.methods.uncertainty.fit import Fit, Held, normal_fit, restricted_fit
from climinfer.methods.uncertainty.information import standard_errors
from climinfer.methods.uncertainty.likelihood import CHANGE, FAMILY, MOST_SKEWNESS, TILT, YEAR

BOOTSTRAPS = ("bootstrap", "nested")
_SKEWNESS_STEP = 0.5
_MOST_DOUBLINGS = 40


class Intervals(NamedTuple):
    """One kind of interval for all the quantities of a fit."""

    limits: Floats
    """(quantity, end)"""
    failed_refits: int = 0


def of_kind(
    kind: str, fit: Fit, level: float, replicates: int, stream: Stream, threads: int = 1
) -> Intervals:
    """The intervals that a study names `kind`. Only the bootstraps use the last three arguments."""
    if kind in BOOTSTRAPS:
        refits = bootstrap.refits(fit, kind == "nested", replicates, stream, threads)
        failed = int(np.isnan(refits[:, CHANGE]).sum())
        return Intervals(bootstrap.percentiles(refits, level), failed)
    limits_of = {"wald": wald, "profile": profile, "calibrated": calibrated}[kind]
    return Intervals(limits_of(fit, level))


def wald(fit: Fit, level: float) -> Floats:
    """estimate -+ z standard error, for the normal critical value z (equation 14.4)."""
    half_width = critical_value(level) * standard_errors(fit)
    return fit.quantities[:, None] + np.outer(half_width, [-1, 1])


def profile(fit: Fit, level: float, wanted: Iterable[int] | None = None) -> Floats:
    """The values of each quantity that the likelihood-ratio test accepts (equation 14.8):

        sqrt(2 (highest loglik - highest loglik with the quantity at that value)) <= z,

    for the normal critical value z, whose square is that of chi-squared(1). Limits are missing
    where the fit at them does not converge, and for quantities whose places are not in `wanted`.
    """
    estimates = fit.quantities
    critical = critical_value(level)
    errors = standard_errors(fit)
    # These only set the first step of the search, so a rough stand-in will do where there is none.
    errors = np.where(errors > 0, errors, 2 * fit.standard_error)
    limits = np.full((len(estimates), 2), np.nan)
    for quantity in range(len(estimates)) if wanted is None else wanted:
        if np.isnan(estimates[quantity]):
            continue
        if quantity == TILT:
            ends = -MOST_SKEWNESS, MOST_SKEWNESS
            step = _SKEWNESS_STEP
        else:
            ends = (-np.inf if quantity == CHANGE else 0), np.inf
            # The delta method's error of a standard deviation grows without limit near zero.
            largest_error = 5 * fit.standard_error + abs(estimates[quantity])
            step = critical * min(errors[quantity], largest_error)
        limits[quantity] = [_profile_limit(fit, quantity, critical, end, step) for end in ends]
    return limits


def _profile_limit(fit: Fit, quantity: int, critical: float, end: float, step: float) -> float:
    """The limit between the estimate and one `end` of the quantity's range, or else that end.

    Steps away from the estimate double until a value is rejected. The limit then lies between that
    value and the one before.
    """
    estimate = float(fit.quantities[quantity])
    excesses = {estimate: -critical}
    latest = fit

    def excess(value: float) -> float:
        """The root of the likelihood-ratio statistic, less the critical value."""
        nonlocal latest
        if value not in excesses:
            latest = fit.problem.fit(fit.theta, Held(quantity, value))
            statistic = 2 * max(fit.log_likelihood - latest.log_likelihood, 0)
            excesses[value] = np.sqrt(statistic) - critical
        return excesses[value]

    inner = estimate
    for doubling in range(_MOST_DOUBLINGS):
        reach = step * 2**doubling
        outer = estimate + np.clip(end - estimate, -reach, reach)
        if quantity >= YEAR:
            outer = max(outer, inner / 2)  # The likelihood vanishes with the yearly variance.
        if excess(outer) > 0:
            limit = optimize.brentq(excess, inner, outer, xtol=2e-4 * step)
            return float(limit) if latest.converged else np.nan
        if abs(outer - end) <= 1e-9 * step:
            break
        inner = outer
    return end


def calibrated(fit: Fit, level: float) -> Floats:
    """climinfer's addition: intervals that keep their level when the families are few.

    Maximum likelihood understates the variances of few groups, so the profiles are those of the
    restricted likelihood, and the change gets Student's t. All but the skewness's come from the fit
    without skew.
    """
    normal = normal_fit(fit)
    limits = profile(normal, level, range(CHANGE + 1, len(fit.quantities)))
    limits[CHANGE] = calibrated_change(normal, level)
    if fit.problem.free[TILT]:
        skewed = restricted_fit(fit)
        if skewed.converged:
            limits[TILT] = profile(skewed, level, [TILT])[TILT]
    return limits if normal.converged else np.full(limits.shape, np.nan)


def calibrated_change(restricted: Fit, level: float) -> Floats:
    """change -+ t standard error, as (end,), from a restricted fit.

    Student's t has one degree of freedom fewer than there are independent groups: families, or else
    models. In a balanced design with no variance at zero, this is the t interval of their means.
    """
    sample = restricted.problem.sample
    groups = sample.families if restricted.problem.free[FAMILY] else sample.models
    half_width = critical_value(level, groups - 1) * restricted.standard_error
    return restricted.theta[CHANGE] + half_width * np.array([-1, 1])
