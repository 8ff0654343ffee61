"""Ragged station records and gathered grids (CF 9.3 and 8.2), seen as ordinary arrays.

Each becomes a table of *places* that says where in the stored variable every entry of the full
array is. The values stay in the file.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Ints
from climinfer.core.errors import InputError
from climinfer.io.cf.container import Box, Container, Variable, span_length
from climinfer.io.cf.packing import default_fill, read_unpacked

_NOWHERE = -1
"""The place of an entry that is not stored, and the station of a sample that has none."""
_MOST_UNWANTED = 4096
"""So many unwanted entries between two wanted ones are cheaper to read than to skip."""


class _Stations(NamedTuple):
    """The stations of a ragged array."""

    dim: str
    of_sample: Ints
    """(sample,): the number of the station at which each sample was taken."""


def unfold(view: Container, name: str) -> Container:
    """The view with this variable as an ordinary array; the same view if it is one already."""
    variable = view.variables[name]
    feature_type = view.text("featureType")
    if feature_type.lower().startswith("trajectory"):
        raise InputError(
            f"its featureType is {feature_type}, and only data at fixed places are read"
        )
    for dim in variable.dims:
        if dim in view.variables and view.variables[dim].text("compress"):
            return _unfold_gathered(view, variable, view.variables[dim])
    time = _sample_times(view, variable)
    if time is None:
        return view
    stations = _stations_of_samples(view, time)
    if stations is None:
        return view
    return _unfold_ragged(view, variable, time, stations)


def _sample_times(view: Container, variable: Variable) -> Variable | None:
    """A variable of times along dimensions of this one; that named `time` if there are several."""
    times = (
        time
        for time in view.variables.values()
        if " since " in time.text("units") and time.dims and set(time.dims) <= set(variable.dims)
    )
    return max(times, key=lambda time: time.name.lower() == "time", default=None)


def _stations_of_samples(view: Container, time: Variable) -> _Stations | None:
    """From any of the three layouts of CF 9.3 in which each station has times of its own."""
    for variable in view.variables.values():
        if (variable.text("sample_dimension"),) == time.dims:
            return _stations_of_contiguous_array(variable, time)
        if variable.text("instance_dimension") and variable.dims == time.dims:
            return _stations_of_indexed_array(variable)
    if time.ndim == 2 and view.text("featureType").lower() == "timeseries":
        return _stations_of_incomplete_array(view, time)
    return None


def _stations_of_contiguous_array(counter: Variable, time: Variable) -> _Stations:
    """The samples follow each other station by station, and `counter` says how many each has."""
    counts = np.nan_to_num(read_unpacked(counter)).astype(np.int64)
    if counts.min() < 0 or counts.sum() > time.size:
        raise InputError(f"'{counter.name}' counts more samples than '{time.name}' has")
    of_counted = np.repeat(np.arange(len(counts)), counts)
    of_uncounted = np.full(time.size - len(of_counted), _NOWHERE)
    return _Stations(counter.dims[0], np.r_[of_counted, of_uncounted])


def _stations_of_indexed_array(index: Variable) -> _Stations:
    """The samples are in any order, and `index` gives the station of each."""
    of_sample = np.nan_to_num(read_unpacked(index), nan=_NOWHERE).astype(np.int64)
    return _Stations(index.text("instance_dimension"), of_sample)


def _stations_of_incomplete_array(view: Container, time: Variable) -> _Stations:
    """The times are (station, sample) or the reverse. Only stations have variables of one axis."""
    first_dim, _ = time.dims
    stations_first = any(variable.dims == (first_dim,) for variable in view.variables.values())
    axis = 0 if stations_first else 1
    return _Stations(time.dims[axis], np.indices(time.shape)[axis].ravel())


def _unfold_ragged(
    view: Container, variable: Variable, time: Variable, stations: _Stations
) -> Container:
    """The variable as (time, station), with a step for every time at which there is any sample."""
    times = read_unpacked(time).ravel()
    samples = np.flatnonzero((stations.of_sample >= 0) & ~np.isnan(times))
    step_times, step_of_sample = np.unique(times[samples], return_inverse=True)
    station_count = view.sizes.get(stations.dim, 0)
    if stations.of_sample.max() >= station_count:
        raise InputError(f"some samples belong to a station that '{stations.dim}' does not have")
    limits.RAGGED_ENTRIES.check(len(step_times) * station_count)
    places = np.full((len(step_times), station_count), _NOWHERE)
    places[step_of_sample, stations.of_sample[samples]] = samples
    if np.sum(places != _NOWHERE) < len(samples):
        raise InputError(f"a station has two samples at one '{time.name}'")

    variables = _variables_without(view, set(time.dims) - {stations.dim})
    time_attrs = {key: time.attrs[key] for key in ("units", "calendar") if key in time.attrs}
    variables[time.name] = Variable.of(time.name, (time.name,), step_times, time_attrs)
    variables[variable.name] = _full_array(variable, time.dims, (time.name, stations.dim), places)
    return replace(view, variables=variables)


def _unfold_gathered(view: Container, variable: Variable, points: Variable) -> Container:
    """The variable on the full grid, of which only some points are stored (CF 8.2).

    The attribute `compress` of `points` names the grid's dimensions, and its values are flat
    indices: on (lat, lon), the point in row j and column i has the index j * len(lon) + i.
    """
    grid_dims = tuple(points.text("compress").split())
    grid_shape = [view.sizes.get(dim, 0) for dim in grid_dims]
    indices = points.read_all()
    places = np.full(grid_shape, _NOWHERE)
    if indices.min() < 0 or indices.max() >= places.size:
        raise InputError(f"'{points.name}' lists points that are not on {' x '.join(grid_dims)}")
    places.flat[indices] = np.arange(len(indices))

    variables = _variables_without(view, {points.name})
    variables[variable.name] = _full_array(variable, points.dims, grid_dims, places)
    return replace(view, variables=variables)


def _variables_without(view: Container, dims: set[str]) -> dict[str, Variable]:
    return {
        name: variable
        for name, variable in view.variables.items()
        if dims.isdisjoint(variable.dims)
    }


def _full_array(
    variable: Variable, folded_dims: tuple[str, ...], full_dims: tuple[str, ...], places: Ints
) -> Variable:
    """The variable with `full_dims` last, in place of its `folded_dims`:

        full[..., j, i] = folded[..., places[j, i]], or a fill value where that place is nowhere.

    places: on the full dimensions. It holds flat indices into the folded ones.
    """
    outer_dims = [dim for dim in variable.dims if dim not in folded_dims]
    folded_shape = [variable.sizes[dim] for dim in folded_dims]
    # The file's axes in the order (outer, folded), and the way back.
    axes = [variable.dims.index(dim) for dim in (*outer_dims, *folded_dims)]
    file_axes = np.argsort(axes)

    attrs = dict(variable.attrs)
    fill = np.array(np.nan)
    if variable.dtype.kind != "f":
        attrs.setdefault("_FillValue", default_fill(variable))
        fill = np.array(attrs["_FillValue"]).astype(variable.dtype)

    def read_box(box: Box, along: str | None) -> Any:
        outer_box, full_box = box[: len(outer_dims)], box[len(outer_dims) :]
        outer_shape = [span_length(span) for span in outer_box]
        wanted = places[tuple(full_box)]
        full = np.full((*outer_shape, wanted.size), fill, variable.dtype)
        for sources, targets in _stretches(wanted.ravel(), row_length=folded_shape[-1]):
            ends_by_dim = np.unravel_index(sources[[0, -1]], folded_shape)
            folded_box = [slice(int(first), int(last) + 1) for first, last in ends_by_dim]
            spans = [*outer_box, *folded_box]
            stored = variable.read_box([spans[axis] for axis in file_axes], along)
            stored = np.transpose(stored, axes).reshape(*outer_shape, -1)
            full[..., targets] = stored[..., sources - sources[0]]
        return full.reshape(*outer_shape, *wanted.shape)

    return Variable(
        name=variable.name,
        dims=(*outer_dims, *full_dims),
        shape=(*(variable.sizes[dim] for dim in outer_dims), *places.shape),
        dtype=variable.dtype,
        attrs=attrs,
        read_box=read_box,
    )


def _stretches(places: Ints, row_length: int) -> list[tuple[Ints, Ints]]:
    """Sort places into stretches that can each be read as one box: close together, and in one row.

    A stretch is a pair: its places in ascending order, and where they stand in `places`.
    """
    unstored_count = np.sum(places == _NOWHERE)
    targets = np.argsort(places)[unstored_count:]
    if not len(targets):
        return []
    sources = places[targets]
    far_apart = np.diff(sources) > _MOST_UNWANTED
    in_other_rows = np.diff(sources // row_length) > 0
    breaks = np.flatnonzero(far_apart | in_other_rows) + 1
    return list(zip(np.split(sources, breaks), np.split(targets, breaks), strict=True))
