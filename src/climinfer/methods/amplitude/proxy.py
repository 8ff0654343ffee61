"""Calibrating a raw proxy against measured temperature."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError
from climinfer.methods.amplitude.moments import SIMULATION, TINY, Indicators, long_run_products
from climinfer.methods.shared.variance import Variance


@dataclass(frozen=True)
class ProxyLine:
    """The regression `proxy = intercept + slope temperature + error`.

    Inverting it gives temperature plus noise, which is the calibrated proxy of equation 2.2.7.
    """

    intercept: float
    slope: float
    correlation: float
    steps: int
    """The length of the overlap that it is fitted to."""
    noise: float
    """The variance of the calibrated proxy's error."""
    slope_error: Variance
    """The variance of the slope over its square."""

    @classmethod
    def fitted(cls, proxy: Floats, measured: Floats, measured_noise: float = 0) -> Self:
        """Fit the line by moments, allowing for an error of known variance in the measurements.

            var(temperature) = var(measured) - measured_noise
            slope = cov(proxy, measured) / var(temperature)
            noise = var(proxy) / slope^2 - var(temperature), and at least 0

        The slope's error is climinfer's addition. It is that of least squares on n steps with the
        correlation r, times Bartlett's factor for the memory of the residuals:

            var(slope) / slope^2 = (1 / r^2 - 1) inflation / (n - 2),

        with n / inflation - 2 degrees of freedom. Both those and the inflation are at least 1.

        proxy, measured: (step,), at the steps that both have.
        """
        n = len(proxy)
        (proxy_variance, covariance), (_, measured_variance) = np.cov(proxy, measured)
        if measured_variance <= measured_noise:
            raise InputError(
                "`instrumental_noise` is not below the variance of that record, "
                f"{measured_variance:.3g}"
            )
        r = covariance / np.sqrt(proxy_variance * measured_variance) if proxy_variance else 0.0
        # Unrelated series have a correlation with a standard error of 1 / sqrt(n).
        if abs(r) < 2 / np.sqrt(n):
            raise InputError(f"it cannot be calibrated: the correlation is only {r:.2f}")
        temperature_variance = measured_variance - measured_noise
        slope = covariance / temperature_variance

        least_squares_slope = covariance / measured_variance
        residual = proxy - proxy.mean() - least_squares_slope * (measured - measured.mean())
        long_run_squares = long_run_products(measured, residual[None]).item()
        inflation = max(long_run_squares / max(residual @ residual, TINY), 1)
        relative_variance = max(1 / r**2 - 1, 0) * inflation / (n - 2)
        return cls(
            intercept=proxy.mean() - slope * measured.mean(),
            slope=slope,
            correlation=r,
            steps=n,
            noise=max(proxy_variance / slope**2 - temperature_variance, 0),
            slope_error=Variance(relative_variance, dof=max(n / inflation - 2, 1)),
        )

    def temperature(self, proxy: Floats) -> Floats:
        return (proxy - self.intercept) / self.slope

    def with_calibration_error(self, indicators: Indicators, from_proxy: Bools) -> Indicators:
        """The indicators, with the relative error that the slope gives to cov(x, z).

        A wrong slope scales z only at the steps `from_proxy`, of shape (step,). Their share of the
        covariance is taken to be their share of the weighted variance of x in the first sample,
        and the slope's relative variance is multiplied by the square of that share.
        """
        x = indicators.series[0, SIMULATION]
        weights = indicators.weights[0]
        squares = weights * (x - np.average(x, weights=weights)) ** 2
        share = squares[from_proxy].sum() / squares.sum()
        return replace(indicators, calibration_error=self.slope_error.times(share**2))
