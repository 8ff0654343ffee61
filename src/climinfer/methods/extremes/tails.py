"""The law of a region's extremes, for return levels and periods.

The paper's penalty draws each site's shape towards +0.1. That hardly moves the scaling factors, but
it sets the tail. Here the shape is unpenalised and the same at all sites: the mean of their
L-skewnesses gives it, and each site's first two L-moments give its location and scale (Hosking and
Wallis 1997). A jackknife over blocks of years, which drops each block at all sites at once, gives
the bias and the covariance of the regional means, whatever the dependence between sites.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.methods.extremes import gev

_BLOCKS = 20
_SHAPES = np.linspace(-1.5, 0.9, 1200)
_SKEWNESSES = 2 * (3**_SHAPES - 1) / (2**_SHAPES - 1) - 3


class Law(NamedTuple):
    """GEV parameters, each an array over sites or over draws."""

    location: Floats
    scale: Floats
    shape: Floats

    @classmethod
    def of_moments(cls, mean: Floats, spread: Floats, skewness: Floats) -> Self:
        """From the first two L-moments and the L-skewness."""
        shape = np.interp(skewness, _SKEWNESSES, _SHAPES)
        shape = np.where(np.abs(shape) < 1e-7, 1e-7, shape)
        gamma = special.gamma(1 - shape)
        scale = spread * shape / ((2**shape - 1) * gamma)
        return cls(mean - scale * (gamma - 1) / shape, scale, shape)

    def level(self, period: float) -> Floats:
        """The value that is passed once in so many years."""
        gumbel = np.array(-np.log(-np.log1p(-1 / period)))
        return self.location + self.scale * gev.from_gumbel(gumbel, self.shape)

    def period(self, level: Floats) -> Floats:
        """Infinite beyond the upper end of the law."""
        with np.errstate(divide="ignore", over="ignore"):
            rate = np.exp(-gev.reduced((level - self.location) / self.scale, self.shape))
            return 1 / np.abs(np.expm1(-rate))


@dataclass(frozen=True)
class Tails:
    mean: Floats
    spread: Floats
    """Each site's second L-moment."""
    skewness: float
    deviations: Floats
    """The jackknife's, as (block, 3): of the mean in units of the spread, the log of the spread and
    the skewness. Their cross-products are the covariance."""

    @classmethod
    def fitted(cls, values: Floats) -> Self:
        """To (site, year) values with the change of climate taken out."""
        mean, spread, skewness = l_moments(values)
        years = np.flatnonzero(~np.isnan(values).all(axis=0))
        blocks = np.array_split(years, min(_BLOCKS, len(years)))
        moved = np.empty((len(blocks), 3))
        for row, block in zip(moved, blocks, strict=True):
            rest = l_moments(np.delete(values, block, axis=1))
            changes = (rest[0] - mean) / spread, np.log(rest[1] / spread), rest[2] - skewness
            row[:] = np.nanmean(changes, axis=1)
        _, spread_bias, skewness_bias = (len(blocks) - 1) * moved.mean(axis=0)
        return cls(
            mean,
            spread * np.exp(-spread_bias),
            float(np.nanmean(skewness) - skewness_bias),
            (moved - moved.mean(axis=0)) * np.sqrt(1 - 1 / len(blocks)),
        )

    @property
    def law(self) -> Law:
        """At each site."""
        return Law.of_moments(self.mean, self.spread, np.full(len(self.mean), self.skewness))

    def draws(self, weights: Floats, count: int, random: np.random.Generator) -> Law:
        """Laws that the data allow for a weighted mean of the sites, with Student's t errors."""
        dof = len(self.deviations) - 1
        errors = random.standard_normal((count, len(self.deviations))) @ self.deviations
        by_mean, by_spread, by_skewness = errors.T * np.sqrt(dof / random.chisquare(dof, count))
        spread = weights @ self.spread
        return Law.of_moments(
            weights @ self.mean + spread * by_mean,
            spread * np.exp(by_spread),
            self.skewness + by_skewness,
        )


def l_moments(values: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, the second L-moment and the L-skewness of each row, which may have gaps."""
    mean = np.nanmean(values, axis=1)
    ordered = np.nan_to_num(np.sort(values, axis=1) - mean[:, None])
    count, rank = (~np.isnan(values)).sum(axis=1, keepdims=True), np.arange(values.shape[1])
    first = np.sum(ordered * rank / (count * (count - 1)), axis=1)
    second = np.sum(ordered * rank * (rank - 1) / (count * (count - 1) * (count - 2)), axis=1)
    spread = np.where(first > 0, 2 * first, np.nan)
    return mean, spread, 6 * (second - first) / spread
