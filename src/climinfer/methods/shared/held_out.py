"""What whitened noise is really like. This is climinfer's addition to the papers.

A covariance from few segments fits those segments too well: whitened by it, they look smaller than
new noise does, and the observations' noise is new. Each segment is therefore whitened by the
covariance of the others, and then treated like the observations.
"""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.prepare.covariance import Covariance, Whitener

_MOST_FOLDS = 25
_LEAST_SEGMENTS = 3
"""Two segments show no error in their covariance, which would then not be shrunk."""
_FAR_FROM_ZERO = 30
"""In standard deviations of the controls."""

W_co = TypeVar("W_co", bound=Whitener, covariant=True)


class Fold(NamedTuple, Generic[W_co]):
    """Some control segments, and the covariance that was estimated without them."""

    covariance: W_co
    segments: Floats
    """(segment, entry), about the mean of the others and scaled to the variance of one segment."""


class HeldOutFits(NamedTuple):
    """The regression of every held-out segment, in the order of the folds."""

    coefficients: Floats
    """(segment, pattern). Their spread is the error that noise gives to fitted coefficients."""
    misfits: Floats
    """(segment,): the sum of its squared whitened residuals."""
    observed_misfits: Floats
    """(segment,): that of the observations, under the same covariance."""


def folds(whitening: xr.Dataset, estimate: Callable[[Floats], W_co]) -> list[Fold[W_co]]:
    """Hold out each stretch of the segments in turn, with all segments that overlap it.

    A held-out segment less the mean of n others has (1 + 1/n) times the variance of one segment,
    so it is divided by the root of that.

    estimate: from the remaining segments, (segment, entry), to their covariance.
    """
    controls, starts, stops = (whitening[name].values for name in ("control", "start", "stop"))
    sources: Ints = np.unique(whitening.source.values, return_inverse=True)[1]
    fold_count = np.clip(len(sources), 1, _MOST_FOLDS)
    usable_folds = []
    for held in np.array_split(np.arange(len(sources)), fold_count):
        overlaps = (
            (sources[held, None] == sources)
            & (starts[held, None] < stops)
            & (starts < stops[held, None])
        )
        others = controls[~overlaps.any(axis=0)]
        if len(others) >= _LEAST_SEGMENTS:
            departures = (controls[held] - others.mean(axis=0)) / np.sqrt(1 + 1 / len(others))
            usable_folds.append(Fold(estimate(others), departures))
    return usable_folds


def truncated(all_folds: Sequence[Fold[Covariance]], modes: int) -> list[Fold[Covariance]]:
    """The folds with only their leading EOFs. There are none if any fold has too few."""
    if any(len(fold.covariance.eofs) < modes for fold in all_folds):
        return []
    return [Fold(fold.covariance.truncated(modes), fold.segments) for fold in all_folds]


def regressed(
    all_folds: Sequence[Fold[Whitener]], patterns: Floats, residual: Floats | None = None
) -> HeldOutFits:
    """Generalised least squares of each held-out segment e on the patterns X.

    With W the whitening of the segment's fold,

        b = argmin |W (e - X' b)|^2,    misfit = |W (e - X' b)|^2.

    patterns: X, (pattern, entry).
    residual: (entry,), the observations less their fit. It is regressed in each fold too.
    """
    if residual is None:
        residual = patterns[0]  # It leaves no misfit.
    of_observations, of_segments = 0, slice(1, None)
    coefficients, misfits, observed_misfits = [], [], []
    for covariance, segments in all_folds:
        design = covariance.whitened(patterns).T
        responses = covariance.whitened(np.vstack([residual, segments])).T
        solutions, *_ = np.linalg.lstsq(design, responses, rcond=1e-8)
        squares = np.sum((responses - design @ solutions) ** 2, axis=0)
        coefficients.append(solutions.T[of_segments])
        misfits.append(squares[of_segments])
        observed_misfits.append(np.full(len(segments), squares[of_observations]))
    return HeldOutFits(
        np.vstack(coefficients), np.concatenate(misfits), np.concatenate(observed_misfits)
    )


def uncentred(whitening: xr.Dataset) -> list[str]:
    """A warning if the observations still hold their mean, which the controls have lost."""
    observed, controls = whitening.observed.values, whitening.control.values
    components = whitening.component.values
    has_dates = np.isfinite(whitening.year.values).all()
    has_several_steps = len(set(components)) < len(components)
    if has_dates and has_several_steps and abs(observed.mean()) > _FAR_FROM_ZERO * controls.std():
        return [
            "the observations lie far from 0, where the controls are centred; add `anomaly` to "
            "`prepare`"
        ]
    return []
