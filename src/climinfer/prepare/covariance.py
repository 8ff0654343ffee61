"""A covariance of natural variability, held as EOFs, and whitening by it.

An entry is an element of a diagnostic's vector, such as one band in one decade.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import xarray as xr

from climinfer.core import limits
from climinfer.core.arrays import Floats, signs_of_largest
from climinfer.core.errors import InputError

_LEAST_SINGULAR_VALUE = 1e-5
"""Of a real mode, as a share of the largest. Tables rounded to a few digits leave false modes well
above the rounding of arithmetic."""
_LEAST_DISTANCE = 1e-12
"""A covariance is a scaled identity if its squared distance from one is no more than this share of
its squared norm."""


class Whitener(Protocol):
    """Makes noise along the last axis uncorrelated, with unit variance."""

    def whitened(self, vectors: Floats) -> Floats: ...


@dataclass(frozen=True)
class Covariance:
    """The matrix C = f I + E' diag(v - f) E, of shape (entry, entry), which is never formed."""

    eofs: Floats
    """E, (mode, entry), with orthonormal rows."""
    variances: Floats
    """v, (mode,): the variance along each EOF, the floor included."""
    floor: float = 0.0
    """f: the variance in every direction that the EOFs do not span."""
    shrinkage: float = 0.0
    """The weight that `shrunk` gave to the scaled identity."""

    @classmethod
    def sampled(cls, controls: Floats, errors: Floats | None = None) -> Self:
        """The sample covariance of n control segments, plus that of independent errors.

            C = X'X / (n - 1) + diag(errors),   with X the controls less their mean

        C = R'R, where R stacks X / sqrt(n - 1) on diag(sqrt(errors)). So the EOFs are the right
        singular vectors of R, and their variances are its squared singular values. Each EOF has
        the sign that makes its largest element positive.

        controls: (segment, entry). There may be no segments, if there are errors.
        errors: their variances, (entry,).
        """
        root = controls
        if len(controls):
            root = (controls - controls.mean(axis=0)) / np.sqrt(len(controls) - 1)
        if errors is not None and errors.any():
            limits.ENTRIES_WITH_ERRORS.check(len(errors))
            root = np.vstack([root, np.diag(np.sqrt(errors))])
        _, singular_values, eofs = np.linalg.svd(root, full_matrices=False)
        rank = int((singular_values > _LEAST_SINGULAR_VALUE * singular_values[0]).sum())
        signed_eofs = eofs * signs_of_largest(eofs)
        return cls(eofs=signed_eofs[:rank], variances=singular_values[:rank] ** 2)

    def shrunk(self, controls: Floats, least: float = 0) -> "Covariance":
        """Shrunk towards a scaled identity by the rule of Ledoit and Wolf (2004).

        With n centred segments x_k of p entries, and their covariance S with the divisor n,

            C = (1 - r) S + r m I,   r = b2 / d2, kept between `least` and 1
            m = trace(S) / p
            d2 = |S - m I|^2 = |S|^2 - p m^2
            b2 = sum_k |x_k x_k' - S|^2 / n^2 = (sum_k |x_k|^4 / n - |S|^2) / n

        |S|^2 is the sum of the squared elements of S, and so of its squared eigenvalues.

        controls: (segment, entry), those from which this covariance was sampled.
        """
        n, p = controls.shape
        eigenvalues = self.variances * (n - 1) / n
        mean_variance = eigenvalues.sum() / p
        squared_norm = eigenvalues @ eigenvalues
        squared_lengths = np.sum((controls - controls.mean(axis=0)) ** 2, axis=1)
        sampling_error = (squared_lengths @ squared_lengths / n - squared_norm) / n  # b2
        distance = squared_norm - p * mean_variance**2  # d2
        if distance > _LEAST_DISTANCE * squared_norm:
            shrinkage = float(np.clip(sampling_error / distance, least, 1))
        else:
            shrinkage = 1.0
        floor = shrinkage * mean_variance
        return Covariance(
            eofs=self.eofs,
            variances=(1 - shrinkage) * eigenvalues + floor,
            floor=floor,
            shrinkage=shrinkage,
        )

    def truncated(self, modes: int | None) -> "Covariance":
        """Only the leading `modes`. None keeps all, which must then span every entry."""
        rank, entries = self.eofs.shape
        if modes is None and rank < entries:
            raise InputError(
                f"the controls span {rank} of the {entries} dimensions; give a `truncation`"
            )
        if modes is not None and modes > rank:
            raise InputError(
                f"`truncation` is {modes}, above the rank of the controls' covariance, {rank}; "
                "lower it, or add control segments"
            )
        return Covariance(eofs=self.eofs[:modes], variances=self.variances[:modes])

    def whitened(self, vectors: Floats) -> Floats:
        """Transform (..., entry) vectors x so that noise of this covariance becomes white.

        Without a floor the result is (..., mode), as in appendix A of Lewis (2013):

            diag(v^-1/2) E x

        With one, C has full rank and the result is (..., entry):

            C^-1/2 x = f^-1/2 x + E' diag(v^-1/2 - f^-1/2) E x
        """
        scores = vectors @ self.eofs.T
        if not self.floor:
            return scores / np.sqrt(self.variances)
        along_eofs = scores * (self.variances**-0.5 - self.floor**-0.5)
        return vectors / np.sqrt(self.floor) + along_eofs @ self.eofs


def covariance_of(whitening: xr.Dataset) -> Covariance:
    """The sample covariance that the whitening stage stored."""
    return Covariance(eofs=whitening.eof.values, variances=whitening.variance.values)
