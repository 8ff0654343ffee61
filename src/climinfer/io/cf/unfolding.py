"""Ragged station records and gathered grids (CF 9.3 and 8.2), seen as ordinary arrays.

Each becomes a table that says where in the stored variable every entry of the full array is. The
values stay in the file.
"""

from dataclasses import replace
from typing import Any

import netCDF4
import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io.cf.container import Box, Container, Variable
from climinfer.io.cf.packing import unpacked

_SKIPPED = 4096
"""So many unwanted entries between two wanted ones are cheaper to read than to skip."""


def unfolded(view: Container, name: str) -> Container:
    variable = view.variables[name]
    if (feature := view.text("featureType")).lower().startswith("trajectory"):
        raise InputError(f"its featureType is {feature}, and only data at fixed places are read")
    for dim in variable.dims:
        if dim in view.variables and view.variables[dim].text("compress"):
            return _from_gathered(view, variable, view.variables[dim])
    time = _time_of(view, variable)
    if time is None or (owners := _owners(view, time)) is None:
        return view
    return _from_ragged(view, variable, time, *owners)


def _time_of(view: Container, variable: Variable) -> Variable | None:
    times = (
        other
        for other in view.variables.values()
        if " since " in other.text("units") and other.dims and set(other.dims) <= set(variable.dims)
    )
    return max(times, key=lambda other: other.name.lower() == "time", default=None)


def _owners(view: Container, time: Variable) -> tuple[str, Ints] | None:
    """The dimension of the stations and the station of each sample, if each has its own times."""
    for other in view.variables.values():
        if (other.text("sample_dimension"),) == time.dims:
            counts = np.nan_to_num(unpacked(other)).astype(np.int64)
            if counts.min() < 0 or counts.sum() > time.size:
                raise InputError(f"'{other.name}' counts more samples than '{time.name}' has")
            owners = np.repeat(np.arange(len(counts)), counts)
            return other.dims[0], np.r_[owners, np.full(time.size - len(owners), -1)]
        if other.text("instance_dimension") and other.dims == time.dims:
            stations = other.text("instance_dimension")
            return stations, np.nan_to_num(unpacked(other), nan=-1).astype(np.int64)
    if time.ndim == 2 and view.text("featureType").lower() == "timeseries":
        placed = {dim for other in view.variables.values() if other.ndim == 1 for dim in other.dims}
        axis = int(time.dims[0] not in placed)
        return time.dims[axis], np.indices(time.shape)[axis].ravel()
    return None


def _from_ragged(
    view: Container, variable: Variable, time: Variable, stations: str, owners: Ints
) -> Container:
    times: Floats = unpacked(time).ravel()
    samples = np.flatnonzero((owners >= 0) & ~np.isnan(times))
    steps, step = np.unique(times[samples], return_inverse=True)
    count = view.sizes.get(stations, 0)
    if owners.max() >= count:
        raise InputError(f"some samples belong to a station that '{stations}' does not have")
    limits.RAGGED_ENTRIES.check(len(steps) * count)
    places = np.full((len(steps), count), -1)
    places[step, owners[samples]] = samples
    if np.sum(places >= 0) < len(samples):
        raise InputError(f"a station has two samples at one '{time.name}'")
    described = {key: time.attrs[key] for key in ("units", "calendar") if key in time.attrs}
    samples_dims = set(time.dims) - {stations}
    variables = {
        name: other for name, other in view.variables.items() if not samples_dims & set(other.dims)
    }
    variables[time.name] = Variable.of(time.name, (time.name,), steps, described)
    variables[variable.name] = _spread(variable, time.dims, (time.name, stations), places)
    return replace(view, variables=variables)


def _from_gathered(view: Container, variable: Variable, points: Variable) -> Container:
    dims = tuple(points.text("compress").split())
    shape, kept = [view.sizes.get(dim, 0) for dim in dims], points.whole()
    places = np.full(shape, -1)
    if kept.min() < 0 or kept.max() >= places.size:
        raise InputError(f"'{points.name}' lists points that are not on {' x '.join(dims)}")
    places.flat[kept] = np.arange(len(kept))
    variables = {n: v for n, v in view.variables.items() if points.name not in v.dims}
    variables[variable.name] = _spread(variable, points.dims, dims, places)
    return replace(view, variables=variables)


def _spread(
    variable: Variable, folded: tuple[str, ...], dims: tuple[str, ...], places: Ints
) -> Variable:
    """With `dims` in place of the `folded` ones, into which `places` is a flat index, or -1."""
    sizes = dict(zip(variable.dims, variable.shape, strict=True))
    others = [dim for dim in variable.dims if dim not in folded]
    order = [variable.dims.index(dim) for dim in (*others, *folded)]
    row = sizes[folded[-1]]
    attrs = dict(variable.attrs)
    gap = np.array(np.nan)
    if variable.dtype.kind != "f":
        fill = attrs.setdefault("_FillValue", netCDF4.default_fillvals[variable.dtype.str[1:]])
        gap = np.array(fill).astype(variable.dtype)

    def read(box: Box, along: str | None) -> Any:
        wanted = places[tuple(box[len(others) :])]
        outer = [part.stop - part.start for part in box[: len(others)]]
        result = np.full((*outer, wanted.size), gap, variable.dtype)
        targets = np.argsort(wanted, axis=None)[np.sum(wanted < 0) :]
        sources = wanted.ravel()[targets]
        breaks = np.flatnonzero((np.diff(sources) > _SKIPPED) | (np.diff(sources // row) > 0)) + 1
        for source, target in zip(
            np.split(sources, breaks), np.split(targets, breaks), strict=True
        ):
            if len(source):
                ends = np.unravel_index(source[[0, -1]], [sizes[dim] for dim in folded])
                parts = [*box[: len(others)], *(slice(int(a), int(b) + 1) for a, b in ends)]
                raw = variable.stored([parts[k] for k in np.argsort(order)], along)
                raw = np.transpose(raw, order).reshape(*outer, -1)
                result[..., target] = raw[..., source - source[0]]
        return result.reshape(*outer, *wanted.shape)

    shape = (*(sizes[dim] for dim in others), *places.shape)
    return Variable(variable.name, (*others, *dims), shape, variable.dtype, attrs, read)
