"""Checks of the assumptions behind the tests: white and Gaussian noise."""

import numpy as np
from scipy.special import chdtrc, ndtr

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.compare.nested import Fit


def ljung_box(
    residuals: Floats, order: int, lags: int, steps: Ints | None = None
) -> tuple[float, float]:
    """The multivariate statistic and its p-value; NaN where the lags leave nothing to test.

    steps: where each residual lies in a series with gaps. Each lag then uses the pairs that it has.
    """
    count, components = residuals.shape
    if not order < lags < count:
        return np.nan, np.nan
    steps = np.arange(count) if steps is None else steps
    white, present = np.zeros((steps[-1] + 1, components)), np.zeros(steps[-1] + 1)
    white[steps], present[steps] = np.linalg.qr(residuals)[0], 1
    terms = [
        np.sum((white[lag:].T @ white[:-lag]) ** 2) / max(present[lag:] @ present[:-lag], 1)
        for lag in range(1, lags + 1)
    ]
    statistic = count * (count + 2) * float(np.sum(terms))
    return statistic, float(chdtrc(components**2 * (lags - order), statistic))


def whiteness(fit: Fit, order: int, lags: int, steps: Ints | None = None) -> float:
    """The p-value of the Ljung-Box statistic, adjusted for the fitted cycle and mean.

    Fitting J fixed predictors to N steps inflates the statistic by about (N + 2) / (N - J), enough
    to fail most white series of five years. With few more steps than predictors no such factor is
    right, and the result is NaN.
    """
    (count, components), predictors = fit.residuals.shape, len(fit.coefficients)
    if fit.dof < 2 * predictors:
        return np.nan
    scale = (fit.dof + order * components) / (count + 2)
    statistic = scale * ljung_box(fit.residuals, order, lags, steps)[0]
    return float(chdtrc(components**2 * (lags - order), statistic))


def kurtosis(residuals: Floats) -> tuple[float, float]:
    """Mardia's kurtosis over its Gaussian value, and the one-sided p-value of its excess."""
    count, components = residuals.shape
    distances = count * np.sum(np.linalg.qr(residuals)[0] ** 2, axis=1)
    gaussian = components * (components + 2)
    observed, expected = float(np.mean(distances**2)), gaussian * (count - 1) / (count + 1)
    return observed / expected, float(ndtr((expected - observed) / np.sqrt(8 * gaussian / count)))
