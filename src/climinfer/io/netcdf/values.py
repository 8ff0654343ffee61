"""Reading and unpacking the values of a NetCDF variable, a block at a time."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

import netCDF4
import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints, consecutive, ratio
from climinfer.core.errors import concerning
from climinfer.io.netcdf.handles import attribute, opened, stored_box

_UNDECLARED_FILLS = (1e20, -1e20, 1e30, -1e30, 1e36, -1e34, -9e33, 9.96921e36, -9.96921e36)
"""Customary fill values, which are missing whether or not the file says so."""
_MOST_CACHE_BYTES = 2**28


def unpacked(variable: Any, raw: Any, missing: tuple[float, ...] = ()) -> Floats:
    """Stored numbers as floats, with NaN for fill values and those outside the valid range."""
    raw = np.asarray(raw)
    fills = [*_numbers(variable, "_FillValue"), *_numbers(variable, "missing_value")]
    if raw.dtype.kind != "f" and raw.dtype.itemsize > 1 and "_FillValue" not in variable.ncattrs():
        fills.append(float(netCDF4.default_fillvals[raw.dtype.str[1:]]))
    if attribute(variable, "_Unsigned").lower() == "true" and raw.dtype.kind == "i":
        fills += [fill % 2 ** (8 * raw.dtype.itemsize) for fill in fills if math.isfinite(fill)]
        raw = raw.view(raw.dtype.str.replace("i", "u"))
    values = raw.astype(np.float64, order="C", copy=False)
    if not values.size:
        return values
    if raw.dtype.itemsize == 8:
        # R writes NA as a signalling NaN, on which `fmin` and arithmetic misbehave.
        np.putmask(values, np.isnan(values), np.nan)
        raw = values if raw.dtype.kind == "f" else raw
    lowest, highest = float(np.fmin.reduce(raw, None)), float(np.fmax.reduce(raw, None))
    for fill in filter(math.isfinite, (*fills, *missing, *_UNDECLARED_FILLS)):
        # A fill value given in another precision than the data is equal only up to rounding.
        slack = 2e-7 * abs(fill) if raw.dtype.kind == "f" else 0
        if lowest - slack <= fill <= highest + slack:
            np.putmask(values, (values >= fill - slack) & (values <= fill + slack), np.nan)
            lowest, highest = (
                float(np.fmin.reduce(values, None)),
                float(np.fmax.reduce(values, None)),
            )
    if math.isinf(lowest) or math.isinf(highest):
        np.putmask(values, np.isinf(values), np.nan)
    low, high = valid_range(variable)
    if lowest < low or highest > high:
        np.putmask(values, (values < low) | (values > high), np.nan)
    for scale in _numbers(variable, "scale_factor"):
        values *= scale
    for offset in _numbers(variable, "add_offset"):
        values += offset
    return values


def valid_range(variable: Any) -> tuple[float, float]:
    """The declared limits of the stored numbers."""
    names = [
        name for name in ("valid_range", "valid_min", "valid_max") if name in variable.ncattrs()
    ]
    packed = {"scale_factor", "add_offset"} & set(variable.ncattrs()) and variable.dtype.kind != "f"
    if attribute(variable, "_Unsigned").lower() == "true" or (
        # Limits given as floats for packed integers are meant for unpacked values.
        packed and any(np.asarray(variable.getncattr(name)).dtype.kind == "f" for name in names)
    ):
        return -math.inf, math.inf
    ends = _numbers(variable, "valid_range")
    low = min(ends + _numbers(variable, "valid_min"), default=-math.inf)
    high = max(ends + _numbers(variable, "valid_max"), default=math.inf)
    return low - 1e-6 * abs(low), high + 1e-6 * abs(high)


def whole_variable(variable: Any) -> Floats:
    return unpacked(variable, variable[...])


def _numbers(variable: Any, name: str) -> list[float]:
    if name not in variable.ncattrs():
        return []
    try:
        return np.asarray(variable.getncattr(name)).astype(float).ravel().tolist()
    except ValueError:
        return []


@dataclass(frozen=True, eq=False)
class Source:
    """Where a run's values are in one file."""

    path: str
    variable: str
    time_dim: str | None
    orders: dict[str, Ints]
    """For each dimension of the grid, where the file keeps its first, second... entry."""
    fixed: dict[str, int] = field(default_factory=dict)
    layer: dict[str, Floats] = field(default_factory=dict)
    """A dimension of levels to average over, with their weights."""
    missing: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0

    def read(self, positions: Ints, cells: Ints | None) -> Floats:
        with concerning(self.path), opened(self.path) as file:
            variable = file.variables[self.variable]
            window, gather = self._window(cells)
            _fit_cache(variable, window)
            per_step = math.prod(part.stop - part.start for part in window.values())
            most = max(1, limits.BLOCK_VALUES // per_step)
            blocks = []
            for stretch in consecutive(positions):
                first, stop = int(positions[stretch][0]), int(positions[stretch][-1]) + 1
                for start in range(first, stop, most):
                    block = self._block(variable, slice(start, min(start + most, stop)), window)
                    blocks.append(block if gather is None else block.take(gather, axis=1))
        values = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
        if (self.scale, self.offset) != (1, 0):
            values *= self.scale
            values += self.offset
        return values

    def resolution(self) -> float:
        """The step between packed values; 0 if they are not packed."""
        with concerning(self.path), opened(self.path) as file:
            variable = file.variables[self.variable]
            steps = _numbers(variable, "scale_factor") if variable.dtype.kind != "f" else []
        return abs(steps[0] * self.scale) if steps else 0.0

    def _window(self, cells: Ints | None) -> tuple[dict[str, slice], Ints | None]:
        """The smallest box of the file that holds the cells, and their places in it."""
        window = {}
        for dim, weights in self.layer.items():
            used = np.flatnonzero(weights)
            window[dim] = slice(int(used[0]), int(used[-1]) + 1)
        orders = list(self.orders.values())
        if not orders:
            return window, None
        if cells is None:
            places = list(np.ix_(*orders))
        else:
            parts = np.unravel_index(cells, [len(order) for order in orders])
            places = [order[part] for order, part in zip(orders, parts, strict=True)]
        for dim, place in zip(self.orders, places, strict=True):
            window[dim] = slice(int(place.min()), int(place.max()) + 1)
        if cells is None and all(np.all(np.diff(order) == 1) for order in orders):
            return window, None
        shape = [window[dim].stop - window[dim].start for dim in self.orders]
        shifted = [place - place.min() for place in places]
        return window, np.ravel_multi_index(shifted, shape).ravel()

    def _block(self, variable: Any, steps: slice, window: dict[str, slice]) -> Floats:
        ranges = ({self.time_dim: steps} if self.time_dim else {}) | window
        entries = {dim: slice(entry, entry + 1) for dim, entry in self.fixed.items()} | ranges
        dims = variable.dimensions
        raw = stored_box(self.path, self.variable, self.time_dim, [entries[dim] for dim in dims])
        raw = np.moveaxis(raw, [dims.index(dim) for dim in ranges], range(len(ranges)))
        values = unpacked(variable, raw, self.missing)
        count = steps.stop - steps.start
        for dim, weights in self.layer.items():
            weights = weights[window[dim]]
            values = values.reshape(count, len(weights), -1)
            return ratio(weights @ np.nan_to_num(values), weights @ ~np.isnan(values))
        return values.reshape(count, -1)


def _fit_cache(variable: Any, window: dict[str, slice]) -> None:
    """Let the cache hold every chunk that one step touches."""
    chunks = variable.chunking()
    if not isinstance(chunks, list):
        return
    count = math.prod(
        (window[dim].stop - 1) // size - window[dim].start // size + 1
        for dim, size in zip(variable.dimensions, chunks, strict=True)
        if dim in window
    )
    chunk_bytes = math.prod(chunks) * variable.dtype.itemsize
    size = min((count + 1) * chunk_bytes, _MOST_CACHE_BYTES)
    if variable.get_var_chunk_cache()[0] != size:
        variable.set_var_chunk_cache(size, 10 * count + 1009, 1.0)


@dataclass(frozen=True, eq=False)
class Stored:
    """Values that stay in their files until they are read."""

    sources: tuple[Source, ...]
    which: Ints
    """The source of each step."""
    positions: Ints
    """The place of each step in its source."""
    cells: Ints | None = None

    def read(self, steps: Ints) -> Floats:
        stretches = np.split(steps, np.flatnonzero(np.diff(self.which[steps])) + 1)
        blocks = [
            self.sources[self.which[part[0]]].read(self.positions[part], self.cells)
            for part in stretches
        ]
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)

    def take(self, steps: Ints) -> Self:
        return replace(self, which=self.which[steps], positions=self.positions[steps])

    def keep(self, columns: Ints) -> Self:
        return replace(self, cells=columns if self.cells is None else self.cells[columns])
