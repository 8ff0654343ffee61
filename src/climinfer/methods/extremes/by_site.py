"""The results for each site and each pair of sites."""

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, counted, listing
from climinfer.core.settings import period_months
from climinfer.io.labelled import cell_coordinates
from climinfer.methods.extremes import scaling, sites
from climinfer.methods.extremes.cases import Case
from climinfer.methods.extremes.settings import Extremes
from climinfer.methods.shared.labels import labelled

_MOST_PAIRS = 3000


def at_sites(case: Case, factors: Floats, settings: Extremes) -> xr.Dataset:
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
            f"at {counted(int(coarse.sum()), 'site')} the values are tied, in steps of over half "
            "the GEV scale; they are fitted as if exact, which distorts the shape more than the "
            "scaling"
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


def dependence(case: Case) -> xr.Dataset:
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
