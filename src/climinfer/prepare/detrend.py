"""Removing trends and drift."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.errors import InputError, concerning
from climinfer.io import units
from climinfer.io.grids import same_grid
from climinfer.io.run import Computed, Run
from climinfer.io.store import Product
from climinfer.prepare.curves import (
    cycle_terms,
    fit_by_cell,
    loess,
    polynomial_terms,
    with_enough_values,
)
from climinfer.prepare.selection import counterpart
from climinfer.prepare.settings import Detrend


def detrend_stage(settings: Detrend, data: Product, control: Product) -> Product:
    return Product.of(detrend(run, settings, control.runs) for run in data.runs)


def detrend(run: Run, settings: Detrend, controls: Sequence[Run] = ()) -> Run:
    if settings.control:
        return _without_control_drift(run, counterpart(run, controls, "control"))
    if settings.loess:
        return _without_loess(run, settings.loess)
    design = polynomial_terms(run, settings.polynomial or 0)
    coefficients, run = fit_by_cell(run, design)
    return run.mapped(lambda steps, values: values - design[steps] @ coefficients, anomaly=True)


def _without_control_drift(run: Run, control: Run) -> Run:
    """Take away the control's trend, counted from the run's first step."""
    same = same_grid(run.space.grid, control.space.grid)
    if not same or not np.array_equal(run.space.cells, control.space.cells):
        raise InputError(
            f"{run.name} has {run.space} and its control, {control.name}, other cells or columns, "
            f"{control.space}; add `regrid` and `mask: common`"
        )
    years = control.time.decimal_years
    columns = [np.ones(len(years)), years - years.mean(), *cycle_terms(control)]
    coefficients, control = fit_by_cell(control, np.column_stack(columns))
    with concerning(control.name):
        scale = units.conversion(control.units, run.units)[0] if control.units and run.units else 1
    elapsed = run.time.decimal_years - run.time.decimal_years[0]
    result = run.mapped(
        lambda steps, values: values - np.outer(elapsed[steps], scale * coefficients[1]),
        synthetic=run.synthetic or control.synthetic,
        warnings=(*run.warnings, *control.warnings),
    )
    return result.noting(f"the drift of {control.name} ({control.time.span}) is removed")


def _without_loess(run: Run, span: float) -> Run:
    with concerning(run.name):
        limits.LOESS_STEPS.check(len(run.time))
    values = run.load()
    valid = ~np.isnan(values)
    least = int(np.ceil(6 / span))
    run = with_enough_values(run, valid.sum(axis=0), least)
    _, first, pattern = np.unique(
        np.packbits(valid, axis=0), axis=1, return_index=True, return_inverse=True
    )
    for number, cell in enumerate(first):
        steps = np.flatnonzero(valid[:, cell])
        part = np.ix_(steps, np.flatnonzero(pattern == number))
        enough = len(steps) >= least
        values[part] -= loess(run.time.positions[steps], values[part], span) if enough else np.nan
    return replace(run, values=Computed.of(values), anomaly=True)
