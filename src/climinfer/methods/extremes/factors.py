"""A case's scaling factors of every kind, as labelled results, and the warnings about them."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import listing
from climinfer.core.intervals import tail_shares
from climinfer.methods.extremes.attribution import ESTIMATORS, Attribution
from climinfer.methods.extremes.bootstrap import percentile_limits, successful_draws
from climinfer.methods.extremes.cases import Case
from climinfer.methods.shared.labels import labelled
from climinfer.methods.shared.verdicts import POINTS

KINDS = ("corrected", *ESTIMATORS)
"""What lies along a `kind` axis."""
_INNER_SHARES = (0.05, 0.95)
"""Figure 3 of the paper shows 90% intervals as well."""
_MOST_FAILED = 0.02
"""The share of bootstrap refits that may fail without a warning."""
_MOST_ERRORS_APART = 3
"""In standard errors, how far CSE may lie from CSE-I."""


class BootstrapIntervals(NamedTuple):
    """What the bootstrap gives for each kind of estimate. The corrected kind has nothing."""

    limits: Floats
    """(kind, signal, end)"""
    inner_limits: Floats
    """At 90%, as (kind, signal, end)."""
    failures: Floats
    """The number of refits that failed, as (kind,)."""
    draws: Floats
    """The refitted factors, as (draw, estimator, signal)."""


class FactorEstimates(NamedTuple):
    """All that is estimated of one case's scaling factors."""

    by_kind: Floats
    """(kind, signal, point)"""
    deciding: Floats
    """Those that give the verdicts, as (signal, point)."""
    reliability: Floats
    """The share of the information that is signal, as (signal,); NaN without a correction."""
    bootstrap: BootstrapIntervals | None
    cse_strays: bool


def bootstrap_intervals(
    attribution: Attribution, draws: Floats, level: float
) -> BootstrapIntervals:
    """The percentiles of (draw, estimator, signal) factors; NaN if over half the refits failed."""
    limits = np.full((len(KINDS), attribution.signal_count, 2), np.nan)
    inner_limits = limits.copy()
    failures = np.zeros(len(KINDS))
    for estimator in attribution.fits:
        kind = KINDS.index(estimator)
        factors = successful_draws(draws, estimator)
        failures[kind] = len(draws) - len(factors)
        if len(factors) >= len(draws) / 2:
            limits[kind] = percentile_limits(factors, tail_shares(level))
            inner_limits[kind] = percentile_limits(factors, _INNER_SHARES)
    return BootstrapIntervals(
        limits=limits, inner_limits=inner_limits, failures=failures, draws=draws
    )


def estimates_by_kind(
    attribution: Attribution, level: float, bootstrap: BootstrapIntervals | None = None
) -> Floats:
    """All factors, as (kind, signal, point). The paper's have limits only with a bootstrap."""
    estimates = {"corrected": attribution.corrected_estimates(level)}
    no_limits = np.full((attribution.signal_count, 2), np.nan)
    for estimator, factors in attribution.paper_factors.items():
        limits = bootstrap.limits[KINDS.index(estimator)] if bootstrap else no_limits
        estimates[estimator] = np.column_stack([factors, limits])
    return np.array([estimates[kind] for kind in KINDS])


def cse_strays(attribution: Attribution) -> bool:
    """Whether any factor of CSE lies over three standard errors from that of CSE-I."""
    csei, cse = attribution.paper_factors["csei"], attribution.paper_factors["cse"]
    if np.isnan(cse).all():
        return False
    fit = attribution.corrected or attribution.uncorrected
    errors = np.sqrt([fit.variance(signal).value for signal in range(attribution.signal_count)])
    return bool((np.abs(cse - csei) > _MOST_ERRORS_APART * errors).any())


def factor_coordinates(case: Case) -> xr.Dataset:
    return xr.Dataset(
        coords={"signal": case.signal_names, "kind": list(KINDS), "point": list(POINTS)}
    )


def factor_estimates(
    attribution: Attribution, rounds: Floats | None, level: float
) -> FactorEstimates:
    """rounds: the bootstrap's factors, if any, as (round, reordering, estimator, signal)."""
    if attribution.corrected:
        reliability = attribution.corrected.reliability
    else:
        reliability = np.full(attribution.signal_count, np.nan)
    bootstrap = None
    if rounds is not None:
        draws = rounds.reshape(-1, len(ESTIMATORS), attribution.signal_count)
        bootstrap = bootstrap_intervals(attribution, draws, level)
    return FactorEstimates(
        by_kind=estimates_by_kind(attribution, level, bootstrap),
        deciding=attribution.deciding_estimates(level),
        reliability=reliability,
        bootstrap=bootstrap,
        cse_strays=cse_strays(attribution),
    )


def factor_results(case: Case, rounds: Floats | None, level: float) -> xr.Dataset:
    factors = factor_estimates(case.attribution, rounds, level)
    if factors.bootstrap:
        _warn_of_failed_refits(case, factors.bootstrap)
    _warn_of_noisy_signals(case)
    _warn_of_cse(case, factors.cse_strays)
    return _label_factors(case, factors)


def _label_factors(case: Case, factors: FactorEstimates) -> xr.Dataset:
    results = factor_coordinates(case).assign(
        reliability=labelled(
            "signal", factors.reliability, "share of the information that is signal", "1"
        ),
        deciding=labelled("signal point", factors.deciding, "factor that gives the verdicts"),
    )
    if factors.bootstrap:
        results = results.assign(_bootstrap_variables(factors.bootstrap))
        results.coords["estimator"] = list(ESTIMATORS)
    results["scaling"] = labelled("kind signal point", factors.by_kind, "scaling factor")
    results["cse_strays"] = labelled("", int(factors.cse_strays), "1 if CSE is far from CSE-I")
    return results


def _bootstrap_variables(bootstrap: BootstrapIntervals) -> dict[str, xr.Variable]:
    return {
        "failed_replicates": labelled("kind", bootstrap.failures, "bootstrap refits that failed"),
        "inner_limits": labelled(
            "kind signal end", bootstrap.inner_limits, "90% bootstrap interval"
        ),
        "replicate": labelled("draw estimator signal", bootstrap.draws, "bootstrap scaling factor"),
    }


def _warn_of_failed_refits(case: Case, bootstrap: BootstrapIntervals) -> None:
    failures = bootstrap.failures.max()
    refits = len(bootstrap.draws)
    if failures > _MOST_FAILED * refits:
        case.warnings.append(f"{failures:.0f} of {refits} bootstrap refits failed and are left out")


def _warn_of_noisy_signals(case: Case) -> None:
    corrected = case.attribution.corrected
    if corrected is None:
        case.warnings.append(
            "an ensemble of one run does not show its noise, so the factors are biased towards 0 "
            "and their sizes are not judged; add members"
        )
    elif corrected.too_weak.any():
        weak = listing(np.array(case.signal_names)[corrected.too_weak])
        case.warnings.append(
            f"{weak} is too weak to correct: its estimate from the ensemble is mostly noise, so "
            "its CSE-I factor is biased towards 0 and the others are less sure; use more members, "
            "or wider `knots`"
        )


def _warn_of_cse(case: Case, strays: bool) -> None:
    cse = case.attribution.fits.get("cse")
    if cse and not cse.converged:
        case.warnings.append("the CSE fit did not converge")
    elif strays:
        case.warnings.append(
            "CSE is not reliable here: it lies over three standard errors from CSE-I. It leans on "
            "differences between near sites, which noise in the signals or a factor that varies in "
            "space upsets"
        )
