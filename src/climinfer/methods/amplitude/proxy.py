"""Calibrating a raw proxy against measured temperature."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError
from climinfer.methods.amplitude.moments import Indicators, long_run_products
from climinfer.methods.shared.variance import Variance


@dataclass(frozen=True)
class ProxyLine:
    """The regression `proxy = intercept + slope temperature + noise`, which is inverted so that the
    proxy becomes temperature plus noise."""

    intercept: float
    slope: float
    correlation: float
    steps: int
    noise: float
    """The variance of the calibrated proxy's error."""
    slope_error: Variance
    """Relative to the slope."""

    @classmethod
    def fitted(cls, proxy: Floats, measured: Floats, measured_noise: float = 0) -> Self:
        """To the steps that both have."""
        (proxy_variance, covariance), (_, variance) = np.cov(proxy, measured)
        if variance <= measured_noise:
            raise InputError(
                f"`instrumental_noise` is not below the variance of that record, {variance:.3g}"
            )
        correlation = covariance / np.sqrt(proxy_variance * variance) if proxy_variance else 0.0
        if abs(correlation) < 2 / np.sqrt(len(proxy)):
            raise InputError(f"it cannot be calibrated: the correlation is only {correlation:.2f}")
        slope = covariance / (variance - measured_noise)
        residual = proxy - proxy.mean() - covariance / variance * (measured - measured.mean())
        long_run = long_run_products(measured, residual[None]).item()
        memory = max(long_run / max(residual @ residual, 1e-300), 1)
        relative = max(1 / correlation**2 - 1, 0) * memory / (len(proxy) - 2)
        return cls(
            proxy.mean() - slope * measured.mean(),
            slope,
            correlation,
            len(proxy),
            max(proxy_variance / slope**2 - (variance - measured_noise), 0),
            Variance(relative, max(len(proxy) / memory - 2, 1)),
        )

    def temperature(self, proxy: Floats) -> Floats:
        return (proxy - self.intercept) / self.slope

    def with_its_error(self, data: Indicators, from_proxy: Bools) -> Indicators:
        """The slope's error scales only the steps `from_proxy`, by their share of the first
        simulation's weighted variance."""
        simulated, weights = data.series[0, 0], data.weights[0]
        squares = weights * (simulated - np.average(simulated, weights=weights)) ** 2
        share = squares[from_proxy].sum() / squares.sum()
        return replace(data, calibration_error=self.slope_error.times(share**2))
