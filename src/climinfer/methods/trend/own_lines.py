"""Each model's own line, and Student's t on the families' means of them.

The mixed model takes intercept and slope as independent. Anomalies tie the two together, and its
spread of slopes then collapses. A model's own least-squares slope needs no such assumption, nor any
about the yearly noise, which shows in the scatter between models. Student's t on independent groups
holds even if their variances differ (Ibragimov and Mueller 2010), so each family gets one vote.
"""

from collections.abc import Sequence

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.shared.variance import Variance
from climinfer.methods.shared.verdicts import Estimate


def own_line(times: Sequence[Floats], values: Sequence[Floats]) -> tuple[float, float]:
    """The mean intercept and the common slope of a model's runs, each at a level of its own."""
    offsets = np.concatenate([time - time.mean() for time in times])
    slope = float(offsets @ np.concatenate(values) / (offsets @ offsets))
    levels = [run.mean() - slope * time.mean() for time, run in zip(times, values, strict=True)]
    return float(np.mean(levels)), slope


def mean_of_families(values: Floats, family: Ints, level: float) -> Estimate:
    """For one value of each model, with the number of its family. Missing values are left out."""
    known = ~np.isnan(values)
    family = np.unique(family[known], return_inverse=True)[1]
    means = np.bincount(family, values[known]) / np.bincount(family)
    if len(means) < 2:
        return Estimate(np.nan, np.nan, np.nan)
    return Variance(means.var(ddof=1) / len(means), len(means) - 1).around(means.mean(), level)


def slopes_of_halves(times: Sequence[Floats], values: Sequence[Floats], middle: float) -> Floats:
    """A model's slope before and after `middle`; missing where no run has three years there."""
    slopes = np.full(2, np.nan)
    for half in (0, 1):
        inside = [(time > middle) == half for time in times]
        runs = [(t[k], v[k]) for t, v, k in zip(times, values, inside, strict=True) if k.sum() > 2]
        if runs:
            slopes[half] = own_line(*zip(*runs, strict=True))[1]
    return slopes
