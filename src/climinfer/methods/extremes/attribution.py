"""One region and index as plain arrays, with everything that is estimated from them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import scaling
from climinfer.methods.extremes.correction import Corrected, correct
from climinfer.methods.extremes.scaling import Scaling, Working
from climinfer.methods.extremes.settings import Bootstrap
from climinfer.methods.extremes.signals import Smoothed, block_order

ESTIMATORS = ("csei", "cse")


@dataclass(frozen=True)
class Attribution:
    observed: Floats
    """Maxima as (site, year). Minima, and their signals, are negated."""
    given: Floats
    """The part of the signals that is not estimated, as (site, year, signal)."""
    ensembles: tuple[Smoothed, ...]
    contrast: Floats
    """The weight of each ensemble in each signal, as (signal, ensemble)."""
    distances: Floats | None = None
    """Between the sites, if CSE is wanted."""
    correlation: str = "exponential"

    @cached_property
    def signals(self) -> Floats:
        signals = self.given - self.given.mean(axis=1, keepdims=True)
        for ensemble, share in zip(self.ensembles, self.contrast.T, strict=True):
            signals = signals + ensemble.signal[..., None] * share
        return signals

    @cached_property
    def csei(self) -> Scaling:
        return scaling.independent(self.observed, self.signals)

    @cached_property
    def working(self) -> Working:
        assert self.distances is not None
        correlations = scaling.score_correlations(self.observed, self.signals, self.csei)
        return Working.fitted(correlations, self.distances, self.correlation)

    @cached_property
    def fits(self) -> list[Scaling]:
        """CSE-I, then CSE if it is wanted."""
        if self.distances is None or not self.csei.converged:
            return [self.csei]
        return [self.csei, scaling.combined(self.observed, self.signals, self.working, self.csei)]

    @cached_property
    def corrected(self) -> Corrected | None:
        """Not to be had from an ensemble of one, whose noise is unknown."""
        if not self.csei.converged or any(one.values.shape[2] < 2 for one in self.ensembles):
            return None
        return correct(self.observed, self.signals, self.csei, self.ensembles, self.contrast)

    @cached_property
    def uncorrected(self) -> Corrected:
        """CSE-I with the variance that it has if the signals are taken as exact. That can still
        tell a factor from 0, since noise in a signal only draws the factor towards 0."""
        return correct(self.observed, self.signals, self.csei, (), self.contrast[:, :0])

    @property
    def correctable(self) -> Bools:
        return ~self.corrected.too_weak if self.corrected else np.zeros(len(self.contrast), bool)

    @property
    def best_factors(self) -> Floats:
        """The corrected ones where they exist, and else those of CSE-I."""
        corrected = self.corrected.factors if self.corrected else np.nan
        return np.where(self.correctable, corrected, self.csei.factors)

    def corrected_limits(self, level: float) -> Floats:
        """Estimate, lower and upper limit of each corrected factor, where it exists."""
        missing = np.full((len(self.contrast), 3), np.nan)
        return self.corrected.with_limits(level) if self.corrected else missing

    def deciding_limits(self, level: float) -> Floats:
        """Those that give the verdicts."""
        limits = self.corrected_limits(level)
        if self.correctable.all():
            return limits
        return np.where(np.isnan(limits), self.uncorrected.with_limits(level), limits)

    @property
    def factors(self) -> Floats:
        """As (estimator, signal); missing where a fit failed or was not wanted."""
        return _factors(self.fits, len(self.contrast))

    def bootstrap_round(self, settings: Bootstrap, random: np.random.Generator) -> Floats:
        """The factors of one refit of the signals, as (reordering, estimator, signal)."""
        ensembles = tuple(ensemble.reordered(settings.block, random) for ensemble in self.ensembles)
        signals = replace(self, ensembles=ensembles).signals
        factors = np.full((settings.observations, *self.factors.shape), np.nan)
        for row in factors if all(ensemble.converged.all() for ensemble in ensembles) else ():
            order, refits = block_order(signals.shape[1], settings.block, random), []
            for k, fit in enumerate(self.fits):
                observed = (
                    signals @ fit.factors + (self.observed - self.signals @ fit.factors)[:, order]
                )
                refits.append(
                    scaling.combined(observed, signals, self.working, fit)
                    if k
                    else scaling.independent(observed, signals, fit)
                )
            row[:] = _factors(refits, len(self.contrast))
        return factors


def _factors(fits: list[Scaling], signals: int) -> Floats:
    factors = np.full((len(ESTIMATORS), signals), np.nan)
    for row, fit in zip(factors, fits, strict=False):
        row[:] = fit.factors if fit.converged else np.nan
    return factors
