"""Making the missing cells of several datasets alike."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, listing
from climinfer.io.grids import Space, same_grid
from climinfer.io.run import Run
from climinfer.io.store import Patterns, Product
from climinfer.prepare.selection import counterpart
from climinfer.prepare.settings import Mask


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

    A step that is missing everywhere is a gap in time, and costs no cell. Where there are only
    tables, the columns of those that are alike stand for cells.
    """
    widest = max((run.space for run in runs), key=lambda space: space.size)
    tables = [run for run in runs if same_grid(run.space.grid, widest.grid) and widest.size > 1]
    runs = [run for run in runs if run.space.is_located] or tables
    if not runs:
        return None
    first = runs[0].space
    common, warnings = np.ones(first.size, dtype=bool), []
    for run in runs:
        _need_same_grid(run, runs[0])
        always, ever = np.ones(run.space.size, dtype=bool), np.zeros(run.space.size, dtype=bool)
        for _, block in run.blocks():
            valid = ~np.isnan(block)
            always &= valid[valid.any(axis=1)].all(axis=0)
            ever |= valid.any(axis=0)
        if not (always & ever).any():
            raise InputError(
                f"{run.name}: no cell has a value at every step; "
                "shorten the `period`, or change the `region`"
            )
        lost = run.space.weights @ (ever & ~always) / (run.space.weights @ ever)
        if lost > 0.05:
            warnings.append(f"{run.name}: {lost:.0%} of its area has gaps and is left out for all")
        common &= np.isin(first.cells, run.space.cells[always & ever])
    if not common.any():
        names = listing(dict.fromkeys(run.dataset for run in runs))
        raise InputError(f"{names} have no valid cell in common; check the `region`")
    space = first.take(np.flatnonzero(common))
    return Patterns(space, np.ones((1, space.size)), tuple(warnings))


def on_cells(run: Run, patterns: Patterns | None) -> Run:
    """The run on the cells of a mask or basis."""
    if not run.space.is_located:
        alike = patterns and same_grid(run.space.grid, patterns.space.grid)
        run = run.shaped("mask") if alike else run
        patterns = patterns if alike else None
    if patterns is None:
        return run
    kept = run.keep(np.searchsorted(run.space.cells, patterns.space.cells))
    return replace(kept, space=patterns.space, warnings=(*run.warnings, *patterns.warnings))


def masked_like(run: Run, templates: Sequence[Run], required: bool = True) -> Run:
    """The run, missing wherever and whenever its template is."""
    if run.dataset == templates[0].dataset:
        return run
    if not run.space.is_located:
        if not required or not _has_columns_of(run, templates[0]):
            return run
        run = run.shaped("mask")
    template = counterpart(run, templates, "mask")
    if not required and not same_grid(run.space.grid, template.space.grid):
        text = (
            f"{run.dataset} is not masked like {template.dataset}, which has another grid; add "
            "`regrid`"
        )
        return replace(run, warnings=(*run.warnings, text)) if template.space.is_located else run
    if run.space.is_located:
        _need_same_grid(run, template)
    if run.time.frequency != template.time.frequency:
        raise InputError(
            f"{run.name} is {run.time.frequency} and its mask, {template.name}, "
            f"{template.time.frequency}; aggregate them with `time`"
        )
    _, own, other = np.intersect1d(run.time.dates, template.time.dates, return_indices=True)
    if not len(own):
        raise InputError(
            f"{run.name} ({run.time.span}) shares no step with {template.name}, its mask"
        )
    if len(own) < len(run.time):
        run = run.warning(
            f"{len(run.time) - len(own)} steps that {template.name} lacks are left out"
        )
    run, template = (
        _shared_cells(run.take(own), template.space),
        _shared_cells(template.take(other), run.space),
    )

    def blanked(steps: Ints, values: Floats) -> Floats:
        return np.where(np.isnan(template.values.read(steps)), np.nan, values)

    note = f"{run.dataset}: masked like {template.name}"
    return run.mapped(blanked, notes=(*run.notes, note))


def _has_columns_of(run: Run, template: Run) -> bool:
    grid, other = run.space.grid, template.space.grid
    return not template.space.is_located and (
        grid.size == other.size == 1 or same_grid(grid, other)
    )


def _shared_cells(run: Run, other: Space) -> Run:
    shared = np.flatnonzero(np.isin(run.space.cells, other.cells))
    if not len(shared):
        raise InputError(f"{run.name} has no cell in common with its mask")
    return run.keep(shared)


def _need_same_grid(run: Run, other: Run) -> None:
    if not same_grid(run.space.grid, other.space.grid):
        raise InputError(
            f"{run.name} has {run.space.grid} and {other.name} has other cells, "
            f"{other.space.grid}; add `regrid` to `prepare`"
        )
