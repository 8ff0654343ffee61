"""How well an over-identified model fits."""

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.amplitude import factor
from climinfer.methods.amplitude.moments import TINY

HEURISTIC_INDICES = ("gfi", "agfi", "srmr", "cfi")
INDICES = ("g", *HEURISTIC_INDICES)


def fit_indices(
    covariance: Floats, implied: Floats, discrepancy: Floats, steps: int, dof: int
) -> dict[str, Floats]:
    """The test statistic G and the heuristic indices, each as (sample,).

    For q indicators and n steps, and with R = Sigma^-1 S,

        G    = (n - 1) F                                                (2.3.20)
        GFI  = 1 - tr((R - I)^2) / tr(R^2)                              (2.5.5)
        AGFI = 1 - q (q + 1) / (2 dof) (1 - GFI)                        (2.5.6)
        SRMR = root mean square of (S - Sigma)_ij / sqrt(S_ii S_jj)     (2.5.7)
        CFI  = 1 - (G - dof) / (G_null - dof_null), kept within 0 to 1  (2.5.8)

    The mean in SRMR is over j <= i. The printed 2.5.7 divides by s_ii s_jj with no root, since
    there those symbols are standard deviations. The null model has uncorrelated indicators.

    covariance, implied: S and the fitted Sigma, as (sample, indicator, indicator).
    discrepancy: F at the fit, as (sample,); infinite where there is none.
    """
    q = covariance.shape[1]
    g = (steps - 1) * discrepancy

    fitted = np.isfinite(discrepancy)
    invertible = np.where(fitted[:, None, None], implied, covariance)
    ratio = np.linalg.solve(invertible, covariance).astype(float)
    gfi = 1 - _trace_of_square(ratio - np.eye(q)) / _trace_of_square(ratio)
    agfi = 1 - q * (q + 1) / (2 * dof) * (1 - gfi)

    sd = factor.standard_deviations(covariance)
    residuals = (covariance - implied) / sd[:, None] / sd[..., None]
    rows, columns = np.tril_indices(q)
    srmr = np.sqrt(np.mean(residuals[:, rows, columns] ** 2, axis=1))

    g_null = (steps - 1) * factor.discrepancy(covariance, covariance * np.eye(q))
    dof_null = q * (q - 1) / 2
    excess = np.maximum(np.where(np.isfinite(g), g, 0) - dof, 0)
    # As is usual, a null model that fits no worse than the model leaves no room for a gain.
    null_excess = np.maximum(np.maximum(g_null - dof_null, g - dof), TINY)
    cfi = 1 - excess / null_excess
    return {"g": g, "gfi": gfi, "agfi": agfi, "srmr": srmr, "cfi": cfi}


def within_cut_offs(indices: dict[str, Floats]) -> Bools:
    """Whether each fit is acceptable by the criteria of section 3.4."""
    return (
        (indices["gfi"] >= 0.9)
        & (indices["agfi"] >= 0.8)
        & (indices["srmr"] <= 0.08)
        & (indices["cfi"] >= 0.95)
    )


def _trace_of_square(matrices: Floats) -> Floats:
    return np.sum(matrices * matrices.mT, axis=(1, 2))
