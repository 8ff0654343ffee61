"""What a signal has done to return levels and return periods between two periods.

A signal moves site s by `shift[s] = b (mean of x after - mean of x before)`. A shift fit adds that
to every return level, and a scale fit multiplies every level by its exponential. The limits of a
return period come from joint draws of the shift and of the law in `tails`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes.attribution import Attribution
from climinfer.methods.extremes.tails import Law, Tails
from climinfer.methods.shared.variance import Variance
from climinfer.methods.shared.verdicts import Estimate

_DRAWS = 4000


@dataclass(frozen=True)
class Changes:
    """All is as in `Attribution`: minima are negated, and a scale fit has taken logarithms."""

    attribution: Attribution
    areas: Floats
    """Each site's share of the region."""
    before: Bools
    after: Bools
    """The years of the two periods."""
    period: float
    """The event's return period in the earlier one."""
    level: float
    scaled: bool = False
    sign: int = 1

    @cached_property
    def differencing(self) -> Floats:
        """The weights of the years in a change."""
        return self.after / self.after.sum() - self.before / self.before.sum()

    @cached_property
    def signal_changes(self) -> Floats:
        """As (site, signal)."""
        return self.differencing @ self.attribution.signals

    @cached_property
    def shifts(self) -> Floats:
        """As (site, signal)."""
        return self.signal_changes * self.attribution.best_factors

    @cached_property
    def tails(self) -> Tails:
        """Of the extremes in the climate of the earlier period, in their own units."""
        response = self.attribution.signals @ self.attribution.best_factors
        values = self.attribution.observed - response + response[:, self.before].mean(1)[:, None]
        return Tails.fitted(self.sign * np.exp(self.sign * values) if self.scaled else values)

    def level_changes(self, law: Law, shift: Floats) -> Floats:
        """Of the event's level, with the sign of the data."""
        if self.scaled:
            return self.sign * law.level(self.period) * np.expm1(self.sign * shift)
        return self.sign * shift

    def later_periods(self, law: Law, shift: Floats) -> Floats:
        level = law.level(self.period)
        return law.period(level * np.exp(-self.sign * shift) if self.scaled else level - shift)

    def mean_level_change(self, signal: int, random: np.random.Generator) -> Estimate:
        """The area mean."""
        law, shifts = self.tails.law, self.shifts[:, signal]
        change = float(self.areas @ self.level_changes(law, shifts))
        if not self.attribution.correctable[signal]:
            return Estimate(change, np.nan, np.nan)
        if not self.scaled:
            return self._variance(signal, self.areas).around(change, self.level)
        # One site with the mean law and this shift has the same change as the area.
        levels = self.areas * law.level(self.period)
        shift = self.sign * np.log1p(self.sign * change / levels.sum())
        errors = self._variance(signal, levels / levels.sum()).draws(_DRAWS, random)
        laws = self.tails.draws(self.areas, _DRAWS, random)
        return self._with_limits(change, self.level_changes(laws, shift + errors))

    def median_later_period(self, signal: int, random: np.random.Generator) -> Estimate:
        """At the site where it is the median."""
        shifts = self.shifts[:, signal]
        periods = self.later_periods(self.tails.law, shifts)
        site = np.argsort(periods)[(len(periods) - 1) // 2]
        if not self.attribution.correctable[signal]:
            return Estimate(periods[site], np.nan, np.nan)
        # Which site is the median depends on all of them, so the signal's error is their mean's.
        variance = self._variance(signal, self.areas, self.signal_changes[site, signal])
        laws = self.tails.draws(np.arange(len(periods)) == site, _DRAWS, random)
        draws = self.later_periods(laws, shifts[site] + variance.draws(_DRAWS, random))
        return self._with_limits(periods[site], draws)

    def shape(self, random: np.random.Generator) -> Estimate:
        draws = self.tails.draws(self.areas, _DRAWS, random).shape
        return self._with_limits(self.tails.law.shape[0], draws)

    def _variance(self, signal: int, weights: Floats, size: float | None = None) -> Variance:
        """Of a weighted mean of the shifts, or of one as large as the factor times `size`."""
        assert self.attribution.corrected
        size = float(weights @ self.signal_changes[:, signal]) if size is None else size
        averaging = np.outer(weights, self.differencing)
        return self.attribution.corrected.variance(signal, size, averaging)

    def _with_limits(self, value: float, draws: Floats) -> Estimate:
        # No interpolation, since a return period can be infinite.
        shares = [(1 - self.level) / 2, (1 + self.level) / 2]
        return Estimate(value, *np.quantile(draws, shares, method="nearest"))
