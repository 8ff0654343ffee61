"""Plain names for the things in a comparison's results, shared by its findings and figures."""

import xarray as xr

STEP_NAMES = {
    "noise": "noise",
    "ar": "dynamics (AR)",
    "cycle": "annual cycle",
    "exogenous": "exogenous response",
    "polynomial": "trend",
    "intercept": "mean",
    "total": "total",
}


def reference_name(results: xr.Dataset) -> str:
    return f"{results.source.values[0]} ({results.span.values[0]})"


def threshold_kind(results: xr.Dataset) -> str:
    draws = results.attrs["draws"]
    return f"Monte Carlo, {draws:,} draws" if draws else "chi-square"


def deciding_p_values(results: xr.Dataset) -> xr.DataArray:
    return results.p_value_mc if results.attrs["draws"] else results.p_value
