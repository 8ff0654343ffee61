"""One diagnostic's observations and noise, and how much too sharp its likelihood is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.seeds import generator
from climinfer.methods.shared import held_out
from climinfer.prepare.covariance import Covariance, covariance_of

_MOST_SCANNED_MODES = 60
_RANK_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Evidence:
    """One diagnostic's observations and noise."""

    whitening: xr.Dataset
    """From the whitening stage: `observed` (entry), `control` (segment, entry) and their EOFs."""
    covariance: Covariance
    """Of the noise, truncated to the EOFs that the likelihood uses."""

    @classmethod
    def of(cls, whitening: xr.Dataset, truncation: int | None) -> Self:
        return cls(whitening, covariance_of(whitening).truncated(truncation))

    @property
    def modes(self) -> int:
        """The number of EOFs kept, k."""
        return len(self.covariance.eofs)

    @property
    def dof(self) -> float:
        """The degrees of freedom of the covariance, v."""
        return self.whitening.attrs["dof"]

    @cached_property
    def entry_weights(self) -> Floats:
        """(entry,): the root of each entry's share of the area and mass.

        The observations and controls in `whitening` have been multiplied by it, so simulated
        entries must be too.
        """
        return np.sqrt(self.whitening.share.values)

    @cached_property
    def scanned_covariance(self) -> Covariance:
        """With EOFs well beyond the truncation, so that other truncations can be tested too."""
        untruncated = covariance_of(self.whitening)
        well_beyond = min(2 * self.modes + 10, _MOST_SCANNED_MODES)
        wanted = max(self.modes + 1, well_beyond)
        return untruncated.truncated(min(len(untruncated.eofs), wanted))

    def inflation(self, slopes: Floats) -> float:
        """How much more the fitted parameters vary than this diagnostic's likelihood claims.

        This is climinfer's addition. EOFs from few control segments fit those segments too well,
        so noise that had no part in them, like that of the observations, whitens to a variance
        above 1. Near the best fit the model is linear, with the whitened slopes D, and

            r2 = min r2 + |D b|^2    for an error b in the parameters.

        The likelihood (1 + r2/v)^(-(k + v)/2) then has the curvature of a normal law in which each
        of the rank(D) directions of D b has the variance (v + min r2) / (k + v). Regressing a
        held-out control segment on the slopes gives a real b and min r2. With means over segments,

            inflation = (mean |D b|^2 / rank(D)) / ((v + mean min r2) / (k + v))

        slopes: (parameter, entry), weighted like the observations; the scale of each is immaterial.
        The result is missing if too few segments remain, or if the diagnostic does not respond.
        """
        if self.whitening.sizes["entry"] == 1:
            # A single variance is estimated without bias, and Student's t allows for its error.
            return 1.0
        whitened_slopes = self.covariance.whitened(slopes)  # D', as (parameter, mode)
        if not self._folds or not whitened_slopes.any():
            return np.nan
        parameter_errors, least_r2, _ = held_out.regressed(self._folds, slopes)
        mean_square_length = np.mean((parameter_errors @ whitened_slopes) ** 2) * self.modes
        variance = mean_square_length / np.linalg.matrix_rank(whitened_slopes, rtol=_RANK_TOLERANCE)
        return float(variance * (self.modes + self.dof) / (self.dof + least_r2.mean()))

    @cached_property
    def _folds(self) -> list[held_out.Fold[Covariance]]:
        """Held-out control segments, given random errors of measurement like the observations'.

        The generator is fixed, so that the inflation depends on the diagnostic's data alone, and
        not on the study's seed or the analysis's name.
        """
        error_variances = self.whitening.error_variance.values
        random = generator(0, "errors")
        folds = held_out.folds(
            self.whitening, lambda controls: Covariance.sampled(controls, error_variances)
        )
        with_errors = [
            fold._replace(segments=random.normal(fold.segments, np.sqrt(error_variances)))
            for fold in folds
        ]
        return held_out.truncated(with_errors, self.modes)
