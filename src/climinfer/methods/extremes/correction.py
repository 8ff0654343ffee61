"""Scaling factors corrected for the noise in estimated signals, with their intervals.

With M the information-weighted cross-products of the signals and U the part of them that is noise,
CSE-I tends to `M^-1 (M - U) b`. The members' spread gives U. The variance of the corrected estimate
is a sandwich: the observed scores with their covariance between sites and from year to year, plus
the spread of the members.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.scaling import Scaling, centred

LEAST_RELIABILITY = 1 / 3
"""Below this share of a signal's information, too little is left to divide by."""
_MOST_NOISE = 0.8


@dataclass(frozen=True)
class Corrected:
    factors: Floats
    errors: Floats
    dofs: Floats
    reliability: Floats
    """The share of the information on each factor that is signal, not noise."""

    @property
    def too_weak(self) -> Bools:
        return self.reliability < LEAST_RELIABILITY

    def with_limits(self, level: float) -> Floats:
        """Estimate, lower and upper limit of each factor; missing where its signal is too weak."""
        half = special.stdtrit(self.dofs, (1 + level) / 2) * self.errors
        result = self.factors[:, None] + np.outer(half, [0, -1, 1])
        return np.where(self.too_weak[:, None], np.nan, result)


def correct(
    observed: Floats,
    signals: Floats,
    fit: Scaling,
    member_errors: Sequence[Floats],
    contrast: Floats,
) -> Corrected:
    """Ensemble j enters signal k with the weight `contrast[k, j]`."""
    valid = ~np.isnan(observed)
    scores, curvatures = gev.location_derivatives(fit.residuals(observed, signals), fit.sites)
    weights = curvatures.sum(axis=1) / valid.sum(axis=1)
    x = centred(signals, valid)
    products = np.einsum("s,sti,stj->ij", weights, x, x)
    noise, pulls = np.zeros_like(products), []
    for errors, share in zip(member_errors, contrast.T, strict=True):
        errors = centred(np.moveaxis(errors, 0, 2), valid)
        pairs = errors.shape[2] * (errors.shape[2] - 1)
        noise += np.outer(share, share) * (weights @ (errors**2).sum(axis=(1, 2))) / pairs
        pulls.append(
            np.tensordot(errors, weights[:, None, None] * x, ((0, 1), (0, 1))) / np.sqrt(pairs)
        )

    # A direction that is nearly all noise is corrected only so far, lest it swamp the others.
    shares, vectors = linalg.eigh(noise, products)
    inverse = vectors / (1 - np.minimum(shares, _MOST_NOISE)) @ vectors.T
    factors = inverse @ products @ fit.factors
    variances, uncertainties = np.array(
        [_weather(x @ row, scores, len(factors)) for row in inverse]
    ).T
    for pull, share in zip(pulls, contrast.T, strict=True):
        part = ((pull @ inverse) ** 2).sum(axis=0) * (share @ factors) ** 2
        variances, uncertainties = variances + part, uncertainties + 2 * part**2 / (len(pull) - 1)
    reliability = (vectors**2).sum(axis=1) / inverse.diagonal()
    return Corrected(factors, np.sqrt(variances), 2 * variances**2 / uncertainties, reliability)


def _weather(weights: Floats, scores: Floats, terms: int) -> tuple[float, float]:
    """The variance of `sum(weights * scores)` under AR(1) scores, and the variance of that
    estimate."""
    years = scores.shape[1]
    crossed = weights.T @ scores
    dof = years - 1 - terms
    memory = np.sum(crossed[:, 1:] * crossed[:, :-1]) / np.sum(crossed**2) * years / (years - 1)
    # Removing a mean and smooth signals lowers the sample autocorrelation by about so much. One
    # below 0 is taken for chance, lest it narrow the interval.
    memory = float(np.clip(memory + (1 + terms) * (1 + 2 * memory) / years, 0, 0.8))
    lags = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    covariance = crossed @ crossed.T / dof
    variance = float(np.sum(covariance * memory**lags))
    by_memory = float(np.sum(covariance * lags * memory ** np.maximum(lags - 1, 0)))
    per_year = np.sum(crossed * (memory**lags @ crossed), axis=0)
    spectrum = np.linalg.eigvalsh(covariance)
    patterns = spectrum.sum() ** 2 / (spectrum @ spectrum)
    return variance, float(
        per_year.var() * years / dof**2 + by_memory**2 * (1 - memory**2) / (dof * patterns)
    )
