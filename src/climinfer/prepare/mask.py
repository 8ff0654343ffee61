"""Making the missing cells of several datasets alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, listing
from climinfer.io.grids import Space, same_grid
from climinfer.io.run import Run
from climinfer.io.store import Patterns, Product
from climinfer.prepare.selection import counterpart
from climinfer.prepare.settings import Mask

_NOTABLE_LOSS = 0.05
"""A warning is given if gaps cost more than this share of a run's area."""


class _ValidCells(NamedTuple):
    """Which of a run's cells have values. Both fields are (cell,)."""

    ever: Bools
    always: Bools
    """At every step at which any cell has one."""


def common_mask_stage(settings: Mask, data: Product) -> Product:
    return Product(patterns=common_mask(data.runs))


def mask_stage(
    settings: Mask, data: Product, like: Product | None = None, common: Product | None = None
) -> Product:
    """Blank what the runs `like` lack, or else keep the `common` cells."""
    if like:
        return Product.of(masked_like(run, like.runs, settings.required) for run in data.runs)
    assert common
    return Product.of(on_cells(run, common.patterns) for run in data.runs)


def common_mask(runs: Sequence[Run]) -> Patterns | None:
    """The cells valid at every step of every run; None if no run has cells.

    A step that is missing everywhere is a gap in time, and costs no cell.
    """
    runs = _runs_with_cells(runs)
    if not runs:
        return None
    first = runs[0]
    common = np.ones(first.space.size, dtype=bool)
    warnings = []
    for run in runs:
        _need_same_grid(run, first)
        ever, always = _valid_cells(run)
        if not always.any():
            raise InputError(
                f"{run.name}: no cell has a value at every step; "
                "shorten the `period`, or change the `region`"
            )
        area = run.space.weights
        lost = area @ (ever & ~always) / (area @ ever)
        if lost > _NOTABLE_LOSS:
            warnings.append(f"{run.name}: {lost:.0%} of its area has gaps and is left out for all")
        common &= np.isin(first.space.cells, run.space.cells[always])
    if not common.any():
        names = listing(dict.fromkeys(run.dataset for run in runs))
        raise InputError(f"{names} have no valid cell in common; check the `region`")
    space = first.space.take(np.flatnonzero(common))
    return Patterns(space, values=np.ones((1, space.size)), warnings=tuple(warnings))


def _runs_with_cells(runs: Sequence[Run]) -> list[Run]:
    """The runs with positions, or else the tables like the widest, whose columns serve as cells."""
    located = [run for run in runs if run.space.is_located]
    if located:
        return located
    widest = max((run.space for run in runs), key=lambda space: space.size)
    if widest.size <= 1:
        return []
    return [run for run in runs if same_grid(run.space.grid, widest.grid)]


def _valid_cells(run: Run) -> _ValidCells:
    ever = np.zeros(run.space.size, dtype=bool)
    never_missing = np.ones(run.space.size, dtype=bool)
    for _, block in run.blocks():
        valid = ~np.isnan(block)
        steps_with_data = valid.any(axis=1)
        never_missing &= valid[steps_with_data].all(axis=0)
        ever |= valid.any(axis=0)
    return _ValidCells(ever=ever, always=never_missing & ever)


def on_cells(run: Run, patterns: Patterns | None) -> Run:
    """The run on the cells of a mask or basis. A table with other columns stays as it is."""
    if patterns is None:
        return run
    if not run.space.is_located:
        if not same_grid(run.space.grid, patterns.space.grid):
            return run
        run = run.shaped("mask")
    kept = run.keep(np.searchsorted(run.space.cells, patterns.space.cells))
    return replace(kept, space=patterns.space, warnings=(*run.warnings, *patterns.warnings))


def masked_like(run: Run, templates: Sequence[Run], required: bool = True) -> Run:
    """The run on the steps and cells that it shares with its template, and missing where that is.

    Unless the mask is `required`, tables and runs on another grid stay as they are.
    """
    if run.dataset == templates[0].dataset:
        return run
    if not run.space.is_located:
        if not required or not _has_columns_of(run, templates[0]):
            return run
        run = run.shaped("mask")
    template = counterpart(run, templates, "mask")
    if not required and not same_grid(run.space.grid, template.space.grid):
        if not template.space.is_located:
            return run
        warning = (
            f"{run.dataset} is not masked like {template.dataset}, which has another grid; add "
            "`regrid`"
        )
        return replace(run, warnings=(*run.warnings, warning))
    if run.space.is_located:
        _need_same_grid(run, template)

    run, template = _on_shared_steps(run, template)
    run = _on_shared_cells(run, template.space)
    template = _on_shared_cells(template, run.space)

    def blank(steps: Ints, values: Floats) -> Floats:
        return np.where(np.isnan(template.values.read(steps)), np.nan, values)

    note = f"{run.dataset}: masked like {template.name}"
    return run.mapped(blank, notes=(*run.notes, note))


def _has_columns_of(table: Run, template: Run) -> bool:
    if template.space.is_located:
        return False
    are_single_series = table.space.grid.size == template.space.grid.size == 1
    return are_single_series or same_grid(table.space.grid, template.space.grid)


def _on_shared_steps(run: Run, template: Run) -> tuple[Run, Run]:
    """The run and its template, each at the dates that both have."""
    if run.time.frequency != template.time.frequency:
        raise InputError(
            f"{run.name} is {run.time.frequency} and its mask, {template.name}, "
            f"{template.time.frequency}; aggregate them with `time`"
        )
    dates, run_steps, template_steps = np.intersect1d(
        run.time.dates, template.time.dates, return_indices=True
    )
    if not len(dates):
        raise InputError(
            f"{run.name} ({run.time.span}) shares no step with {template.name}, its mask"
        )
    left_out = len(run.time) - len(dates)
    if left_out:
        run = run.warning(f"{left_out} steps that {template.name} lacks are left out")
    return run.take(run_steps), template.take(template_steps)


def _on_shared_cells(run: Run, space: Space) -> Run:
    shared = np.flatnonzero(np.isin(run.space.cells, space.cells))
    if not len(shared):
        raise InputError(f"{run.name} has no cell in common with its mask")
    return run.keep(shared)


def _need_same_grid(run: Run, like: Run) -> None:
    if not same_grid(run.space.grid, like.space.grid):
        raise InputError(
            f"{run.name} has {run.space.grid} and {like.name} has other cells, "
            f"{like.space.grid}; add `regrid` to `prepare`"
        )
