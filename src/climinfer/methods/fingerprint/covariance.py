"""The covariance of natural variability that a study asks for."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.methods.fingerprint.separable import Layout, Separable
from climinfer.methods.shared import held_out
from climinfer.prepare.covariance import Covariance, Whitener, covariance_of


class Variability(NamedTuple):
    """What the control segments show of natural variability."""

    covariance: Covariance | Separable
    """Estimated from all segments."""
    folds: Sequence[held_out.Fold[Whitener]]
    """Stretches of segments, each with the same kind of estimate made without it. There are none if
    the segments are too few."""
    dof: float
    """The segments' degrees of freedom."""


def estimated_variability(whitening: xr.Dataset, kind: str, truncation: int | None) -> Variability:
    """`kind` and `truncation` are the study's keys `covariance` and `truncation`."""
    controls = whitening.control.values
    dof = whitening.attrs["dof"]
    if kind == "separable":
        separable = partial(Separable.fitted, layout=Layout.of(whitening))
        return Variability(separable(controls), held_out.folds(whitening, separable), dof)
    if kind == "eof":
        leading = covariance_of(whitening).truncated(truncation)
        folds = held_out.folds(whitening, Covariance.sampled)
        return Variability(leading, held_out.truncated(folds, len(leading.eofs)), dof)
    shrunk = covariance_of(whitening).shrunk(controls)
    return Variability(shrunk, held_out.folds(whitening, _ledoit_wolf), dof)


def _ledoit_wolf(controls: Floats) -> Covariance:
    return Covariance.sampled(controls).shrunk(controls)
