"""Putting a run on the steps, cells or columns of another."""

from collections.abc import Sequence

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, listing
from climinfer.io.grids import Space, same_grid
from climinfer.io.matching import folded
from climinfer.io.run import Run
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Selection


def one_run(runs: Sequence[Run], selection: Selection, key: str) -> Run:
    """The only run that the selection, given under the study's `key`, picks."""
    selected = select(runs, selection)
    if len(selected) > 1:
        raise InputError(
            f"`{key}` must be one run, but it has {listing(run.name for run in selected)}; "
            "choose one with `models` or `members`"
        )
    (run,) = selected
    return run


def same_cells(first: Space, second: Space) -> bool:
    return first is second or (
        same_grid(first.grid, second.grid) and np.array_equal(first.cells, second.cells)
    )


def columns_like(run: Run, like: Run) -> Ints:
    """The run's column for each cell of `like`; -1 where it has none.

    Fields are matched by cell, and tables by the names of their columns. Two single series match
    whatever they are called.
    """
    present, wanted = run.space, like.space
    if present.is_located and wanted.is_located:
        if same_grid(present.grid, wanted.grid):
            column_of_cell = np.full(present.grid.size, -1)
            column_of_cell[present.cells] = np.arange(present.size)
            return column_of_cell[wanted.cells]
    elif present.size == wanted.size == 1:
        return np.zeros(1, dtype=np.int64)
    else:
        column_of_name = {folded(name): column for column, name in enumerate(present.names)}
        columns = np.array([column_of_name.get(folded(name), -1) for name in wanted.names])
        if (columns >= 0).any():
            return columns
    remedy = (
        "add `regrid` to `prepare`" if present.is_located else "give their columns the same names"
    )
    raise InputError(
        f"{run.name} has {_description(present)} and {like.name} has others, "
        f"{_description(wanted)}; {remedy}"
    )


def at_dates(values: Floats, run: Run, like: Run) -> Floats:
    """Move (step of `run`, ...) values to (step of `like`, ...). Absent dates are missing."""
    if run.time.frequency != like.time.frequency:
        raise InputError(
            f"{run.name} is {run.time.frequency} and {like.name} {like.time.frequency}; use "
            "`time` or `labels`"
        )
    _, run_steps, like_steps = np.intersect1d(run.time.dates, like.time.dates, return_indices=True)
    moved = np.full((len(like.time), *values.shape[1:]), np.nan)
    moved[like_steps] = values[run_steps]
    return moved


def _description(space: Space) -> str:
    return str(space) if space.is_located else listing(space.names, 5)
