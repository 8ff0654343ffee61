"""The law of a region's extremes, for return levels and periods. This is climinfer's addition.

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

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.extremes import gev

_JACKKNIFE_BLOCKS = 20
_SHAPES = np.linspace(-1.5, 0.9, 1200)
_SKEWNESSES = 2 * (3**_SHAPES - 1) / (2**_SHAPES - 1) - 3
"""The GEV's L-skewness at each of the shapes, as a table to invert."""
_LEAST_SHAPE = 1e-7
"""Stands in for a shape nearer to 0, at which the formulas are 0 / 0."""


class LMoments(NamedTuple):
    """The first three L-moments, each an array over sites or over draws."""

    mean: Floats
    """l1"""
    spread: Floats
    """l2"""
    skewness: Floats
    """t3 = l3 / l2"""


def l_moments(values: Floats) -> LMoments:
    """The unbiased sample L-moments of each row of (site, year) values, which may have gaps.

    Let y[0] <= ... <= y[n-1] be a row's values less their mean. Then l2 = 2 b1 and
    l3 = 6 (b2 - b1), with the probability-weighted moments

        b1 = sum_j y[j] j / (n (n - 1)),    b2 = sum_j y[j] j (j - 1) / (n (n - 1) (n - 2)).

    A constant row has no spread or skewness.
    """
    mean = np.nanmean(values, axis=1)
    y = np.nan_to_num(np.sort(values, axis=1) - mean[:, None])  # Gaps sort last, and add nothing.
    n = (~np.isnan(values)).sum(axis=1, keepdims=True)
    j = np.arange(values.shape[1])
    b1 = np.sum(y * j / (n * (n - 1)), axis=1)
    b2 = np.sum(y * j * (j - 1) / (n * (n - 1) * (n - 2)), axis=1)
    spread = np.where(b1 > 0, 2 * b1, np.nan)
    return LMoments(mean=mean, spread=spread, skewness=6 * (b2 - b1) / spread)


class Law(NamedTuple):
    """GEV parameters, each an array over sites or over draws."""

    location: Floats
    scale: Floats
    shape: Floats

    @classmethod
    def of_moments(cls, mean: Floats, spread: Floats, skewness: Floats) -> Self:
        """The GEV that has the L-moments l1, l2 and t3 (Hosking and Wallis 1997). It solves

        t3 = 2 (3^xi - 1) / (2^xi - 1) - 3,
        l2 = sigma (2^xi - 1) Gamma(1 - xi) / xi,
        l1 = mu + sigma (Gamma(1 - xi) - 1) / xi.
        """
        xi = np.interp(skewness, _SKEWNESSES, _SHAPES)
        xi = np.where(np.abs(xi) < _LEAST_SHAPE, _LEAST_SHAPE, xi)
        gamma = special.gamma(1 - xi)
        sigma = spread * xi / ((2**xi - 1) * gamma)
        return cls(location=mean - sigma * (gamma - 1) / xi, scale=sigma, shape=xi)

    def return_level(self, period: float) -> Floats:
        """The value that is passed once in `period` years, F^-1(1 - 1 / period)."""
        gumbel = np.array(-np.log(-np.log1p(-1 / period)))
        return self.location + self.scale * gev.from_gumbel(gumbel, self.shape)

    def return_period(self, value: Floats) -> Floats:
        """1 / (1 - F(value)) in years, which is infinite beyond the upper end of the law."""
        with np.errstate(divide="ignore", over="ignore"):
            gumbel = gev.to_gumbel((value - self.location) / self.scale, self.shape)
            log_cdf = -np.exp(-gumbel)
            return 1 / np.abs(np.expm1(log_cdf))


@dataclass(frozen=True)
class Tails:
    """The L-moments of a region whose sites share one shape, with their sampling error."""

    mean: Floats
    """l1, as (site,)."""
    spread: Floats
    """l2, as (site,)."""
    skewness: float
    """t3, for all sites."""
    deviations: Floats
    """The jackknife's deviations, as (block, 3): of l1 in units of l2, of log l2, and of t3, each
    as a mean over the sites. Their cross-products sum to the covariance of those three means."""

    @property
    def law(self) -> Law:
        """The GEV at each site."""
        return Law.of_moments(self.mean, self.spread, np.full(len(self.mean), self.skewness))

    @property
    def regional_shape(self) -> float:
        """The GEV shape xi, which is the same at every site."""
        xi_by_site = self.law.shape
        return float(xi_by_site[0])

    def draws(self, weights: Floats, count: int, random: np.random.Generator) -> Law:
        """So many laws that the data allow for a mean of the sites with the (site,) weights.

        The three errors are multivariate Student's t, with the jackknife's covariance.
        """
        blocks = len(self.deviations)
        dof = blocks - 1
        normal_errors = random.standard_normal((count, blocks)) @ self.deviations
        t_factors = np.sqrt(dof / random.chisquare(dof, count))
        mean_errors, log_spread_errors, skewness_errors = normal_errors.T * t_factors
        spread = weights @ self.spread
        return Law.of_moments(
            mean=weights @ self.mean + spread * mean_errors,
            spread=spread * np.exp(log_spread_errors),
            skewness=self.skewness + skewness_errors,
        )


def fit_tails(values: Floats) -> Tails:
    """Regional L-moments of (site, year) values from which the change of climate has been removed.

    Let d[k] be the change in a statistic when block k of the n blocks of years is dropped. The
    jackknife's bias is (n - 1) mean(d), and is taken off log l2 and t3. Its deviations are
    (d - mean(d)) sqrt(1 - 1 / n).
    """
    moments = l_moments(values)
    years = np.flatnonzero(~np.isnan(values).all(axis=0))
    blocks = np.array_split(years, min(_JACKKNIFE_BLOCKS, len(years)))
    n = len(blocks)
    changes = np.array([_change_without(block, values, moments) for block in blocks])
    _, log_spread_bias, skewness_bias = (n - 1) * changes.mean(axis=0)
    return Tails(
        mean=moments.mean,
        spread=moments.spread * np.exp(-log_spread_bias),
        skewness=float(np.nanmean(moments.skewness) - skewness_bias),
        deviations=(changes - changes.mean(axis=0)) * np.sqrt(1 - 1 / n),
    )


def _change_without(years: Ints, values: Floats, moments: LMoments) -> Floats:
    """How dropping these years changes l1 (in units of l2), log l2 and t3, as regional means."""
    remaining = l_moments(np.delete(values, years, axis=1))
    site_changes = [
        (remaining.mean - moments.mean) / moments.spread,
        np.log(remaining.spread / moments.spread),
        remaining.skewness - moments.skewness,
    ]
    return np.nanmean(site_changes, axis=1)
