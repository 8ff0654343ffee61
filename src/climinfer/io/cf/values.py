"""Reading the values of a variable, a block at a time."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints, consecutive, ratio
from climinfer.core.errors import concerning
from climinfer.io.cf.container import Variable
from climinfer.io.cf.handles import opened
from climinfer.io.cf.packing import Packing
from climinfer.io.codes import Codes


def file_label(path: str, entry: str) -> str:
    """How messages name a file, or an entry of its archive."""
    return f"{path} ({entry})" if entry else path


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
    streams: dict[str, Ints] = field(default_factory=dict)
    """A dimension whose entries each hold a part of the record; the first with a value counts."""
    entry: str = ""
    """The file's name in the archive at `path`."""
    codes: Codes = field(default_factory=Codes)
    scale: float | Floats = 1.0
    """One number, or one for each position."""
    offset: float = 0.0

    def read(self, positions: Ints, cells: Ints | None) -> Floats:
        with concerning(file_label(self.path, self.entry)), opened(self.path, self.entry) as file:
            variable = file.around(self.variable).variables[self.variable.rpartition("/")[2]]
            packing, (window, gather) = Packing.of(variable), self._window(cells)
            per_step = math.prod(part.stop - part.start for part in window.values())
            most = max(1, limits.BLOCK_VALUES // per_step)
            blocks = []
            for stretch in consecutive(positions):
                first, stop = int(positions[stretch][0]), int(positions[stretch][-1]) + 1
                for start in range(first, stop, most):
                    steps = slice(start, min(start + most, stop))
                    block = self._block(variable, packing, steps, window)
                    blocks.append(block if gather is None else block.take(gather, axis=1))
        values = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
        if isinstance(self.scale, np.ndarray):
            values *= self.scale[positions, None]
        elif self.scale != 1:
            values *= self.scale
        if self.offset:
            values += self.offset
        return values

    def resolution(self) -> float:
        """The step between packed values; 0 if they are not packed."""
        with concerning(self.path), opened(self.path, self.entry) as file:
            step = Packing.of(file.whole.variables[self.variable]).resolution
        return step * float(np.abs(self.scale).max())

    def _window(self, cells: Ints | None) -> tuple[dict[str, slice], Ints | None]:
        """The smallest box of the file that holds the cells, and their places in it."""
        used = self.streams | {dim: np.flatnonzero(weights) for dim, weights in self.layer.items()}
        window = {dim: slice(int(own[0]), int(own[-1]) + 1) for dim, own in used.items()}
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

    def _block(
        self, variable: Variable, packing: Packing, steps: slice, window: dict[str, slice]
    ) -> Floats:
        ranges = ({self.time_dim: steps} if self.time_dim else {}) | window
        entries = {dim: slice(entry, entry + 1) for dim, entry in self.fixed.items()} | ranges
        raw = variable.stored([entries[dim] for dim in variable.dims], self.time_dim)
        raw = np.moveaxis(raw, [variable.dims.index(dim) for dim in ranges], range(len(ranges)))
        count = steps.stop - steps.start
        values: Floats = packing.values(raw, self.codes).reshape(count, -1)
        for dim, streams in self.streams.items():
            parts = values.reshape(count, window[dim].stop - window[dim].start, -1)
            values = parts[:, 0]
            for stream in streams[1:] - streams[0]:
                values = np.where(np.isnan(values), parts[:, stream], values)
        for dim, weights in self.layer.items():
            weights = weights[window[dim]]
            values = values.reshape(count, len(weights), -1)
            values = ratio(weights @ np.nan_to_num(values), weights @ ~np.isnan(values))
        return values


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
