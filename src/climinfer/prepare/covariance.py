"""A covariance of natural variability, held as EOFs, and whitening by it."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import xarray as xr

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError


class Whitener(Protocol):
    def whitened(self, vectors: Floats) -> Floats: ...


@dataclass(frozen=True)
class Covariance:
    """`floor` times the identity plus a part of low rank, so that it is never formed."""

    eofs: Floats
    """(mode, entry), orthonormal."""
    variances: Floats
    """Along them, the floor included."""
    floor: float = 0.0
    shrinkage: float = 0.0

    @classmethod
    def sampled(cls, controls: Floats, errors: Floats | None = None) -> Self:
        """Centred, with the divisor n - 1, plus the variances of independent errors."""
        rows = controls
        if len(controls):
            rows = (controls - controls.mean(axis=0)) / np.sqrt(len(controls) - 1)
        if errors is not None and errors.any():
            limits.ENTRIES_WITH_ERRORS.check(len(errors))
            rows = np.vstack([rows, np.diag(np.sqrt(errors))])
        _, sizes, eofs = np.linalg.svd(rows, full_matrices=False)
        # Tables rounded to a few digits leave false modes well above the rounding of arithmetic.
        rank = int((sizes > 1e-5 * sizes[0]).sum())
        signs = np.sign(eofs[np.arange(len(eofs)), np.abs(eofs).argmax(axis=1)])
        return cls((eofs * signs[:, None])[:rank], sizes[:rank] ** 2)

    def shrunk(self, controls: Floats, least: float = 0) -> "Covariance":
        """Ledoit and Wolf (2004), towards a scaled identity, with the divisor n."""
        count, size = controls.shape
        variances = self.variances * (count - 1) / count
        mean, squares = variances.sum() / size, variances @ variances
        norms = np.sum((controls - controls.mean(axis=0)) ** 2, axis=1)
        error, distance = (norms @ norms / count - squares) / count, squares - size * mean**2
        shrinkage = (
            float(np.clip(error / distance, least, 1)) if distance > 1e-12 * squares else 1.0
        )
        return Covariance(
            self.eofs, (1 - shrinkage) * variances + shrinkage * mean, shrinkage * mean, shrinkage
        )

    def truncated(self, modes: int | None) -> "Covariance":
        """By default all modes, if the controls span every entry."""
        rank, size = self.eofs.shape
        if modes is None and rank < size:
            raise InputError(
                f"the controls span {rank} of the {size} dimensions; give a `truncation`"
            )
        if modes is not None and modes > rank:
            raise InputError(
                f"`truncation` is {modes}, above the rank of the controls' covariance, {rank}; "
                "lower it, or add control segments"
            )
        return Covariance(self.eofs[:modes], self.variances[:modes])

    def whitened(self, vectors: Floats) -> Floats:
        """Along the last axis. Without a floor there is one result for each mode."""
        scores = vectors @ self.eofs.T
        if not self.floor:
            return scores / np.sqrt(self.variances)
        return (
            vectors / np.sqrt(self.floor)
            + scores * (self.variances**-0.5 - self.floor**-0.5) @ self.eofs
        )


def covariance_of(whitening: xr.Dataset) -> Covariance:
    return Covariance(whitening.eof.values, whitening.variance.values)
