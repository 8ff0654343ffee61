"""Plain names for the things in a comparison's results, shared by its findings and figures."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools, Floats

STEP_NAMES = {
    "noise": "noise",
    "ar": "dynamics (AR)",
    "cycle": "annual cycle",
    "exogenous": "exogenous response",
    "polynomial": "trend",
    "intercept": "mean",
    "total": "total",
}


class Size(NamedTuple):
    step: str
    """The step that looks for such a difference."""
    heading: str
    equal: float
    """Its value where the two series agree."""
    units: str = ""


SIZES = {
    "noise_sd_ratio": Size("noise", "noise, ratio of standard deviations", 1),
    "persistence_difference": Size("ar", "persistence, difference of lag-1 correlations", 0),
    "cycle_amplitude_ratio": Size("cycle", "annual cycle, ratio of amplitudes", 1),
    "cycle_delay": Size("cycle", "annual cycle, delay in days", 0, "day"),
}


def reference_name(results: xr.Dataset) -> str:
    return f"{results.source.values[0]} ({results.span.values[0]})"


def shuffled(results: xr.Dataset) -> Bools:
    """For each pair, whether its verdict comes from shuffling years."""
    if "block_years" not in results:
        return np.zeros(results.sizes["pair"], dtype=bool)
    return results.block_years.values > 0


def threshold_kind(results: xr.Dataset) -> str:
    draws, where = results.attrs["draws"], shuffled(results)
    gaussian = f"Monte Carlo, {draws:,} draws" if draws else "chi-square"
    if not where.any():
        return gaussian
    lengths = " or ".join(map(str, np.unique(results.block_years.values[where])))
    units = "rows" if results.attrs["frequency"] == "undated" else "years"
    blocks = f"single {units}" if lengths == "1" else f"blocks of {lengths} {units}"
    permutation = f"{results.attrs['shuffles']:,} shuffles of {blocks}"
    return permutation if where.all() else f"{permutation}; for short records, {gaussian}"


def least_p_values(results: xr.Dataset) -> Floats:
    """For each pair, the p-value below which its draws cannot resolve."""
    draws = np.where(shuffled(results), results.attrs["shuffles"], results.attrs["draws"])
    return np.where(draws > 0, 1 / (draws + 1), 0)


def discriminant_threshold(results: xr.Dataset, name: str) -> xr.DataArray | None:
    """The deciding one of `leading`, `ratio_min` or `ratio_max`, if any was drawn."""
    names = (f"threshold_{name}_{kind}" for kind in ("permutation", "mc"))
    found = [results[name] for name in names if name in results]
    return found[0].fillna(found[-1]) if found else None
