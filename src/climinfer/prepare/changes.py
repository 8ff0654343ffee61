"""Trends and differences between periods, as weights on the steps of each cell, and their errors.

Both are linear: statistic[cell] = sum_t weights[t, cell] x[t, cell]. The weights are found once,
from the observations' dates, gaps and errors, and are then applied to every simulation and control
segment. Each is thereby sampled like the observations.
"""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats, ratio
from climinfer.core.errors import InputError

_LEAST_VALUES_FOR_A_TREND = 3
_PENTAD_YEARS = 5
_LEAST_PENTADS = 4


class TrendError(NamedTuple):
    """The error variance of one series's trend, and the degrees of freedom of that estimate."""

    variance: float
    dof: float


def slope_weights(years: Floats, precisions: Floats) -> Floats:
    """The weights that give the weighted least-squares trend per year (Lewis 2013, section 5b).

        weights[t] = p[t] (year[t] - centre) / sum_s p[s] (year[s] - centre)^2
        centre = sum_s p[s] year[s] / sum_s p[s]

    years: (step,).
    precisions: p, (step, cell): 1 / error^2, and 0 where nothing is observed.
    Returns (step, cell), missing for a cell with fewer than three observations.
    """
    centres = ratio(years @ precisions, precisions.sum(axis=0))
    offsets = years[:, None] - centres
    enough = (precisions > 0).sum(axis=0) >= _LEAST_VALUES_FOR_A_TREND
    return ratio(precisions * offsets, (precisions * offsets**2).sum(axis=0), enough)


def difference_weights(before: Bools, after: Bools) -> Floats:
    """The weights that give each cell's mean over the steps `after`, less that over those `before`.

    This is `core.arrays.change_weights` for many cells, each with gaps of its own.

    before, after: (step, cell).
    Returns (step, cell), missing for a cell that has no step in one of the two.
    """

    def mean_weights(inside: Bools) -> Floats:
        return ratio(inside.astype(float), inside.sum(axis=0).astype(float))

    return mean_weights(after) - mean_weights(before)


def weighted_sums(weights: Floats, values: Floats) -> Floats:
    """sum_t weights[t, cell] values[run, t, cell], as (run, cell).

    A value may be missing where its weight is 0.
    """
    return np.where(weights == 0, 0, weights * values).sum(axis=1)


def trend_error(years: Floats, values: Floats, errors: Floats) -> TrendError:
    """The error of a trend, from the scatter of non-overlapping pentads about their line.

    Successive values may be running means, whose errors are far from independent, so Lewis (2013,
    section 5b) takes the error from pentads that do not overlap. Here a pentad is the mean of the
    valid steps in five years, counted from the first, and its weight w is one over the mean of
    their squared errors. A line is fitted to the n pentads by weighted least squares, and

        variance = (sum w residual^2 / (n - 2)) / sum w (year - centre)^2,   dof = n - 2,

    where the centre is the weighted mean year. So only the errors' relative sizes matter.

    years, values, errors: (step,). With fewer than three values there is no trend, and the variance
    is missing. Otherwise, fewer than four pentads raise an InputError.
    """
    valid = ~np.isnan(values)
    if valid.sum() < _LEAST_VALUES_FOR_A_TREND:
        return TrendError(variance=np.nan, dof=np.inf)
    years = years[valid]
    # The slack keeps a step at the very start of a pentad from being rounded into the one before.
    elapsed_pentads = (years - years[0] + 1e-6) // _PENTAD_YEARS
    pentads, pentad_of_step = np.unique(elapsed_pentads, return_inverse=True)
    if len(pentads) < _LEAST_PENTADS:
        raise InputError("the error of a trend needs at least four pentads")

    def pentad_means(series: Floats) -> Floats:
        return np.bincount(pentad_of_step, series) / np.bincount(pentad_of_step)

    pentad_years = pentad_means(years)
    line, covariance = np.polyfit(
        pentad_years - pentad_years.mean(),
        pentad_means(values[valid]),
        deg=1,
        w=pentad_means(errors[valid] ** 2) ** -0.5,  # `polyfit` squares these.
        cov=True,
    )
    slope_variance, _intercept_variance = np.diag(covariance)
    return TrendError(variance=float(slope_variance), dof=len(pentads) - len(line))
