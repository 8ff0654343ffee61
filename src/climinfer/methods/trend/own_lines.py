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
    """For one value of each model, whose families are numbered from 0."""
    means = np.bincount(family, values) / np.bincount(family)
    return Variance(means.var(ddof=1) / len(means), len(means) - 1).around(means.mean(), level)
