"""The results for each site, for their area mean, and for each pair of sites."""

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import counted, listing
from climinfer.io.grids import Space
from climinfer.io.labelled import cell_coordinates
from climinfer.methods.extremes.attribution import Attribution
from climinfer.methods.extremes.cases import Case
from climinfer.methods.extremes.cse import score_correlations
from climinfer.methods.extremes.goodness_of_fit import GoodnessOfFit, goodness_of_fit
from climinfer.methods.shared.labels import labelled

_MOST_PAIRS = 3000
_POOR_BY_CHANCE = 0.05
"""This share of the sites, and one more, may fit poorly without a warning."""


def site_results(case: Case) -> xr.Dataset:
    """The CSE-I fit, in the units in which it is made but with the sign of the data."""
    attribution, space = case.attribution, case.site_run.space
    fit = attribution.csei
    checks = goodness_of_fit(attribution.observed, attribution.signals, fit)
    _warn_of_misfit(case, checks)
    anomaly = case.sign * _mean_anomaly(attribution, case.areas)
    response = case.sign * _mean_response(attribution, case.areas)
    results = xr.Dataset(
        {
            "location": labelled(
                "site", case.sign * fit.intercepts, "GEV location, mean over the years"
            ),
            "scale": labelled("site", fit.scales, "GEV scale"),
            "shape": labelled("site", fit.shapes, "GEV shape, positive for a heavy tail", "1"),
            "anderson_darling": labelled(
                "site", checks.anderson_darling, "Anderson-Darling statistic", "1"
            ),
            "site_name": labelled("site", space.names, "name of the site"),
            "gumbel_residual": labelled(
                "site year", checks.gumbel_residuals, "residual on the standard Gumbel scale", "1"
            ),
            "mean_anomaly": labelled("year", anomaly, "observed area-mean anomaly"),
            "mean_response": labelled("year signal", response, "scaled area-mean signal"),
        },
        coords={"year": case.years, "site": np.arange(space.size)},
    )
    if space.is_located:
        results.update(_site_positions(space))
    return results


def _mean_anomaly(attribution: Attribution, areas: Floats) -> Floats:
    """The area mean of Y - mean(Y - X' b) over the sites present in each year, as (year,).

    With the response removed from a site's mean, that mean does not depend on where its gaps fall.
    """
    observed = attribution.observed
    response = attribution.signals @ attribution.csei.factors
    anomalies = observed - np.nanmean(observed - response, axis=1, keepdims=True)
    area_present = areas @ ~np.isnan(observed)
    return areas @ np.nan_to_num(anomalies) / np.where(area_present > 0, area_present, np.nan)


def _mean_response(attribution: Attribution, areas: Floats) -> Floats:
    """The area mean of each signal times its factor, as (year, signal)."""
    return np.tensordot(areas, attribution.signals, 1) * attribution.best_factors


def _site_positions(space: Space) -> xr.Dataset:
    """The cells' coordinates as `site_lat` and so on, since they differ from case to case."""
    cells = cell_coordinates(space).drop_vars("station", errors="ignore").reset_coords()
    names = {"cell": "site"} | {name: f"site_{name}" for name in cells.data_vars}
    return cells.rename(names).drop_attrs()


def _warn_of_misfit(case: Case, checks: GoodnessOfFit) -> None:
    space = case.site_run.space
    poor_sites = np.flatnonzero(checks.poor)
    if len(poor_sites) > 1 + _POOR_BY_CHANCE * space.size:
        case.warnings.append(
            f"the GEV fits poorly at {counted(len(poor_sites), 'site')}: "
            f"{listing(space.take(poor_sites).names, 5)}"
        )
    if checks.coarse.any():
        case.warnings.append(
            f"at {counted(int(checks.coarse.sum()), 'site')} the values are tied, in steps of over "
            "half the GEV scale; they are fitted as if exact, which distorts the shape more than "
            "the scaling"
        )


def pair_results(case: Case) -> xr.Dataset:
    """The scores' correlations and CSE's working correlation, for an even sample of pairs."""
    attribution = case.attribution
    if attribution.distances is None:
        return xr.Dataset()
    first_sites, second_sites = np.triu_indices(len(attribution.distances), 1)
    stride = 1 + len(first_sites) // _MOST_PAIRS
    pairs = first_sites[::stride], second_sites[::stride]
    distances = attribution.distances[pairs]
    correlations = score_correlations(attribution.observed, attribution.signals, attribution.csei)
    working = attribution.working
    return xr.Dataset(
        {
            "reach": labelled("", working.reach, "range of the working correlation", "km"),
            "distance": labelled("pair", distances, "between two sites", "km"),
            "score_correlation": labelled(
                "pair", correlations[pairs], "correlation of their scores", "1"
            ),
            "working_correlation": labelled(
                "pair", working.matrix[pairs], "that which CSE uses", "1"
            ),
        },
        coords={"pair": np.arange(len(distances))},
    )
