"""Slow curves in time, fitted to the valid points of each series: polynomials and loess."""

import numpy as np
from numpy.polynomial.legendre import legvander

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning, counted
from climinfer.io.run import Run


def without_drift(run: Run, degree: int) -> tuple[Run, Floats]:
    """The run about a polynomial, and each cell's mean."""
    design = polynomial_terms(run, degree)
    coefficients, run = fit_by_cell(run, np.column_stack([design, *cycle_terms(run)]))
    drift = coefficients[: degree + 1]
    result = run.mapped(lambda steps, values: values - design[steps] @ drift, anomaly=True)
    return result, design.mean(axis=0) @ drift


def cycle_terms(run: Run) -> list[Floats]:
    """Predictors for an annual cycle, which would otherwise tilt a line."""
    waves = (np.cos, np.sin) if run.time.unit in ("day", "month") and run.time.stride < 6 else ()
    return [wave(2 * np.pi * run.time.decimal_years) for wave in waves]


def polynomial_terms(run: Run, degree: int) -> Floats:
    positions = run.time.positions
    return legvander(2 * positions / max(positions[-1], 1) - 1, degree)


def fit_by_cell(run: Run, design: Floats) -> tuple[Floats, Run]:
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
    run = with_enough_values(run, counts, terms + 1)
    coefficients = np.full((cells, terms), np.nan)
    inverse = np.linalg.pinv(gram[enough].reshape(-1, terms, terms), hermitian=True)
    coefficients[enough] = (inverse @ moments[enough, :, None])[..., 0]
    return coefficients.T, run


def with_enough_values(run: Run, counts: Ints, least: int) -> Run:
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
