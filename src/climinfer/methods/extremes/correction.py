"""Scaling factors corrected for the noise in estimated signals, with their variances.

With M the information-weighted cross-products of the signals and U the part of them that is noise,
CSE-I tends to `M^-1 (M - U) b`. The members' spread gives U, and the corrected estimate is
`(M - U)^-1 M` times that of CSE-I. Its error has two independent parts: the observed weather, and
the weather that is left in each ensemble's signal.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.scaling import Scaling, about_means, centred
from climinfer.methods.extremes.signals import Smoothed
from climinfer.methods.extremes.weather import weather_variance
from climinfer.methods.shared.variance import Variance, summed

LEAST_RELIABILITY = 1 / 3
"""Below this share of a signal's information, too little is left to divide by."""
_MOST_NOISE = 0.8


@dataclass(frozen=True)
class Corrected:
    factors: Floats
    reliability: Floats
    """The share of the information on each factor that is signal, not noise."""
    weather: list[Variance]
    """What the observed weather adds to the variance of each factor."""
    influences: list[Floats]
    """For each ensemble, how a member's weather moves the factors, as (member, signal)."""
    signal_errors: list[Floats]
    """For each ensemble, how a member's weather moves its signal, as (member, site, year)."""
    contrast: Floats
    """The weight of each ensemble in each signal, as (signal, ensemble)."""
    site_noise: Floats
    """Each site's part of U, as (site, signal, signal)."""

    @property
    def too_weak(self) -> Bools:
        return self.reliability < LEAST_RELIABILITY

    def variance(self, signal: int, size: float = 1, averaging: Floats | None = None) -> Variance:
        """That of the signal's factor times `size`.

        If the size is `sum(averaging * signal)` over (site, year), its own error counts too. That
        partly cancels the factor's, since a signal that is too large gets a factor that is too
        small.
        """
        parts = [self.weather[signal].times(size**2)]
        for influence, errors, share in zip(
            self.influences, self.signal_errors, self.contrast[signal], strict=True
        ):
            by_member = size * influence[:, signal]
            if averaging is not None:
                by_member += self.factors[signal] * share * (errors * averaging).sum(axis=(1, 2))
            parts.append(Variance(float(by_member @ by_member), len(by_member) - 1))
        return summed(parts)

    def with_limits(self, level: float) -> Floats:
        """Estimate, lower and upper limit of each factor; missing where its signal is too weak."""
        limits = [self.variance(k).around(factor, level) for k, factor in enumerate(self.factors)]
        return np.where(self.too_weak[:, None], np.nan, limits)


def correct(
    observed: Floats, signals: Floats, fit: Scaling, ensembles: Sequence[Smoothed], contrast: Floats
) -> Corrected:
    """Without ensembles, the signals are taken as exact and CSE-I gets its variance.

    observed: (site, year). signals: (site, year, signal). contrast: (signal, ensemble).
    """
    valid = ~np.isnan(observed)
    scores, curvatures = gev.location_derivatives(fit.residuals(observed, signals), fit.sites)
    information = curvatures.sum(axis=1) / valid.sum(axis=1)
    x = centred(signals, valid)
    weighted = information[:, None, None] * x
    products = np.einsum("sti,stj->ij", weighted, x)

    site_noise, pulls = np.zeros((len(x), *products.shape)), []
    signal_errors = [ensemble.member_errors() for ensemble in ensembles]
    for errors, share in zip(signal_errors, contrast.T, strict=True):
        errors = centred(np.moveaxis(errors, 0, 2), valid)
        squares = information * (errors**2).sum(axis=(1, 2))
        site_noise += squares[:, None, None] * np.outer(share, share)
        pulls.append(np.tensordot(errors, weighted, ((0, 1), (0, 1))))

    # A direction that is nearly all noise is corrected only so far, lest it swamp the others.
    noise_shares, directions = linalg.eigh(site_noise.sum(axis=0), products)
    inverse = directions / (1 - np.minimum(noise_shares, _MOST_NOISE)) @ directions.T
    factors = inverse @ products @ fit.factors

    # A gap has a score of 0, so its weight is free. Continuing the signal keeps the weights smooth.
    gapless = about_means(signals, valid)
    present = np.where(valid, scores, np.nan)
    members = [ensemble.scores for ensemble in ensembles]
    return Corrected(
        factors,
        (directions**2).sum(axis=1) / inverse.diagonal(),
        [weather_variance(gapless @ row, present, weighted, members) for row in inverse],
        [
            -(share @ factors) * pull @ inverse
            for pull, share in zip(pulls, contrast.T, strict=True)
        ],
        signal_errors,
        contrast,
        site_noise,
    )
