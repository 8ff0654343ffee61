"""A line with an independent random intercept and slope for each group."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError


@dataclass(frozen=True)
class Lines:
    coefficients: Floats
    """Intercept and slope."""
    errors: Floats
    spreads: Floats
    """Standard deviations of the groups' intercepts and slopes, and of the residuals."""
    own: Floats
    """Each group's predicted intercept and slope."""
    criterion: float
    """Minus twice the restricted or plain log-likelihood."""
    converged: bool

    def intervals(self, level: float) -> Floats:
        """As (coefficient, end), from Student's t with one degree fewer than there are groups."""
        half = special.stdtrit(len(self.own) - 1, (1 + level) / 2) * self.errors
        return self.coefficients[:, None] + np.outer(half, [-1, 1])


def fit_lines(time: Floats, values: Floats, group: Ints, restricted: bool) -> Lines:
    """Each group enters through its own least-squares line, which needs two different times."""
    design = np.c_[np.ones(len(time)), time]
    members = [group == k for k in range(group.max() + 1)]
    products = np.array([design[own].T @ design[own] for own in members])
    unscaled = np.linalg.inv(products)
    lines = np.array([np.linalg.lstsq(design[own], values[own])[0] for own in members])
    within = float(np.sum((values - np.vecdot(design, lines[group])) ** 2))
    if within <= 1e-20 * (values @ values):
        raise InputError("the series are straight lines, with no yearly variation to estimate")
    dof = len(values) - 2 * restricted
    constant = np.linalg.slogdet(products)[1].sum() + dof * (1 + np.log(2 * np.pi / dof))
    scale = lines.var(axis=0) * len(values) / within + unscaled.diagonal(0, 1, 2).mean(axis=0)

    def solved(relative: Floats) -> tuple[float, Floats, Floats, Floats, float]:
        precisions = np.linalg.inv(unscaled + np.diag(relative * scale))
        covariance = np.linalg.inv(precisions.sum(axis=0))
        mean = covariance @ np.matvec(precisions, lines).sum(axis=0)
        pulls = np.matvec(precisions, lines - mean)
        squares = within + float(np.sum(pulls * (lines - mean)))
        criterion = constant + dof * np.log(squares) - np.linalg.slogdet(precisions)[1].sum()
        slope = precisions.diagonal(0, 1, 2) - dof * pulls**2 / squares
        if restricted:
            criterion -= np.linalg.slogdet(covariance)[1]
            slope -= (precisions @ covariance @ precisions).diagonal(0, 1, 2)
        return (
            criterion,
            slope.sum(axis=0) * scale,
            np.c_[mean, covariance.diagonal()],
            pulls,
            squares / dof,
        )

    best = optimize.minimize(
        lambda relative: solved(relative)[:2],
        [1, 1],
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, None)] * 2,
        options={"ftol": 1e-15, "gtol": 1e-7},
    )
    criterion, slope, fixed, pulls, variance = solved(best.x)
    return Lines(
        fixed[:, 0],
        np.sqrt(fixed[:, 1] * variance),
        np.sqrt(np.r_[best.x * scale, 1] * variance),
        fixed[:, 0] + pulls * best.x * scale,
        float(criterion),
        bool(np.all(np.where(best.x > 0, np.abs(slope * best.x), -slope) < 1e-2)),
    )
