"""Removing trends and drift. Curves are fitted to the valid points of each series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial.legendre import legvander

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning, counted
from climinfer.io import units
from climinfer.io.grids import same_grid
from climinfer.io.run import Computed, Run
from climinfer.prepare.selection import counterpart
from climinfer.prepare.settings import Detrend


def detrend(run: Run, settings: Detrend, controls: Sequence[Run] = ()) -> Run:
    if settings.control:
        return _without_control_drift(run, counterpart(run, controls, "control"))
    if settings.loess:
        return _without_loess(run, settings.loess)
    design = _polynomials(run, settings.polynomial or 0)
    coefficients, run = _fitted(run, design)
    return run.mapped(lambda steps, values: values - design[steps] @ coefficients, anomaly=True)


def without_drift(run: Run, degree: int) -> tuple[Run, Floats]:
    """The run about a polynomial, and each cell's mean."""
    design = _polynomials(run, degree)
    coefficients, run = _fitted(run, np.column_stack([design, *_cycle(run)]))
    drift = coefficients[: degree + 1]
    result = run.mapped(lambda steps, values: values - design[steps] @ drift, anomaly=True)
    return result, design.mean(axis=0) @ drift


def _cycle(run: Run) -> list[Floats]:
    """Predictors for an annual cycle, which would otherwise tilt a line."""
    waves = (np.cos, np.sin) if run.time.unit in ("day", "month") and run.time.stride < 6 else ()
    return [wave(2 * np.pi * run.time.decimal_years) for wave in waves]


def _polynomials(run: Run, degree: int) -> Floats:
    positions = run.time.positions
    return legvander(2 * positions / max(positions[-1], 1) - 1, degree)


def _fitted(run: Run, design: Floats) -> tuple[Floats, Run]:
    """Coefficients as (term, cell), and the run with a warning if cells have too few values."""
    terms, cells = design.shape[1], run.space.size
    with concerning(run.name):
        limits.LOADED_VALUES.check(cells * terms**2)
    gram, moments = np.zeros((cells, terms * terms)), np.zeros((cells, terms))
    counts = np.zeros(cells, dtype=np.int64)
    for steps, block in run.blocks():
        valid, rows = ~np.isnan(block), design[steps]
        gram += valid.T @ (rows[:, :, None] * rows[:, None]).reshape(len(steps), -1)
        moments += np.nan_to_num(block).T @ rows
        counts += valid.sum(axis=0)
    enough = counts > terms
    run = _checked(run, counts, terms + 1)
    coefficients = np.full((cells, terms), np.nan)
    inverse = np.linalg.pinv(gram[enough].reshape(-1, terms, terms), hermitian=True)
    coefficients[enough] = (inverse @ moments[enough, :, None])[..., 0]
    return coefficients.T, run


def _checked(run: Run, counts: Ints, least: int) -> Run:
    if counts.max() < least:
        raise InputError(
            f"{run.name}: this trend needs at least {least} values, and there are {counts.max()}; "
            "use a longer period or a simpler curve"
        )
    if short := int(((counts > 0) & (counts < least)).sum()):
        return run.warning(
            f"{counted(short, 'cell')} with fewer than {least} values become missing"
        )
    return run


def _without_control_drift(run: Run, control: Run) -> Run:
    """Take away the control's trend, counted from the run's first step."""
    same = same_grid(run.space.grid, control.space.grid)
    if not same or not np.array_equal(run.space.cells, control.space.cells):
        raise InputError(
            f"{run.name} has {run.space} and its control, {control.name}, other cells or columns, "
            f"{control.space}; add `regrid` and `mask: common`"
        )
    years = control.time.decimal_years
    columns = [np.ones(len(years)), years - years.mean(), *_cycle(control)]
    coefficients, control = _fitted(control, np.column_stack(columns))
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
    run = _checked(run, valid.sum(axis=0), least)
    _, first, pattern = np.unique(
        np.packbits(valid, axis=0), axis=1, return_index=True, return_inverse=True
    )
    for number, cell in enumerate(first):
        steps = np.flatnonzero(valid[:, cell])
        part = np.ix_(steps, np.flatnonzero(pattern == number))
        enough = len(steps) >= least
        values[part] -= loess(run.time.positions[steps], values[part], span) if enough else np.nan
    return replace(run, values=Computed.of(values), anomaly=True)


def loess(x: Floats, y: Floats, span: float) -> Floats:
    """Local quadratic fits to the columns of `y` over the nearest floor(span n) points."""
    nearest = int(span * len(x) + 1e-9)
    fitted = np.empty_like(y)
    size = max(1, limits.BLOCK_VALUES // (4 * len(x)))
    for start in range(0, len(x), size):
        offsets = x - x[start : start + size, None]
        offsets /= np.partition(np.abs(offsets), nearest - 1, axis=1)[:, nearest - 1, None]
        weights = (1 - np.abs(offsets) ** 3).clip(0) ** 3
        powers = np.stack([np.ones_like(offsets), offsets, offsets**2], axis=1)
        weighted = powers * weights[:, None]
        smoother = np.linalg.inv(weighted @ powers.mT)[:, :1] @ weighted
        fitted[start : start + size] = smoother[:, 0] @ y
    return fitted
