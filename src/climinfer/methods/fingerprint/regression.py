"""Ordinary and total least squares, with confidence sets that allow for the estimated covariance.

Both minimise `|y - X'b|^2 / (1 + b'Nb)` after whitening, where N is the signals' noise covariance
over that of the observations; ordinary least squares takes N = 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr
from scipy import linalg, special

from climinfer.core.arrays import Floats
from climinfer.methods.fingerprint.separable import Layout, Separable
from climinfer.methods.shared.held_out import Fold, folds, regressed, truncated
from climinfer.methods.shared.verdicts import Estimate, quadratic_limits
from climinfer.prepare.covariance import Covariance, Whitener, covariance_of


@dataclass(frozen=True)
class Regression:
    factors: list[Estimate]
    misfit: float
    """The whitened sum of squares of the residual, per unit of noise."""
    p_value: float
    """That a control segment leaves as large a residual."""
    misfit_ratio: float
    """Over that of a typical control segment."""
    leanings: Floats | float = np.nan
    """For each factor, the standard errors by which it would move if the signals' noise and the
    observations' differed in size as two control segments do."""


def estimated_covariance(
    whitening: xr.Dataset, kind: str, truncation: int | None
) -> tuple[Covariance | Separable, Sequence[Fold[Whitener]]]:
    """The covariance of all controls, and the same kind of estimate without each fold of them."""
    if kind == "separable":
        estimate = partial(Separable.fitted, layout=Layout.of(whitening))
        return estimate(whitening.control.values), folds(whitening, estimate)
    sample = covariance_of(whitening)
    if kind == "eof":
        covariance = sample.truncated(truncation)
        return covariance, truncated(folds(whitening, Covariance.sampled), len(covariance.eofs))
    return sample.shrunk(whitening.control.values), folds(
        whitening, lambda rest: Covariance.sampled(rest).shrunk(rest)
    )


def regress(
    y: Floats,
    x: Floats,
    noise: Floats,
    total: bool,
    covariance: Whitener,
    parts: Sequence[Fold[Whitener]],
    dof: float,
    level: float,
) -> Regression:
    """For signals as (signal, entry). Without held-out `parts` there are no limits and no test."""
    z = covariance.whitened(np.vstack([x, y]))
    products, assumed = z @ z.T, linalg.block_diag(noise * total, 1)
    # The least misfit is found as the largest inverse, since `assumed` can be singular.
    padded = products + 1e-13 * np.diag(products.diagonal())
    inverses, vectors = linalg.eigh(assumed, padded)
    factors, least = -vectors[:-1, -1] / vectors[-1, -1], 1 / inverses[-1]
    stretch = 1 + factors @ noise @ factors
    misfit = float(least if total else least / stretch)
    if not parts:
        return Regression(
            [Estimate(factor, np.nan, np.nan) for factor in factors], misfit, np.nan, np.nan
        )

    # These patterns, the signals less their share of the residual, are independent of the residual.
    residual = y - factors @ x
    patterns = x + total * np.outer(noise @ factors, residual) / stretch
    coefficients, misfits, references = regressed(parts, patterns, residual / np.sqrt(stretch))
    white = covariance.whitened(patterns)
    inverse = np.linalg.inv((products - least * assumed)[:-1, :-1])
    variances = np.mean((coefficients @ white @ white.T @ inverse) ** 2, axis=0)
    allowed = special.stdtrit(dof, (1 + level) / 2) ** 2 * variances / inverse.diagonal()
    rises = allowed * (1 if total else stretch)
    sets = [
        _projected(products - (least + rise) * assumed, k, factors[k])
        for k, rise in enumerate(rises)
    ]
    if min(len(y), len(z.T)) <= len(x):
        return Regression(sets, misfit, np.nan, np.nan)
    p_value = _residual_p_value(misfits / references, dof)
    # Total least squares takes `least * noise` out of the products, so an error in that size moves
    # the factors in proportion. A sum of n squares varies by 2 / n by chance alone.
    unequal = np.sqrt(2 * max(misfits.var() / misfits.mean() ** 2 - 2 / len(y), 0))
    leanings = total * unequal * np.abs(inverse @ (least * noise) @ factors) / np.sqrt(variances)
    return Regression(sets, misfit, p_value, float(references.sum() / misfits.sum()), leanings)


def _residual_p_value(ratios: Floats, dof: float) -> float:
    """From each held-out segment's misfit over that of the observations.

    The cube roots of one model's sums of squares are close to normal, which gives Student's t.
    Controls of several models have a longer tail, so the p-value is not allowed below the share of
    segments that do leave as much, counting the observations as half a segment.
    """
    roots = np.cbrt(ratios)
    score = (1 - roots.mean()) / (roots.std(ddof=1) * np.sqrt(1 + 1 / (dof + 1)))
    larger = np.sum(ratios >= 1)
    counted = (larger + 0.5) / (len(ratios) + 1) if larger else 0
    return float(max(special.stdtr(dof, -score), counted))


def _projected(form: Floats, k: int, value: float) -> Estimate:
    """The values of factor k for which some others make the quadratic form of (b, -1) negative."""
    others, own = [j for j in range(len(form) - 1) if j != k], [k, len(form) - 1]
    block, crossed = form[np.ix_(others, others)], form[np.ix_(others, own)]
    if others and np.linalg.eigvalsh(block)[0] <= 0:
        return Estimate(value, -np.inf, np.inf)
    reduced = form[np.ix_(own, own)] - crossed.T @ np.linalg.solve(block, crossed)
    return Estimate(value, *quadratic_limits(*reduced[np.triu_indices(2)][:, None])[0])
