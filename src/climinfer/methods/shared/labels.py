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
        key: list(
            dict.fromkeys(
                v for part in parts if key in part.indexes for v in part[key].values.tolist()
            )
        )
        for key in {key for part in parts for key in part.indexes}
    }
    texts = {
        str(key): "" for part in parts for key, v in part.variables.items() if v.dtype.kind in "UO"
    }
    aligned = [
        part.reindex({k: labels[k] for k in part.indexes}, fill_value=texts) for part in parts
    ]
    return xr.concat(
        aligned, dim, data_vars="all", coords="minimal", compat="override", join="exact"
    ).assign_coords({dim: list(names)})


def number(value: float, units: str = "") -> str:
    if math.isnan(value):
        return "none"
    text = f"{value:.3g}" if not 100 <= abs(value) < 1e6 else f"{value:,.0f}"
    return f"{text} {units}".strip()


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"
