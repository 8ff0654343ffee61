"""The two-level block bootstrap of Wang et al. (2020), sections 3.1 and 3.4.2.

The first level reorders blocks of years in each ensemble's residuals and refits the signals. For
each such refit, the second level reorders blocks of the observed residuals several times and refits
the factors. All sites get the same order, which keeps the dependence between them.
"""

from dataclasses import replace

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.extremes.attribution import ESTIMATORS, Attribution, factors_by_estimator
from climinfer.methods.extremes.cse import fit_cse
from climinfer.methods.extremes.scaling import ScalingFit, fit_csei
from climinfer.methods.extremes.settings import Bootstrap
from climinfer.methods.extremes.signals import EnsembleFit


def block_order(years: int, block: int, random: np.random.Generator) -> Ints:
    """The numbers 0 to years - 1, with consecutive blocks of them put in a random order."""
    block_of_year = np.arange(years) // block
    new_places = random.permutation(block_of_year[-1] + 1)
    return np.argsort(new_places[block_of_year], kind="stable")


def bootstrap_round(
    attribution: Attribution, settings: Bootstrap, random: np.random.Generator
) -> Floats:
    """The factors under one refit of the signals, as (reordering, estimator, signal).

    They are NaN where a fit fails, and all are if the signals' refit fails at any site.
    """
    shape = (settings.observations, len(ESTIMATORS), attribution.signal_count)
    factors = np.full(shape, np.nan)
    ensembles = tuple(
        _resample_ensemble(ensemble, settings.block, random) for ensemble in attribution.ensembles
    )
    if not all(ensemble.converged.all() for ensemble in ensembles):
        return factors

    new_signals = replace(attribution, ensembles=ensembles).signals
    years = attribution.observed.shape[1]
    for reordering in range(settings.observations):
        order = block_order(years, settings.block, random)
        refits = _refit_factors(attribution, new_signals, order)
        factors[reordering] = list(factors_by_estimator(refits, attribution.signal_count).values())
    return factors


def _resample_ensemble(
    ensemble: EnsembleFit, block: int, random: np.random.Generator
) -> EnsembleFit:
    """Refit to Z*[s,t,r] = X[s,t] + (Z - X)[s, order_r[t], r], with an order for each member r."""
    _, years, members = ensemble.values.shape
    orders = np.column_stack([block_order(years, block, random) for _ in range(members)])
    signal = ensemble.signal[..., None]
    residuals = ensemble.values - signal
    return ensemble.refit(signal + residuals[:, orders, np.arange(members)])


def _refit_factors(
    attribution: Attribution, new_signals: Floats, order: Ints
) -> dict[str, ScalingFit]:
    """Refit each estimator, on the new signals X*, to a sample made with its own factors b:

        Y*[s,t] = X*[s,t]' b + (Y - X' b)[s, order[t]].

    A site's intercept is the same in every year, so it can stay in the residuals.

    new_signals: (site, year, signal). order: (year,).
    """
    refits = {}
    for estimator, fit in attribution.fits.items():
        residuals = attribution.observed - attribution.signals @ fit.factors
        sample = new_signals @ fit.factors + residuals[:, order]
        if estimator == "cse":
            refits[estimator] = fit_cse(sample, new_signals, attribution.working, start=fit)
        else:
            refits[estimator] = fit_csei(sample, new_signals, start=fit)
    return refits


def successful_draws(draws: Floats, estimator: str) -> Floats:
    """From (draw, estimator, signal) factors, one estimator's (draw, signal) without failures."""
    factors = draws[:, ESTIMATORS.index(estimator)]
    return factors[~np.isnan(factors).any(axis=1)]


def percentile_limits(factors: Floats, shares: tuple[float, float]) -> Floats:
    """The two quantiles of (draw, signal) factors, as (signal, end)."""
    return np.quantile(factors, shares, axis=0).T
