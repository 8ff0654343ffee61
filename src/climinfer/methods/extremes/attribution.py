"""One region and index as plain arrays, with the scaling factors that are estimated from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes.correction import CorrectedFit, correct
from climinfer.methods.extremes.cse import (
    WorkingCorrelation,
    fit_cse,
    fit_working_correlation,
    score_correlations,
)
from climinfer.methods.extremes.scaling import ScalingFit, fit_csei
from climinfer.methods.extremes.signals import EnsembleFit
from climinfer.methods.shared.verdicts import POINTS

ESTIMATORS = ("csei", "cse")
"""The paper's estimators, in their order along an `estimator` axis."""


@dataclass(frozen=True)
class Attribution:
    """The data for equation (1) of Wang et al. (2020). Each fit is made when it is first used."""

    observed: Floats
    """Maxima as (site, year). Minima, and their signals, are negated."""
    given: Floats
    """The part of the signals that is not estimated, as (site, year, signal)."""
    ensembles: tuple[EnsembleFit, ...]
    contrast: Floats
    """The weight of each ensemble in each signal, as (signal, ensemble). ANT as ALL minus NAT has
    the weights 1 and -1 (section 3.4.3)."""
    distances: Floats | None = None
    """(site, site), if CSE is wanted."""
    correlation: str = "exponential"
    """The kind of CSE's working correlation."""

    @property
    def signal_count(self) -> int:
        return len(self.contrast)

    @cached_property
    def signals(self) -> Floats:
        """X = given + contrast @ the ensembles' signals, centred in time; (site, year, signal)."""
        signals = self.given - self.given.mean(axis=1, keepdims=True)
        for ensemble, weights in zip(self.ensembles, self.contrast.T, strict=True):
            signals = signals + ensemble.signal[..., None] * weights
        return signals

    @cached_property
    def csei(self) -> ScalingFit:
        return fit_csei(self.observed, self.signals)

    @cached_property
    def working(self) -> WorkingCorrelation:
        """Fitted once, to the scores of CSE-I (section 3.1)."""
        assert self.distances is not None
        correlations = score_correlations(self.observed, self.signals, self.csei)
        return fit_working_correlation(correlations, self.distances, self.correlation)

    @cached_property
    def fits(self) -> dict[str, ScalingFit]:
        """The paper's fits by estimator. CSE is there if it is wanted and CSE-I has converged."""
        fits = {"csei": self.csei}
        if self.distances is not None and self.csei.converged:
            fits["cse"] = fit_cse(self.observed, self.signals, self.working, start=self.csei)
        return fits

    @cached_property
    def paper_factors(self) -> dict[str, Floats]:
        """The (signal,) factors of both estimators; NaN where a fit failed or was not made."""
        return factors_by_estimator(self.fits, self.signal_count)

    @cached_property
    def corrected(self) -> CorrectedFit | None:
        """None if CSE-I has failed, or if an ensemble has one member, whose noise is unknown."""
        if not self.csei.converged or any(ensemble.member_count < 2 for ensemble in self.ensembles):
            return None
        return correct(self.observed, self.signals, self.csei, self.ensembles, self.contrast)

    @cached_property
    def uncorrected(self) -> CorrectedFit:
        """CSE-I with the variance that it has if the signals are taken as exact.

        That can still tell a factor from 0, since noise in a signal only draws it towards 0.
        """
        no_contrast = np.zeros((self.signal_count, 0))
        return correct(self.observed, self.signals, self.csei, ensembles=(), contrast=no_contrast)

    @property
    def correctable(self) -> Bools:
        """Which signals have a corrected factor."""
        if self.corrected is None:
            return np.zeros(self.signal_count, dtype=bool)
        return ~self.corrected.too_weak

    @property
    def best_factors(self) -> Floats:
        """The corrected factors where they exist, and else those of CSE-I, as (signal,)."""
        corrected = self.corrected.factors if self.corrected else np.nan
        return np.where(self.correctable, corrected, self.csei.factors)

    def corrected_estimates(self, level: float) -> Floats:
        """The corrected factors with their limits, as (signal, point); NaN where there is none."""
        if self.corrected is None:
            return np.full((self.signal_count, len(POINTS)), np.nan)
        return self.corrected.estimates(level)

    def deciding_estimates(self, level: float) -> Floats:
        """What the verdicts rest on, as (signal, point): corrected if possible, else not."""
        corrected = self.corrected_estimates(level)
        if self.correctable.all():
            return corrected
        return np.where(np.isnan(corrected), self.uncorrected.estimates(level), corrected)


def factors_by_estimator(fits: Mapping[str, ScalingFit], signal_count: int) -> dict[str, Floats]:
    """The factors for each of ESTIMATORS, in that order; NaN for one with no converged fit."""
    factors = {estimator: np.full(signal_count, np.nan) for estimator in ESTIMATORS}
    for estimator, fit in fits.items():
        if fit.converged:
            factors[estimator][:] = fit.factors
    return factors
