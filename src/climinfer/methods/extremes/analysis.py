"""Scaling factors, their intervals and their consequences, for every region and index."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning, listing
from climinfer.core.names import joined
from climinfer.core.parallel import repeated
from climinfer.io.labelled import cell_coordinates
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.extremes.attribution import ESTIMATORS
from climinfer.methods.extremes.by_site import at_sites, dependence
from climinfer.methods.extremes.cases import Case, cases
from climinfer.methods.extremes.consequences import consequences
from climinfer.methods.extremes.settings import Extremes
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import labelled, stacked

KINDS = ("corrected", *ESTIMATORS)


def replicates(
    runs: Sequence[Run], settings: Extremes, context: Context, share: slice
) -> xr.Dataset:
    return _replicates(list(cases(settings, context)), settings, context, share)


def _replicates(
    every: list[Case], settings: Extremes, context: Context, share: slice
) -> xr.Dataset:
    """One variable for each case, along a numbered dimension of its own."""
    result = xr.Dataset()
    for k, case in enumerate(every):
        if settings.perfect_model:
            function, count = partial(_stand_in, case, settings.level), len(case.stand_ins)
        else:
            function = partial(_bootstrap_round, case, settings, replace(context, groups={}))
            count = (
                settings.bootstrap.signals
                if settings.bootstrap and case.attribution.csei.converged
                else 0
            )
        if numbers := range(count)[share]:
            # The fits that all replicates start from are made before the work is shared out.
            case.attribution.fits  # noqa: B018
            values = np.array(
                repeated(function, numbers, context.threads, joined(context.name, case.name))
            )
            result[f"values_{k}"] = ([f"{dim}_{k}" for dim in ("number", "a", "b", "c")], values)
            result.coords[f"number_{k}"] = list(numbers)
    return result


def _bootstrap_round(case: Case, settings: Extremes, context: Context, number: int) -> Floats:
    assert settings.bootstrap
    return case.attribution.bootstrap_round(settings.bootstrap, context.random(case.name, number))


def _stand_in(case: Case, level: float, number: int) -> Floats:
    """Estimates as (point, kind, signal), with one run as the observations."""
    observed, places = case.stand_ins[number]
    result = np.full((3, len(KINDS), len(case.names)), np.nan)
    pairs = list(zip(case.attribution.ensembles, places, strict=True))
    if any(len(own) == ensemble.values.shape[2] for ensemble, own in pairs):
        raise InputError("`perfect_model` needs more than the one run in each ensemble")
    ensembles = tuple(ensemble.without(own) for ensemble, own in pairs)
    if all(ensemble.converged.all() for ensemble in ensembles):
        attribution = replace(case.attribution, observed=observed, ensembles=ensembles)
        result[:, 0], result[0, 1:] = (
            attribution.corrected_limits(level).T,
            attribution.factors,
        )
    return result


def analyse(runs: Sequence[Run], settings: Extremes, context: Context) -> xr.Dataset:
    every = list(cases(settings, context))
    shares = context.shares or [_replicates(every, settings, context, slice(None))]
    parts = []
    for k, case in enumerate(every):
        own = [share[f"values_{k}"] for share in shares if f"values_{k}" in share]
        draws = xr.concat(own, f"number_{k}").sortby(f"number_{k}").values if own else None
        with concerning(case.name):
            part = (
                _perfect_model(case, draws)
                if settings.perfect_model
                else _observed(case, draws, settings, context)
            )
        parts.append(part.assign(_design(case)))
    results = stacked(parts, "case", (case.name or "all" for case in every))
    warnings = [
        f"{case.name}: {text}".removeprefix(": ") for case in every for text in case.warnings
    ]
    return results.assign_coords(
        case_region=("case", [case.region for case in every]),
        case_index=("case", [case.index for case in every]),
        case_units=("case", [case.site_run.units for case in every]),
    ).assign_attrs(
        remark_attributes((run for case in every for run in case.runs), warnings),
        title="Attribution of extremes",
        references="Wang et al. (2020)",
        mode="perfect_model" if settings.perfect_model else "observed",
        level=settings.level,
        return_period=settings.return_period,
    )


def _design(case: Case) -> dict[str, xr.Variable]:
    return {
        "sites": labelled("", case.site_run.space.size, "sites used"),
        "dropped_sites": labelled("", case.dropped, "sites dropped, those without any value too"),
        "sign": labelled("", case.sign, "1 for maxima, -1 for minima"),
        "first_year": labelled("", case.years[0], "first year used"),
        "last_year": labelled("", case.years[-1], "last year used"),
        "extent": labelled("", _extent(case), "span of the sites"),
        "scaled": labelled("", int(case.scaled), "1 if the fit is to logarithms"),
        "comparable": labelled(
            "signal", np.array(case.comparable, float), "1 if it has the units of what is fitted"
        ),
        "simulated": labelled(
            "signal", np.array(case.simulated, float), "1 if a factor of 1 is the right size"
        ),
    }


def _extent(case: Case) -> str:
    space = case.site_run.space
    if not space.is_located:
        return ""
    cells = cell_coordinates(space)
    return ", ".join(
        f"{float(cells[k].min()):.4g} to {float(cells[k].max()):.4g} {end}"
        for k, end in (("lat", "N"), ("lon", "E"))
    )


def _frame(case: Case) -> xr.Dataset:
    return xr.Dataset(
        coords={"signal": case.names, "kind": list(KINDS), "point": ["estimate", "lower", "upper"]}
    )


def _perfect_model(case: Case, draws: Floats | None) -> xr.Dataset:
    assert draws is not None
    if failed := int(np.isnan(draws[:, 0, 1, 0]).sum()):
        case.warnings.append(
            f"the fit failed for {failed} of the {len(draws)} runs, which are left out"
        )
    return (
        _frame(case)
        .assign(
            run_scaling=labelled(
                "run point kind signal", draws, "scaling factor with one run as observations"
            )
        )
        .assign_coords(run=[run.name for run in case.runs[: len(draws)]])
    )


def _observed(case: Case, draws: Floats | None, settings: Extremes, context: Context) -> xr.Dataset:
    attribution, level = case.attribution, settings.level
    if not attribution.csei.converged:
        raise InputError(
            "the CSE-I fit did not converge; look at the data with `describe`, or drop a signal"
        )
    factors = np.full((len(KINDS), len(case.names), 3), np.nan)
    factors[0], factors[1:, :, 0] = attribution.corrected_limits(level), attribution.factors
    corrected = attribution.corrected
    reliability = corrected.reliability if corrected else np.full(len(case.names), np.nan)
    results = _frame(case).assign(
        reliability=labelled("signal", reliability, "share of the information that is signal", "1"),
        deciding=labelled(
            "signal point", attribution.deciding_limits(level), "factor that gives the verdicts"
        ),
    )
    if draws is not None:
        draws = draws.reshape(-1, *attribution.factors.shape)
        failed, inner = np.zeros(len(KINDS)), np.full((*factors.shape[:2], 2), np.nan)
        for k, own in enumerate(draws.swapaxes(0, 1)[: len(attribution.fits)], 1):
            own = own[~np.isnan(own[:, 0])]
            failed[k] = len(draws) - len(own)
            if len(own) >= len(draws) / 2:
                factors[k, :, 1:] = np.quantile(own, [(1 - level) / 2, (1 + level) / 2], axis=0).T
                inner[k] = np.quantile(own, [0.05, 0.95], axis=0).T
        results["failed_replicates"] = labelled("kind", failed, "bootstrap refits that failed")
        results["inner_limits"] = labelled("kind signal end", inner, "90% bootstrap interval")
        results["replicate"] = labelled("draw estimator signal", draws, "bootstrap scaling factor")
        results.coords["estimator"] = list(ESTIMATORS)
        if failed.max() > 0.02 * len(draws):
            case.warnings.append(
                f"{failed.max():.0f} of {len(draws)} bootstrap refits failed and are left out"
            )
    results["scaling"] = labelled("kind signal point", factors, "scaling factor")
    results["cse_strays"] = labelled("", int(_cse_strays(case)), "1 if CSE is far from CSE-I")
    _warn_of_signals(case, factors)
    random = context.random(case.name, "consequences")
    return xr.merge(
        [results, at_sites(case), consequences(case, settings, random), dependence(case)],
        join="exact",
        compat="override",
    )


def _warn_of_signals(case: Case, factors: Floats) -> None:
    attribution = case.attribution
    if attribution.corrected is None:
        case.warnings.append(
            "an ensemble of one run does not show its noise, so the factors are biased towards 0 "
            "and their sizes are not judged; add members"
        )
    elif (weak := attribution.corrected.too_weak).any():
        case.warnings.append(
            f"{listing(np.array(case.names)[weak])} is too weak to correct: its estimate from the "
            "ensemble is mostly noise, so its CSE-I factor is biased towards 0 and the others are "
            "less sure; use more members, or wider `knots`"
        )
    if len(attribution.fits) > 1 and np.isnan(factors[2, 0, 0]):
        case.warnings.append("the CSE fit did not converge")
    elif _cse_strays(case):
        case.warnings.append(
            "CSE is not reliable here: it lies over three standard errors from CSE-I. It leans on "
            "differences between near sites, which noise in the signals or a factor that varies in "
            "space upsets"
        )


def _cse_strays(case: Case) -> bool:
    csei, cse = case.attribution.factors
    if np.isnan(cse).all():
        return False
    fit = case.attribution.corrected or case.attribution.uncorrected
    errors = np.sqrt([fit.variance(k).value for k in range(len(csei))])
    return bool((np.abs(cse - csei) > 3 * errors).any())
