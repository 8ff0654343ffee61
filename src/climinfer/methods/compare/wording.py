"""Plain names for the things in a comparison's results, shared by its findings and figures."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools, Floats

_LEAST_P_SHOWN = 1e-4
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
    """How one measure of a difference is presented."""

    step: str
    """The step that looks for such a difference."""
    heading: str
    """The property, a comma, and the measure."""
    equal: float
    """Its value where the two series agree."""
    units: str = ""


SIZES = {
    "noise_sd_ratio": Size(step="noise", heading="noise, ratio of standard deviations", equal=1),
    "persistence_difference": Size(
        step="ar", heading="persistence, difference of lag-1 correlations", equal=0
    ),
    "cycle_amplitude_ratio": Size(
        step="cycle", heading="annual cycle, ratio of amplitudes", equal=1
    ),
    "cycle_delay": Size(step="cycle", heading="annual cycle, delay in days", equal=0, units="day"),
}


def reference_name(results: xr.Dataset) -> str:
    return f"{results.source.values[0]} ({results.span.values[0]})"


def step_number(results: xr.Dataset, step: str) -> int:
    """The number that `first_rejected_step` gives a step, counting from 1."""
    return results.tested.values.tolist().index(step) + 1


def total_deviances(results: xr.Dataset) -> Floats:
    return results.deviance.sel(step="total").values


def unstable(results: xr.Dataset) -> Bools:
    """For each series, whether its fitted autoregression is unstable."""
    return results.spectral_radius.values >= 1


def shuffled(results: xr.Dataset) -> Bools:
    """For each pair, whether its verdict comes from shuffling years."""
    if "block_years" not in results:
        return np.zeros(results.sizes["pair"], dtype=bool)
    return results.block_years.values > 0


def threshold_kind(results: xr.Dataset) -> str:
    """Where the deciding thresholds come from, as a phrase."""
    draws = results.attrs["draws"]
    gaussian = f"Monte Carlo, {draws:,} draws" if draws else "chi-square"
    is_shuffled = shuffled(results)
    if not is_shuffled.any():
        return gaussian
    lengths = " or ".join(map(str, np.unique(results.block_years.values[is_shuffled])))
    units = "rows" if results.attrs["frequency"] == "undated" else "years"
    blocks = f"single {units}" if lengths == "1" else f"blocks of {lengths} {units}"
    permutation = f"{results.attrs['shuffles']:,} shuffles of {blocks}"
    return permutation if is_shuffled.all() else f"{permutation}; for short records, {gaussian}"


def least_p_values(results: xr.Dataset) -> Floats:
    """For each pair, the smallest p-value that its draws can give; 0 by chi-square."""
    draws = np.where(shuffled(results), results.attrs["shuffles"], results.attrs["draws"])
    return np.where(draws > 0, 1 / (draws + 1), 0)


def p_value_text(p_value: float, least_possible: float = 0) -> str:
    if np.isnan(p_value):
        return "not computed"
    least = max(least_possible, _LEAST_P_SHOWN)
    return f"\u2264 {least:.1g}" if p_value <= least else f"{p_value:.2g}"


def discriminant_threshold(results: xr.Dataset, statistic: str) -> xr.DataArray | None:
    """Each pair's threshold of `leading`, `ratio_min` or `ratio_max`: by permutation where there
    is one, and else by Monte Carlo. None if neither was drawn."""
    permutation = results.get(f"threshold_{statistic}_permutation")
    monte_carlo = results.get(f"threshold_{statistic}_mc")
    if permutation is None:
        return monte_carlo
    if monte_carlo is None:
        return permutation
    return permutation.fillna(monte_carlo)
