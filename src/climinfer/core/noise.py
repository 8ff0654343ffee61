"""Random series for synthetic data."""

import numpy as np

from climinfer.core.arrays import Floats, Ints


def red(white: Floats, memory: float, axis: int = 0) -> Floats:
    """The stationary AR(1) series with the variance of the white one, along an axis:

    x[0] = w[0],    x[t] = memory x[t-1] + sqrt(1 - memory^2) w[t].
    """
    series = np.moveaxis(white, axis, 0).copy()
    for step in range(1, len(series) if memory else 0):
        series[step] = memory * series[step - 1] + np.sqrt(1 - memory**2) * series[step]
    return np.moveaxis(series, 0, axis)


def tailed(dof: float | None, shape: tuple[int, ...], random: np.random.Generator) -> Floats:
    """Student's t scaled to a variance of 1; without `dof`, the normal."""
    if dof is None:
        return random.standard_normal(shape)
    return random.standard_t(dof, shape) * np.sqrt(1 - 2 / dof)


def correlated(
    points: Floats, reach: float, shape: tuple[int, ...], random: np.random.Generator
) -> Floats:
    """Standard normal values, correlated between points as exp(-distance / reach).

    points: (point, coordinate). The result is (*shape, point).
    """
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    root = np.linalg.cholesky(np.exp(-distances / reach))
    return random.standard_normal((*shape, len(points))) @ root.T


def eruptions(years: Ints, peaks: dict[int, float]) -> Floats:
    """The sum of pulses, given by their years and sizes, that fade by 1/e in three years."""
    elapsed = years[:, None] - np.array(list(peaks))
    return (np.exp(-np.abs(elapsed) / 3) * (elapsed >= 0)) @ list(peaks.values())
