"""Slow curves in time, fitted to the valid points of each series: polynomials and loess."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning, counted
from climinfer.io.run import Run

_STRIDE_WITHOUT_CYCLE = {"month": 6, "day": 180}
"""Steps of half a year and more cannot follow an annual wave."""


class CellFit(NamedTuple):
    """A regression in time, fitted to each cell of a run."""

    coefficients: Floats
    """(term, cell), missing for cells with too few values."""
    run: Run
    """The run that was fitted, with a warning about any such cells."""


class Driftless(NamedTuple):
    """A run less its drift."""

    run: Run
    levels: Floats
    """(cell,): the time mean of the polynomial that was removed."""


def without_drift(run: Run, degree: int) -> Driftless:
    """The run less each cell's least-squares polynomial in time.

        x[t] = sum_k b[k] P_k(t) + c cos(2 pi year[t]) + s sin(2 pi year[t]) + residual

    Only the sum over k = 0..degree is removed. The annual wave of `cycle_terms` is fitted so that
    it does not tilt the polynomial, and stays in the run.
    """
    polynomials = polynomial_terms(run, degree)
    fit = fit_by_cell(run, np.column_stack([polynomials, *cycle_terms(run)]))
    drift = fit.coefficients[: degree + 1]
    residuals = fit.run.mapped(
        lambda steps, values: values - polynomials[steps] @ drift, anomaly=True
    )
    return Driftless(run=residuals, levels=polynomials.mean(axis=0) @ drift)


def cycle_terms(run: Run) -> list[Floats]:
    """cos(2 pi year) and sin(2 pi year), each (step,); none if the steps are too long."""
    if run.time.stride >= _STRIDE_WITHOUT_CYCLE.get(run.time.unit, 0):
        return []
    angle = 2 * np.pi * run.time.decimal_years
    return [np.cos(angle), np.sin(angle)]


def polynomial_terms(run: Run, degree: int) -> Floats:
    """The Legendre polynomials P_0..P_degree of time scaled to -1..1, as (step, term).

    They give the same fit as powers of time, with better conditioned equations.
    """
    positions = run.time.positions
    return legvander(2 * positions / max(positions[-1], 1) - 1, degree)


def fit_by_cell(run: Run, design: Floats) -> CellFit:
    """Least squares for each cell: b = (X'X)^+ X'y, over the steps at which its values y are valid.

    X'X and X'y are summed block by block, so the run is never held whole. A cell needs more values
    than there are terms.

    design: X, (step, term).
    """
    terms = design.shape[1]
    cells = run.space.size
    with concerning(run.name):
        limits.LOADED_VALUES.check(cells * terms**2)
    gram = np.zeros((cells, terms * terms))  # X'X, flattened
    moments = np.zeros((cells, terms))  # X'y
    counts = np.zeros(cells, dtype=np.int64)
    for steps, block in run.blocks():
        valid = ~np.isnan(block)
        rows = design[steps]
        outer_products = rows[:, :, None] * rows[:, None]
        gram += valid.T @ outer_products.reshape(len(steps), -1)
        moments += np.nan_to_num(block).T @ rows
        counts += valid.sum(axis=0)

    run = with_enough_values(run, counts, terms + 1)
    enough = counts > terms
    coefficients = np.full((cells, terms), np.nan)
    inverse = np.linalg.pinv(gram[enough].reshape(-1, terms, terms), hermitian=True)
    coefficients[enough] = (inverse @ moments[enough, :, None]).squeeze(axis=-1)
    return CellFit(coefficients=coefficients.T, run=run)


def with_enough_values(run: Run, counts: Ints, least: int) -> Run:
    """Warn of the cells whose `counts` of values are below `least`, and refuse if all are."""
    if counts.max() < least:
        raise InputError(
            f"{run.name}: this trend needs at least {least} values, and there are {counts.max()}; "
            "use a longer period or a simpler curve"
        )
    short_cells = int(((counts > 0) & (counts < least)).sum())
    if short_cells:
        return run.warning(
            f"{counted(short_cells, 'cell')} with fewer than {least} values become missing"
        )
    return run


def loess(x: Floats, y: Floats, span: float) -> Floats:
    """Local quadratic regression with tricube weights, and no robustness steps.

    At each of the n points x[i], let h be the distance to the farthest of the floor(span n) nearest
    points, itself included. The curve there is the intercept of a weighted fit:

        u[j] = (x[j] - x[i]) / h,   w[j] = max(1 - |u[j]|^3, 0)^3
        curve[i] = first element of (U'WU)^-1 U'W y,   U = [1, u, u^2],  W = diag(w)

    This is R's `loess` with `surface = "direct"`. Mendlik (2016, section 15.1) detrends with loess.

    x: (point,).
    y: (point, series), with nothing missing. The result has the same shape.
    """
    # The slack keeps a product such as 0.29 * 100 from being rounded down.
    neighbours = int(span * len(x) + 1e-9)
    curves = np.empty_like(y)
    # Each point needs its weights and three powers of u, at all n points.
    batch_size = max(1, limits.BLOCK_VALUES // (4 * len(x)))
    for start in range(0, len(x), batch_size):
        batch = slice(start, start + batch_size)
        u = x - x[batch, None]
        h = np.partition(np.abs(u), neighbours - 1, axis=1)[:, neighbours - 1, None]
        u /= h
        weights = (1 - np.abs(u) ** 3).clip(0) ** 3
        powers = np.stack([np.ones_like(u), u, u**2], axis=1)  # U', (batch, 3, point)
        weighted_powers = powers * weights[:, None]  # U'W
        intercept_row = np.linalg.inv(weighted_powers @ powers.mT)[:, :1]
        smoother = (intercept_row @ weighted_powers).squeeze(axis=1)
        curves[batch] = smoother @ y
    return curves
