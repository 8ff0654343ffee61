"""Each model's own line, and Student's t on the families' means of them: climinfer's addition.

The mixed model takes intercept and slope as independent. Anomalies tie the two together, and its
spread of slopes then collapses. A model's own least-squares slope needs no such assumption, nor any
about the yearly noise, which shows in the scatter between models. Student's t on independent groups
holds even if their variances differ (Ibragimov and Mueller 2010), so each family gets one vote.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.shared.variance import Variance
from climinfer.methods.shared.verdicts import Estimate

_LEAST_YEARS_IN_HALF = 3


class Series(NamedTuple):
    """One run."""

    time: Floats
    """Years since the origin, as (year,)."""
    values: Floats
    """(year,)"""


class Line(NamedTuple):
    """The value at the origin, and the change per year."""

    intercept: float
    slope: float


@dataclass(frozen=True)
class FamilyTrend:
    """The models' least-squares lines, and their means with one vote for each family."""

    lines: list[Line]
    """One for each model."""
    intercept: Estimate
    slope: Estimate
    slope_change: Estimate
    """The slope in the second half of the years less that in the first."""


def family_trend(models: Sequence[Sequence[Series]], family: Ints, level: float) -> FamilyTrend:
    """Fit each model's line, and average the lines by `mean_of_families`.

    models: the runs of each model.
    family: (model,), the number of each model's family.
    """
    lines = [least_squares_line(runs) for runs in models]
    intercepts, slopes = np.transpose(lines)
    times = np.concatenate([run.time for runs in models for run in runs])
    middle = (times.min() + times.max()) / 2
    slope_changes = np.array([slope_change(runs, middle) for runs in models])
    return FamilyTrend(
        lines=lines,
        intercept=mean_of_families(intercepts, family, level),
        slope=mean_of_families(slopes, family, level),
        slope_change=mean_of_families(slope_changes, family, level),
    )


def least_squares_line(runs: Sequence[Series]) -> Line:
    """The common slope of a model's runs, each at a level of its own, and their mean intercept:

    slope     = sum((t - run's mean t) y) / sum((t - run's mean t)^2), over all runs and years
    intercept = mean over the runs of (run's mean y - slope * run's mean t)
    """
    offsets = np.concatenate([run.time - run.time.mean() for run in runs])
    values = np.concatenate([run.values for run in runs])
    slope = float(offsets @ values / (offsets @ offsets))
    intercepts = [run.values.mean() - slope * run.time.mean() for run in runs]
    return Line(intercept=float(np.mean(intercepts)), slope=slope)


def slope_change(runs: Sequence[Series], middle: float) -> float:
    """A model's slope after the time `middle` less its slope up to then."""
    return _slope_between(runs, middle, np.inf) - _slope_between(runs, -np.inf, middle)


def _slope_between(runs: Sequence[Series], start: float, end: float) -> float:
    """The slope for start < t <= end, of the runs with enough years there; missing without any."""
    pieces = []
    for run in runs:
        inside = (run.time > start) & (run.time <= end)
        if inside.sum() >= _LEAST_YEARS_IN_HALF:
            pieces.append(Series(run.time[inside], run.values[inside]))
    return least_squares_line(pieces).slope if pieces else np.nan


def mean_of_families(values: Floats, family: Ints, level: float) -> Estimate:
    """mean(m) -+ t sd(m) / sqrt(F), for the means m of F families, with F - 1 degrees of freedom.

    Missing values are left out. The result is missing if fewer than two families remain.

    values, family: (model,), each model's value and the number of its family.
    """
    known = ~np.isnan(values)
    _, family = np.unique(family[known], return_inverse=True)
    means = np.bincount(family, values[known]) / np.bincount(family)
    if len(means) < 2:
        return Estimate(np.nan, np.nan, np.nan)
    return Variance(means.var(ddof=1) / len(means), len(means) - 1).around(means.mean(), level)
