"""Scaling factors, their intervals and their consequences, for every region and index."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.core.parallel import repeated
from climinfer.core.settings import period_months
from climinfer.io.labelled import cell_coordinates
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.extremes import scaling, sites
from climinfer.methods.extremes.attribution import ESTIMATORS
from climinfer.methods.extremes.cases import Case, cases
from climinfer.methods.extremes.settings import Extremes
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import joined, labelled, stacked

KINDS = ("corrected", *ESTIMATORS)
_MOST_PAIRS = 3000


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
            attribution.corrected.with_limits(level).T,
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
                else _observed(case, draws, settings)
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
        "comparable": labelled(
            "signal", np.array(case.comparable, float), "1 if a factor of 1 is the right size"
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


def _observed(case: Case, draws: Floats | None, settings: Extremes) -> xr.Dataset:
    attribution, level = case.attribution, settings.level
    if not attribution.csei.converged:
        raise InputError(
            "the CSE-I fit did not converge; look at the data with `describe`, or drop a signal"
        )
    factors = np.full((len(KINDS), len(case.names), 3), np.nan)
    factors[0], factors[1:, :, 0] = attribution.corrected.with_limits(level), attribution.factors
    results = _frame(case).assign(
        reliability=labelled(
            "signal",
            attribution.corrected.reliability,
            "share of the information that is signal",
            "1",
        )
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
    best = np.where(np.isnan(factors[0, :, :1]), factors[1], factors[0])
    return xr.merge(
        [results, _at_sites(case, best, settings), _dependence(case)],
        join="exact",
        compat="override",
    )


def _warn_of_signals(case: Case, factors: Floats) -> None:
    attribution = case.attribution
    if any(ensemble.values.shape[2] < 2 for ensemble in attribution.ensembles):
        case.warnings.append(
            "an ensemble of one run does not show its noise, so no estimate is corrected for it"
        )
    elif (weak := attribution.corrected.too_weak).any():
        case.warnings.append(
            f"{listing(np.array(case.names)[weak])} is too weak to correct: its estimate from the "
            "ensemble is mostly noise, so its CSE-I factor is biased towards 0 and the others "
            "are less "
            "sure; use more members, or wider `knots`"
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
    return bool((np.abs(cse - csei) > 3 * case.attribution.corrected.errors).any())


def _at_sites(case: Case, factors: Floats, settings: Extremes) -> xr.Dataset:
    """`factors` holds each signal's estimate and limits."""
    attribution, space, years = case.attribution, case.site_run.space, case.years
    observed, signals, fit = attribution.observed, attribution.signals, attribution.csei
    span = min(10, len(years) // 2)
    periods = [np.array(period_months(p)) // 12 for p in settings.change or ()] or [
        years[[0, span - 1]],
        years[[-span, -1]],
    ]
    if any(first < years[0] or last > years[-1] for first, last in periods):
        raise InputError(f"`change` must lie within {years[0]} to {years[-1]}")
    before, after = (
        signals[:, (years >= first) & (years <= last)].mean(axis=1) for first, last in periods
    )
    shifts = (after - before)[..., None] * factors
    later = np.array(
        [
            [sites.later_return_period(settings.return_period, s, fit.sites) for s in own]
            for own in shifts.transpose(1, 2, 0)
        ]
    )
    weights = space.weights / space.weights.sum()
    change, typical = (
        case.sign * np.tensordot(weights, shifts, 1),
        np.quantile(later, 0.5, axis=2, method="lower"),
    )
    change[:, 1:], typical[:, 1:] = np.sort(change[:, 1:]), np.sort(typical[:, 1:])
    gumbel = sites.gumbel_residuals(fit.residuals(observed, signals), fit.sites)
    misfit, coarse = sites.anderson_darling(gumbel), sites.coarseness(observed, fit.sites) > 0.5
    if (poor := misfit > sites.POOR_FIT).sum() > 1 + 0.05 * len(poor):
        case.warnings.append(
            f"the GEV fits poorly at {counted(int(poor.sum()), 'site')}: "
            f"{listing(space.take(np.flatnonzero(poor)).names, 5)}"
        )
    if coarse.any():
        case.warnings.append(
            f"at {counted(int(coarse.sum()), 'site')} the values are tied, in steps of over "
            "half the GEV scale; "
            "they are fitted as if exact, which distorts the shape more than the scaling"
        )
    anomalies = np.nan_to_num(
        observed - np.nanmean(observed - signals @ fit.factors, axis=1, keepdims=True)
    )
    present = weights @ ~np.isnan(observed)
    results = xr.Dataset(
        {
            "periods": labelled(
                "", " to ".join(f"{a}-{b}" for a, b in periods), "between which the change is taken"
            ),
            "level_change": labelled(
                "signal point", change, "attributable change of every return level, area mean"
            ),
            "later_period": labelled(
                "signal point", typical, "later return period at the median site", "year"
            ),
            "site_level_change": labelled(
                "site signal", case.sign * shifts[..., 0], "attributable change of return levels"
            ),
            "site_later_period": labelled(
                "signal site", later[:, 0], "later return period", "year"
            ),
            "location": labelled(
                "site", case.sign * fit.sites[:, 0], "GEV location, mean over the years"
            ),
            "scale": labelled("site", np.exp(fit.sites[:, 1]), "GEV scale"),
            "shape": labelled("site", fit.sites[:, 2], "GEV shape, positive for a heavy tail", "1"),
            "anderson_darling": labelled("site", misfit, "Anderson-Darling statistic", "1"),
            "site_name": labelled("site", space.names, "name of the site"),
            "gumbel_residual": labelled(
                "site year", gumbel, "residual on the standard Gumbel scale", "1"
            ),
            "mean_anomaly": labelled(
                "year",
                case.sign * weights @ anomalies / np.where(present, present, np.nan),
                "observed area-mean anomaly",
            ),
            "mean_response": labelled(
                "year signal",
                case.sign * np.tensordot(weights, signals, 1) * factors[:, 0],
                "scaled area-mean signal",
            ),
        },
        coords={"year": years, "site": np.arange(space.size)},
    )
    if space.is_located:
        cells = cell_coordinates(space).drop_vars("station", errors="ignore").reset_coords()
        results.update(
            cells.rename(
                {"cell": "site"} | {name: f"site_{name}" for name in cells.data_vars}
            ).drop_attrs()
        )
    return results


def _dependence(case: Case) -> xr.Dataset:
    """The scores' correlations behind CSE, for a sample of pairs."""
    attribution = case.attribution
    if attribution.distances is None:
        return xr.Dataset()
    rows, columns = np.triu_indices(len(attribution.distances), 1)
    pairs = rows[:: 1 + len(rows) // _MOST_PAIRS], columns[:: 1 + len(rows) // _MOST_PAIRS]
    seen = scaling.score_correlations(attribution.observed, attribution.signals, attribution.csei)
    return xr.Dataset(
        {
            "reach": labelled(
                "", attribution.working.reach, "range of the working correlation", "km"
            ),
            "distance": labelled("pair", attribution.distances[pairs], "between two sites", "km"),
            "score_correlation": labelled("pair", seen[pairs], "correlation of their scores", "1"),
            "working_correlation": labelled(
                "pair", attribution.working.correlation[pairs], "that which CSE uses", "1"
            ),
        },
        coords={"pair": np.arange(len(pairs[0]))},
    )
