"""What whitened noise is really like.

A covariance from few segments fits those segments too well. Each is therefore whitened by the
covariance of the others, as the observations are.
"""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.prepare.covariance import Covariance, Whitener

_MOST_FOLDS = 25


W_co = TypeVar("W_co", bound=Whitener, covariant=True)


class Fold(NamedTuple, Generic[W_co]):
    covariance: W_co
    segments: Floats
    """Those held out, about the mean of the others and scaled to the variance of one segment."""


def folds(whitening: xr.Dataset, estimate: Callable[[Floats], W_co]) -> list[Fold[W_co]]:
    """Stretches of the segments, each with the covariance of those that do not overlap it."""
    controls, starts, stops = (whitening[name].values for name in ("control", "start", "stop"))
    source: Ints = np.unique(whitening.source.values, return_inverse=True)[1]
    result = []
    for held in np.array_split(np.arange(len(source)), np.clip(len(source), 1, _MOST_FOLDS)):
        overlap = (
            (source[held, None] == source)
            & (starts[held, None] < stops)
            & (starts < stops[held, None])
        )
        # Two segments show no error in their covariance, which would then not be shrunk.
        if len(rest := controls[~overlap.any(axis=0)]) > 2:
            result.append(
                Fold(
                    estimate(rest),
                    (controls[held] - rest.mean(axis=0)) / np.sqrt(1 + 1 / len(rest)),
                )
            )
    return result


def truncated(parts: Sequence[Fold[Covariance]], modes: int) -> list[Fold[Covariance]]:
    """No folds if some lack so many modes."""
    if any(len(fold.covariance.eofs) < modes for fold in parts):
        return []
    return [Fold(fold.covariance.truncated(modes), fold.segments) for fold in parts]


def regressed(
    parts: Sequence[Fold[Whitener]], patterns: Floats, residual: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each segment's coefficients on the patterns, its squared misfit, and that of `residual`
    beside it."""
    coefficients, misfits, references = [], [], []
    for covariance, segments in parts:
        x, y = (
            covariance.whitened(patterns).T,
            covariance.whitened(np.vstack([residual, segments])).T,
        )
        own = np.linalg.lstsq(x, y, 1e-8)[0]
        squares = np.sum((y - x @ own) ** 2, axis=0)
        coefficients.append(own.T[1:])
        misfits.append(squares[1:])
        references.append(np.full(len(segments), squares[0]))
    return np.vstack(coefficients), np.concatenate(misfits), np.concatenate(references)


def uncentred(whitening: xr.Dataset) -> list[str]:
    """A warning if the observations still hold their mean, which the controls have lost."""
    observed, controls = whitening.observed.values, whitening.control.values
    names = whitening.component.values
    dated = np.isfinite(whitening.year.values).all() and len(set(names)) < len(names)
    if dated and abs(observed.mean()) > 30 * controls.std():
        return [
            "the observations lie far from 0, where the controls are centred; add `anomaly` to "
            "`prepare`"
        ]
    return []
