"""Maximum-likelihood factor analysis with fixed and free entries, for many covariances at once.

Parameters are (problem, 3, indicator): the loadings on two factors, then the specific variances.
"""

from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Bools, Floats

FIRST, SECOND, SPECIFIC = range(3)
_MOST_STEPS = 200


@dataclass(frozen=True)
class Solution:
    parameters: Floats
    covariance: Floats
    """Of the free parameters; missing where the information is singular."""
    discrepancy: Floats
    converged: Bools


def implied(parameters: Floats) -> Floats:
    loadings = parameters[:, :SPECIFIC]
    return loadings.mT @ loadings + parameters[:, SPECIFIC, None] * np.eye(parameters.shape[2])


def positive_definite(matrices: Floats) -> Bools:
    """By the leading minors, which is quick for so small a size."""
    sizes = range(1, matrices.shape[1] + 1)
    return np.all([np.linalg.det(np.nan_to_num(matrices[:, :k, :k])) > 0 for k in sizes], axis=0)


def discrepancy(sample: Floats, model: Floats) -> Floats:
    """Equation 2.3.17; infinite where the model is no covariance."""
    proper = positive_definite(model)
    ratio = np.linalg.solve(np.where(proper[:, None, None], model, sample), sample)
    value = np.trace(ratio, axis1=1, axis2=2) - np.linalg.slogdet(ratio)[1] - sample.shape[1]
    return np.where(proper, value, np.inf)


def solve(sample: Floats, start: Floats, free: Bools, count: int) -> Solution:
    """Damped Newton steps from `start`, whose entries that are not `free` stay. `count` is the
    sample size."""
    scale = np.sqrt(sample.diagonal(0, 1, 2))
    units = np.stack([scale, scale, scale**2], axis=1)
    sample, parameters = sample / scale[:, None] / scale[..., None], start / units
    values, damping = discrepancy(sample, implied(parameters)), np.full(len(sample), 1e-9)
    converged, active = np.zeros(len(sample), dtype=bool), np.flatnonzero(np.isfinite(values))
    for _ in range(_MOST_STEPS):
        gradient, hessian = _derivatives(sample[active], parameters[active], free)
        going = np.abs(gradient).max(axis=1, initial=0) > 1e-7
        converged[active[~going]], active = True, active[going]
        if not len(active):
            break
        # Where the surface curves down, the step still leads downhill, and so away from saddles.
        curvatures, axes = np.linalg.eigh(hessian[going])
        lengths = np.vecmat(gradient[going], axes) / (np.abs(curvatures) + damping[active, None])
        trial = parameters[active]
        trial[:, free] -= np.matvec(axes, lengths)
        tried = discrepancy(sample[active], implied(trial))
        better = tried <= values[active] + 1e-14
        parameters[active[better]], values[active[better]] = trial[better], tried[better]
        damping[active] = np.where(
            better, damping[active] / 3, np.maximum(10 * damping[active], 0.01)
        )

    covariance, valid = (
        np.full((len(sample), free.sum(), free.sum()), np.nan),
        np.flatnonzero(np.isfinite(values)),
    )
    # The expected Hessian is that of a sample that the model fits exactly.
    information = _derivatives(implied(parameters[valid]), parameters[valid], free)[1]
    regular = np.linalg.eigvalsh(information)[:, 0] > 1e-7
    covariance[valid[regular]] = np.linalg.inv(information[regular]) * 2 / (count - 1)
    own = units[:, free]
    return Solution(
        parameters * units, covariance * own[:, None] * own[..., None], values, converged
    )


def _derivatives(sample: Floats, parameters: Floats, free: Bools) -> tuple[Floats, Floats]:
    """The gradient and Hessian of the discrepancy.

    The model's derivative by a parameter of indicator i is `e_i v' + v e_i'`, with v the factor's
    loadings, or half of e_i for a specific variance.
    """
    inverse = np.linalg.inv(implied(parameters))
    kinds, indicators = np.nonzero(free)
    halves = np.eye(free.shape[1])[indicators] / 2
    vectors = np.where((kinds == SPECIFIC)[:, None], halves, parameters[:, kinds])
    misfit = inverse - inverse @ sample @ inverse
    other, pairs = inverse - 2 * misfit, (slice(None), indicators[:, None], indicators)
    pulled, pushed = vectors @ inverse, vectors @ other
    crossed = pulled[:, :, indicators] * pushed[:, :, indicators].mT
    hessian = inverse[pairs] * (pushed @ vectors.mT) + other[pairs] * (pulled @ vectors.mT)
    same_factor = (kinds[:, None] == kinds) & (kinds != SPECIFIC)
    hessian += crossed + crossed.mT + 2 * misfit[pairs] * same_factor
    return 2 * np.vecdot(vectors, misfit[:, indicators]), hessian


def fit_indices(sample: Floats, solution: Solution, count: int, dof: int) -> dict[str, Floats]:
    """G, and equations 2.5.5 to 2.5.8."""
    size, model = sample.shape[1], implied(solution.parameters)
    ratio = np.linalg.solve(
        np.where(np.isfinite(solution.discrepancy)[:, None, None], model, sample), sample
    )
    excess = ratio - np.eye(size)
    gfi = 1 - np.sum(excess * excess.mT, axis=(1, 2)) / np.sum(ratio * ratio.mT, axis=(1, 2))
    scale = np.sqrt(sample.diagonal(0, 1, 2))
    residuals = ((sample - model) / scale[:, None] / scale[..., None])[:, *np.tril_indices(size)]
    g = (count - 1) * solution.discrepancy
    independent = (count - 1) * discrepancy(sample, sample * np.eye(size)) - size * (size - 1) / 2
    # As is usual, a baseline that fits no worse than the model leaves no room for a gain.
    worst = np.maximum(np.maximum(independent, g - dof), 1e-300)
    return {
        "g": g,
        "gfi": gfi,
        "agfi": 1 - size * (size + 1) / (2 * dof) * (1 - gfi),
        "srmr": np.sqrt(np.mean(residuals**2, axis=1)),
        "cfi": 1 - np.maximum(np.where(np.isfinite(g), g, 0) - dof, 0) / worst,
    }
