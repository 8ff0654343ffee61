"""A line with an independent random intercept and slope for each group (Mendlik 2016, section 7.3).

    y = beta_0 + beta_1 t + b_0 + b_1 t + noise

The noise has the variance sigma^2. Each group has its own (b_0, b_1), of covariance sigma^2 D for a
diagonal D. The thesis fits this with lme4. climinfer reduces each group, whose design matrix is
X = [1, t], to its least-squares line l. That has mean beta and covariance sigma^2 W^-1, with

    W = ((X'X)^-1 + D)^-1.

For a given D, and with sums over the groups, the best beta and sigma^2 are

    beta    = (sum W)^-1 sum W l
    sigma^2 = Q / dof,    Q = squares about the groups' lines + sum (l - beta)' W (l - beta),

which leaves D as the only unknown of the criterion

    -2 loglik = dof (1 + log(2 pi Q / dof)) + sum log|X'X| - sum log|W|.

For plain maximum likelihood, dof is the number of values. The restricted likelihood (REML) has two
fewer, and adds log|sum W|. The axis `term` is (intercept, slope).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError
from climinfer.core.intervals import critical_value

TERMS = ("intercept", "slope")
_ROUNDING_ERROR = 1e-20
"""A sum of squares that is this share of the values' own is no more than their rounding error."""
_CONVERGED_SLOPE = 1e-2


@dataclass(frozen=True)
class MixedFit:
    """The mixed model's estimates."""

    coefficients: Floats
    """beta, as (term,)."""
    standard_errors: Floats
    """The roots of the diagonal of sigma^2 (sum W)^-1, as (term,)."""
    sd_groups: Floats
    """The standard deviations of b_0 and b_1, as (term,)."""
    sd_noise: float
    """sigma"""
    predicted_lines: Floats
    """beta + D W (l - beta), each group's line shrunk towards the mean, as (group, term)."""
    criterion: float
    """Minus twice the restricted or plain log-likelihood."""
    converged: bool

    def intervals(self, level: float) -> Floats:
        """beta -+ t standard error, as (term, end), where t has groups - 1 degrees of freedom."""
        groups = len(self.predicted_lines)
        half_width = critical_value(level, groups - 1) * self.standard_errors
        return self.coefficients[:, None] + np.outer(half_width, [-1, 1])


class _Groups(NamedTuple):
    """All that the likelihood needs of the data."""

    lines: Floats
    """l, as (group, term)."""
    line_covariances: Floats
    """(X'X)^-1, as (group, term, term)."""
    log_determinants: float
    """sum log|X'X|"""
    squares: float
    """The sum of squares about the groups' lines."""
    value_count: int


class _Solution(NamedTuple):
    """The best beta and sigma^2 for one D."""

    criterion: float
    gradient: Floats
    """Of the criterion by the diagonal of D, as (term,)."""
    beta: Floats
    """(term,)"""
    unscaled_covariance: Floats
    """(sum W)^-1, the covariance of beta over sigma^2, as (term, term)."""
    pulls: Floats
    """W (l - beta), as (group, term)."""
    noise_variance: float


def fit_lines(time: Floats, values: Floats, group: Ints, restricted: bool) -> MixedFit:
    """Minimise the criterion over D, for groups that each have at least two different times.

    time, values, group: (value,), with the groups numbered from 0.
    """
    groups = _reduce_to_lines(time, values, group)
    # The optimiser sees the diagonal of D in units of this rough estimate of it.
    scale = groups.lines.var(axis=0) * groups.value_count / groups.squares
    scale += np.linalg.diagonal(groups.line_covariances).mean(axis=0)

    def loss(relative: Floats) -> tuple[float, Floats]:
        solution = _solve(groups, relative * scale, restricted)
        return solution.criterion, solution.gradient * scale

    relative = optimize.minimize(
        loss,
        x0=[1, 1],
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, None)] * len(TERMS),
        options={"ftol": 1e-15, "gtol": 1e-7},
    ).x
    best = _solve(groups, relative * scale, restricted)
    # At a minimum the criterion is flat in log D, or else rises from the bound D = 0.
    slopes = best.gradient * scale
    descent = np.where(relative > 0, np.abs(slopes * relative), -slopes)
    return MixedFit(
        coefficients=best.beta,
        standard_errors=np.sqrt(best.unscaled_covariance.diagonal() * best.noise_variance),
        sd_groups=np.sqrt(relative * scale * best.noise_variance),
        sd_noise=float(np.sqrt(best.noise_variance)),
        predicted_lines=best.beta + best.pulls * relative * scale,
        criterion=float(best.criterion),
        converged=bool(np.all(descent < _CONVERGED_SLOPE)),
    )


def _reduce_to_lines(time: Floats, values: Floats, group: Ints) -> _Groups:
    design = np.c_[np.ones(len(time)), time]
    groups = group.max() + 1
    products = np.zeros((groups, len(TERMS), len(TERMS)))
    lines = np.zeros((groups, len(TERMS)))
    for number in range(groups):
        rows = group == number
        products[number] = design[rows].T @ design[rows]
        lines[number], *_ = np.linalg.lstsq(design[rows], values[rows])
    line_covariances = np.linalg.inv(products)
    squares = float(np.sum((values - np.vecdot(design, lines[group])) ** 2))
    if squares <= _ROUNDING_ERROR * (values @ values):
        raise InputError("the series are straight lines, with no yearly variation to estimate")
    return _Groups(
        lines=lines,
        line_covariances=line_covariances,
        log_determinants=np.linalg.slogdet(products).logabsdet.sum(),
        squares=squares,
        value_count=len(values),
    )


def _solve(groups: _Groups, d: Floats, restricted: bool) -> _Solution:
    """The equations above, for the diagonal `d` of D, as (term,).

    The criterion's gradient by d is the sum over the groups of diag(W) - dof (W (l - beta))^2 / Q,
    less diag(W (sum W)^-1 W) if it is restricted.
    """
    dof = groups.value_count - len(TERMS) if restricted else groups.value_count
    w = np.linalg.inv(groups.line_covariances + np.diag(d))
    unscaled_covariance = np.linalg.inv(w.sum(axis=0))
    beta = unscaled_covariance @ np.matvec(w, groups.lines).sum(axis=0)
    pulls = np.matvec(w, groups.lines - beta)
    q = groups.squares + float(np.sum(pulls * (groups.lines - beta)))

    constant = groups.log_determinants + dof * (1 + np.log(2 * np.pi / dof))
    criterion = constant + dof * np.log(q) - np.linalg.slogdet(w).logabsdet.sum()
    gradients = np.linalg.diagonal(w) - dof * pulls**2 / q
    if restricted:
        criterion -= np.linalg.slogdet(unscaled_covariance).logabsdet
        gradients -= np.linalg.diagonal(w @ unscaled_covariance @ w)
    return _Solution(
        criterion=criterion,
        gradient=gradients.sum(axis=0),
        beta=beta,
        unscaled_covariance=unscaled_covariance,
        pulls=pulls,
        noise_variance=q / dof,
    )
