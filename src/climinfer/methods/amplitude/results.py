"""The variables of results.nc, with their labels."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.io.run import Run
from climinfer.methods.amplitude.goodness import INDICES
from climinfer.methods.amplitude.memory import LAGS, BlockMemory
from climinfer.methods.amplitude.models import Fits
from climinfer.methods.amplitude.moments import INDICATORS, Indicators, member_residuals
from climinfer.methods.amplitude.outcomes import OUTCOMES
from climinfer.methods.amplitude.proxy import ProxyLine
from climinfer.methods.amplitude.recommendation import ENSEMBLE_MEAN
from climinfer.methods.shared.labels import labelled, stacked
from climinfer.methods.shared.verdicts import POINTS


def labelled_results(
    fits: dict[str, Fits],
    indicators: Indicators,
    members: Sequence[Run],
    member_series: Floats,
    years: Floats,
    units: str,
) -> xr.Dataset:
    """The fits by model, and the series behind them. The ensemble mean's sample has no name."""
    samples, indicator_count, _ = indicators.series.shape
    fitted_members = members[: samples - 1]
    results = stacked(map(_labelled_fits, fits.values()), "model", fits).assign_coords(
        sample=["", *(run.member or run.name for run in fitted_members)],
        year=years,
        indicator=list(INDICATORS[:indicator_count]),
    )
    results = results.assign(
        u_r=labelled("sample", indicators.u_r, "correlation statistic", "1"),
        series=labelled(
            "indicator year", indicators.series[ENSEMBLE_MEAN], "the indicators", units
        ),
        member_series=labelled(
            "member year", member_series, "each member of the simulation", units
        ),
        weight=labelled("year", indicators.weights[ENSEMBLE_MEAN], "weight of each step", "1"),
        known_variance=labelled(
            "indicator",
            indicators.known_variances[ENSEMBLE_MEAN],
            "specific variance that is taken as known",
        ),
    )
    if len(members) > 1:
        results["member_residual"] = labelled(
            "member year",
            member_residuals(member_series),
            "departure from the ensemble mean",
            units,
        )
    return results


def labelled_memory(memory: BlockMemory) -> xr.Dataset:
    results = xr.Dataset(coords={"block": memory.lengths, "lag": np.arange(1, LAGS + 1)})
    results["block_count"] = labelled("block", memory.counts, "blocks in a run")
    results["simulation_acf"] = labelled(
        "block replicate lag", memory.of_runs, "autocorrelation of each run", "1"
    )
    if memory.of_internal_variability is not None:
        results["internal_acf"] = labelled(
            "block replicate lag",
            memory.of_internal_variability,
            "that of its internal variability",
            "1",
        )
    return results


def calibration_attributes(line: ProxyLine) -> dict[str, float]:
    return {
        "calibration_slope": line.slope,
        "calibration_correlation": line.correlation,
        "calibration_steps": line.steps,
        "calibration_slope_error": np.sqrt(line.slope_error.value),
    }


def _labelled_fits(fits: Fits) -> xr.Dataset:
    samples = len(fits.outcome)
    variables = {
        "outcome": labelled(
            "sample", np.array(OUTCOMES)[fits.outcome], "whether the solution is proper"
        ),
        "amplitude": labelled(
            "sample point",
            fits.amplitude,
            "simulated over observed response; a lower limit above the upper one means all "
            "outside them",
            "1",
        ),
        "inverse": labelled("sample point", fits.inverse, "observed over simulated response", "1"),
        "dof": labelled("", fits.dof, "degrees of freedom of G"),
        "acceptable": labelled("sample", fits.acceptable.astype(int), "1 if the fit is acceptable"),
    }
    for key in INDICES:
        values = fits.indices.get(key, np.full(samples, np.nan))
        variables[key] = labelled("sample", values, key.upper(), "1")
    results = xr.Dataset(variables, coords={"point": list(POINTS)})

    if fits.parameters is not None and fits.errors is not None:
        results["parameter_value"] = labelled(
            "sample parameter", fits.parameters.reshape(samples, -1), "loading or specific variance"
        )
        results["parameter_error"] = labelled(
            "sample parameter",
            fits.errors.reshape(samples, -1),
            "its standard error; 0 if it is fixed",
        )
        results.coords["parameter"] = _parameter_names(fits.parameters.shape[-1])
    return results


def _parameter_names(indicator_count: int) -> list[str]:
    """In the order of (kind, indicator). `loading_21` is the thesis's l21."""
    numbers = range(1, indicator_count + 1)
    return [
        *(f"loading_{i}1" for i in numbers),
        *(f"loading_{i}2" for i in numbers),
        *(f"variance_{i}" for i in numbers),
    ]
