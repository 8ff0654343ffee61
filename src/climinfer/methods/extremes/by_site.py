"""The results for each site and each pair of sites."""

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.io.labelled import cell_coordinates
from climinfer.methods.extremes import scaling, sites
from climinfer.methods.extremes.cases import Case
from climinfer.methods.shared.labels import labelled

_MOST_PAIRS = 3000


def at_sites(case: Case) -> xr.Dataset:
    """The paper's fit, in the units in which it is made."""
    attribution, space, years = case.attribution, case.site_run.space, case.years
    observed, signals, fit = attribution.observed, attribution.signals, attribution.csei
    weights = space.weights / space.weights.sum()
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
                case.sign * np.tensordot(weights, signals, 1) * attribution.best_factors,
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
