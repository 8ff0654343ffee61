"""Naming the variables of a result, and writing its numbers for people."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike


def labelled(dims: str, values: ArrayLike, meaning: str, units: str = "") -> xr.Variable:
    attrs = {"long_name": meaning} | ({"units": units} if units else {})
    return xr.Variable(dims.split(), np.asarray(values), attrs)


def stacked(parts: Iterable[xr.Dataset], dim: str, names: Iterable[str]) -> xr.Dataset:
    """Results of several cases as one, missing where a case lacks a run, site or year."""
    parts = list(parts)
    # An outer join would sort the labels.
    labels = {
        key: list(dict.fromkeys(label for part in parts for label in part[key].values.tolist()))
        for key in parts[0].indexes
    }
    texts = {str(key): "" for key, v in parts[0].variables.items() if v.dtype.kind in "UO"}
    aligned = [part.reindex(labels, fill_value=texts) for part in parts]
    return xr.concat(aligned, dim, data_vars="all", join="exact").assign_coords({dim: list(names)})


def joined(*parts: str) -> str:
    """The name of a subject in summary.csv."""
    return "/".join(filter(None, parts))


def number(value: float, units: str = "") -> str:
    if math.isnan(value):
        return "none"
    text = f"{value:.3g}" if not 100 <= abs(value) < 1e6 else f"{value:,.0f}"
    return f"{text} {units}".strip()


def with_interval(estimate: float, lower: float, upper: float, units: str = "") -> str:
    if math.isnan(lower) or math.isnan(upper):
        return number(estimate, units)
    return f"{number(estimate, units)} ({number(lower)} to {number(upper)})"


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"
