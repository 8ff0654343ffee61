"""Scaling factors corrected for the noise in estimated signals, with their variances.

Wang et al. (2020) describe this bias in section 3.4.1 and leave it uncorrected; what follows is
climinfer's addition. It uses the terms of `scaling.Linearisation`: scores S, information I and
centred signals x. If x holds an error e, the observations respond to x - e alone, and CSE-I gives

    b_I = b + M^-1 (sum x S - sum I x e' b),    M = sum I x x',

where the sums are over sites and years. The mean of sum I x e' is U = E[sum I e e'], the part of M
that is noise, so b_I tends to M^-1 (M - U) b. The members' spread gives U, and the corrected
estimate is

    b_c = (M - U)^-1 M b_I.

Its error has two independent parts: (M - U)^-1 sum x S from the observed weather, and the
fluctuation of -(M - U)^-1 sum I x e' b from the weather that is left in each ensemble's signal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes.scaling import ScalingFit, about_means, centred, linearise
from climinfer.methods.extremes.signals import EnsembleFit
from climinfer.methods.extremes.weather import weather_variance
from climinfer.methods.shared.variance import Variance, summed

LEAST_RELIABILITY = 1 / 3
"""Below this share of a signal's information, too little is left to divide by."""
_MOST_NOISE = 0.8
"""A direction that is nearly all noise is corrected only so far, lest it swamp the others."""


class EnsembleNoise(NamedTuple):
    """The weather that is left in one ensemble's signal, member by member.

    The members' cross-products sum to the covariance of the errors.
    """

    weights: Floats
    """The ensemble's weight in each signal, as (signal,)."""
    signal_errors: Floats
    """How a member's weather moves the ensemble's signal, as (member, site, year)."""
    factor_errors: Floats
    """How it moves the corrected factors, as (member, signal)."""


@dataclass(frozen=True)
class CorrectedFit:
    """The corrected factors, with the sources of their error."""

    factors: Floats
    """b_c, as (signal,)."""
    reliability: Floats
    """The share of the information on each factor that is not noise, as (signal,)."""
    weather_variances: list[Variance]
    """What the observed weather adds to the variance of each factor."""
    ensemble_noise: list[EnsembleNoise]
    site_noise: Floats
    """Each site's part of U, as (site, signal, signal)."""

    @property
    def too_weak(self) -> Bools:
        return self.reliability < LEAST_RELIABILITY

    def variance(self, signal: int, size: float = 1, averaging: Floats | None = None) -> Variance:
        """The variance of the signal's factor times `size`, from the weather and each ensemble.

        If the size is itself sum(averaging * signal), with `averaging` as (site, year), its error
        counts too: d(b size) = size db + b d(size). The two terms partly cancel, since a signal
        that is too large gets a factor that is too small.
        """
        variances = [self.weather_variances[signal].times(size**2)]
        for noise in self.ensemble_noise:
            errors = size * noise.factor_errors[:, signal]
            if averaging is not None:
                averaged_errors = (noise.signal_errors * averaging).sum(axis=(1, 2))
                errors += self.factors[signal] * noise.weights[signal] * averaged_errors
            variances.append(Variance(float(errors @ errors), len(errors) - 1))
        return summed(variances)

    def estimates(self, level: float) -> Floats:
        """Each factor with its Student's t limits, as (signal, point); NaN if it is too weak."""
        estimates = [
            self.variance(signal).around(factor, level)
            for signal, factor in enumerate(self.factors)
        ]
        return np.where(self.too_weak[:, None], np.nan, estimates)


def correct(
    observed: Floats,
    signals: Floats,
    csei: ScalingFit,
    ensembles: Sequence[EnsembleFit],
    contrast: Floats,
) -> CorrectedFit:
    """b_c = (M - U)^-1 M b_I, and its errors. Without ensembles U is 0, and b_c is CSE-I.

    An ensemble with the weights c in the signals, and the member errors d[r], adds
    c c' sum I d[r]^2 to U, summed over members, sites and years. Its member r moves the factors by
    -(c' b_c) (M - U)^-1 sum I x d[r].

    observed: (site, year). signals: (site, year, signal).
    contrast: the weight of each ensemble in each signal, as (signal, ensemble).
    """
    valid, scores, information, x = linearise(observed, signals, csei)
    weighted_x = information[:, None, None] * x
    products = np.einsum("sti,stj->ij", weighted_x, x)  # M

    member_errors = [ensemble.member_errors() for ensemble in ensembles]
    site_noise = np.zeros((len(x), *products.shape))
    overlaps = []  # For each ensemble sum I x d[r], as (member, signal).
    for errors, weights in zip(member_errors, contrast.T, strict=True):
        centred_errors = centred(np.moveaxis(errors, 0, 2), valid)
        site_squares = information * (centred_errors**2).sum(axis=(1, 2))
        site_noise += site_squares[:, None, None] * np.outer(weights, weights)
        overlaps.append(np.tensordot(centred_errors, weighted_x, ((0, 1), (0, 1))))

    inverse, reliability = _invert_without_noise(products, site_noise.sum(axis=0))
    factors = inverse @ products @ csei.factors

    # A gap has a score of 0, so its weight is free. Continuing the signal keeps the weights smooth.
    gapless_x = about_means(signals, valid)
    scores_with_gaps = np.where(valid, scores, np.nan)
    ensemble_scores = [ensemble.derivatives.scores for ensemble in ensembles]
    weather_variances = [
        weather_variance(gapless_x @ row, scores_with_gaps, weighted_x, ensemble_scores)
        for row in inverse
    ]
    ensemble_noise = [
        EnsembleNoise(
            weights=weights,
            signal_errors=errors,
            factor_errors=-(weights @ factors) * overlap @ inverse,
        )
        for weights, errors, overlap in zip(contrast.T, member_errors, overlaps, strict=True)
    ]
    return CorrectedFit(
        factors=factors,
        reliability=reliability,
        weather_variances=weather_variances,
        ensemble_noise=ensemble_noise,
        site_noise=site_noise,
    )


def _invert_without_noise(products: Floats, noise: Floats) -> tuple[Floats, Floats]:
    """(M - U)^-1, and the reliability of each factor k, which is M^-1[k,k] / (M - U)^-1[k,k].

    The solutions of U v = share M v, scaled to V' M V = 1, give M^-1 = V V' and
    (M - U)^-1 = V diag(1 / (1 - share)) V'. Each share is capped at `_MOST_NOISE`.

    products, noise: M and U, as (signal, signal).
    """
    noise_shares, directions = linalg.eigh(noise, products)
    inverse = directions / (1 - np.minimum(noise_shares, _MOST_NOISE)) @ directions.T
    reliability = (directions**2).sum(axis=1) / inverse.diagonal()
    return inverse, reliability
