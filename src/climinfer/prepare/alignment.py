"""Putting runs on the same cells or columns as another."""

from collections.abc import Sequence

import numpy as np

from climinfer.core.arrays import Ints
from climinfer.core.errors import InputError, listing
from climinfer.io.grids import Space, same_grid
from climinfer.io.matching import folded
from climinfer.io.run import Run
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Selection


def one_run(runs: Sequence[Run], selection: Selection, key: str) -> Run:
    first, *others = select(runs, selection)
    if others:
        raise InputError(
            f"`{key}` must be one run, but it has {listing(run.name for run in (first, *others))}; "
            "choose one with `models` or `members`"
        )
    return first


def columns_like(run: Run, other: Run) -> Ints:
    """The run's column for each of the other's cells; -1 where it has none."""
    own, wanted = run.space, other.space
    if own.is_located and wanted.is_located and same_grid(own.grid, wanted.grid):
        places = np.full(own.grid.size, -1)
        places[own.cells] = np.arange(own.size)
        return places[wanted.cells]
    if own.size == wanted.size == 1 and not (own.is_located and wanted.is_located):
        return np.zeros(1, dtype=np.int64)
    if not (own.is_located and wanted.is_located):
        names = {folded(name): k for k, name in enumerate(own.names)}
        columns = np.array([names.get(folded(name), -1) for name in wanted.names])
        if (columns >= 0).any():
            return columns
    remedy = "add `regrid` to `prepare`" if own.is_located else "give their columns the same names"
    raise InputError(
        f"{run.name} has {_described(own)} and {other.name} has others, {_described(wanted)}; "
        f"{remedy}"
    )


def _described(space: Space) -> str:
    return str(space) if space.is_located else listing(space.names, 5)
