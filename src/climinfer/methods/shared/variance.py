"""Estimated variances, and the intervals and tests that follow from them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.core.intervals import critical_value, satterthwaite_dof
from climinfer.methods.shared.verdicts import Estimate


class Variance(NamedTuple):
    """An estimated variance, with the degrees of freedom of Student's t that go with it."""

    value: float
    dof: float

    def times(self, factor: float) -> "Variance":
        return Variance(self.value * factor, self.dof)

    def half_width(self, level: float) -> float:
        return float(critical_value(level, self.dof) * np.sqrt(self.value))

    def around(self, value: float, level: float) -> Estimate:
        half = self.half_width(level)
        return Estimate(value, value - half, value + half)

    def draws(self, count: int, random: np.random.Generator) -> Floats:
        """Random errors: the standard error times draws of Student's t."""
        return np.sqrt(self.value) * random.standard_t(min(self.dof, 1e6), count)

    def p_value(self, departure: float) -> float:
        """That of the two-sided t test of a departure from 0."""
        return float(2 * special.stdtr(self.dof, -abs(departure) / np.sqrt(self.value)))


def summed(parts: Iterable[Variance]) -> Variance:
    """The variance of a sum of independent errors, with Satterthwaite's degrees of freedom."""
    terms = list(parts)
    total = float(np.sum([term.value for term in terms]))
    return Variance(total, float(satterthwaite_dof(*terms)) if total else np.inf)
