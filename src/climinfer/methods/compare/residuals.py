"""Checks of the assumptions behind the tests: white and Gaussian noise.

Throughout, a fit has N residual vectors e[t] of S components, and C0 = sum of e[t] e[t]' / N.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.compare.nested import Fit


class LjungBox(NamedTuple):
    statistic: float
    p_value: float


class Kurtosis(NamedTuple):
    ratio: float
    """Mardia's kurtosis over its mean for Gaussian noise."""
    p_value: float
    """One-sided: small for heavy tails."""


def ljung_box(residuals: Floats, order: int, lags: int, steps: Ints | None = None) -> LjungBox:
    """The multivariate Ljung-Box test, which DelSole and Tippett (2024) use in Sect. 3.

        statistic = N (N + 2) sum over l = 1 ... L of tr(Cl' inverse(C0) Cl inverse(C0)) / Nl

    Cl is the sum of e[t] e[t-l]' / N, and Nl is the number of terms in that sum: N - l, or fewer
    with gaps. For white noise it is chi-square with S^2 (L - p) degrees of freedom. Both results
    are NaN where the lags leave nothing to test.

    residuals: (row, component).
    order, lags: p and L.
    steps: (row,), the time step of each residual in a series with gaps.
    """
    count, components = residuals.shape
    if not order < lags < count:
        return LjungBox(np.nan, np.nan)
    if steps is None:
        steps = np.arange(count)
    # With orthonormal columns, the trace is the sum of the squared lagged products. Gaps hold 0.
    whitened = np.zeros((steps[-1] + 1, components))
    whitened[steps] = np.linalg.qr(residuals).Q
    present = np.zeros(steps[-1] + 1)
    present[steps] = 1
    terms = []
    for lag in range(1, lags + 1):
        trace = np.sum((whitened[lag:].T @ whitened[:-lag]) ** 2)
        pair_count = present[lag:] @ present[:-lag]
        terms.append(trace / max(pair_count, 1))
    statistic = count * (count + 2) * float(np.sum(terms))
    return LjungBox(statistic, _ljung_box_p_value(statistic, components, order, lags))


def whiteness(fit: Fit, order: int, lags: int, steps: Ints | None = None) -> float:
    """The p-value of the statistic of `ljung_box` times (N - J) / (N + 2), for J fixed predictors.

    This is climinfer's addition. Fitting the cycle and the mean inflates the statistic by about the
    inverse of that factor, enough to fail most white series of five years. With fewer than three
    rows for each predictor no such factor is right, and the result is NaN.
    """
    count, components = fit.residuals.shape
    predictors = len(fit.coefficients)
    if count < 3 * predictors:
        return np.nan
    fixed_predictors = predictors - order * components
    adjustment = (count - fixed_predictors) / (count + 2)
    statistic = adjustment * ljung_box(fit.residuals, order, lags, steps).statistic
    return _ljung_box_p_value(statistic, components, order, lags)


def kurtosis(residuals: Floats) -> Kurtosis:
    """Mardia's test of multivariate kurtosis, which is climinfer's addition.

        b = mean over t of (e[t]' inverse(C0) e[t])^2

    For Gaussian noise, b is about normal, with the mean S (S + 2) (N - 1) / (N + 1) and the
    variance 8 S (S + 2) / N.

    residuals: (row, component).
    """
    count, components = residuals.shape
    squared_distances = count * np.sum(np.linalg.qr(residuals).Q ** 2, axis=1)
    observed = float(np.mean(squared_distances**2))
    asymptotic_mean = components * (components + 2)
    expected = asymptotic_mean * (count - 1) / (count + 1)
    standard_error = np.sqrt(8 * asymptotic_mean / count)
    return Kurtosis(
        ratio=observed / expected, p_value=float(ndtr((expected - observed) / standard_error))
    )


def _ljung_box_p_value(statistic: float, components: int, order: int, lags: int) -> float:
    return float(chdtrc(components**2 * (lags - order), statistic))
