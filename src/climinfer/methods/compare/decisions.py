"""Deviances of all pairs, their thresholds, and what is decided from them."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from scipy.special import chdtrc, chdtri

from climinfer.core.arrays import Floats, Ints
from climinfer.core.seeds import generator
from climinfer.methods.compare import nested
from climinfer.methods.compare.null import draw_null

_BY_STEP = ("pair", "step")


def decide(
    fits: Sequence[nested.Fit],
    pairs: Ints,
    blocks: Mapping[str, Ints],
    alpha: float,
    draws: int,
    stream: tuple[int, str],
) -> xr.Dataset:
    """`stream` is the seed and the analysis's name. The last entry of `step` is the total."""
    dofs = np.array([fit.dof for fit in fits])[pairs]
    eigenvalues = nested.pair_eigenvalues(fits, pairs, list(blocks.values()))
    parts = nested.component_deviances(eigenvalues, *dofs.T)
    deviances = np.c_[parts.sum(axis=2), parts.sum(axis=(1, 2))]
    components, sizes = parts.shape[2], [len(block) for block in blocks.values()]
    chi_dofs = nested.chi_square_dofs(components, sizes)
    chi_dofs = np.r_[chi_dofs, chi_dofs.sum()]
    levels = np.r_[np.full(len(sizes) + 1, nested.step_level(alpha, len(sizes) + 1)), alpha]
    steps = ["noise", *blocks]
    results = xr.Dataset(coords={"step": [*steps, "total"], "mode": np.arange(components) + 1})
    results = results.assign_coords(tested=steps)

    def put(name: str, dims: tuple[str, ...], values: Floats | Ints, meaning: str) -> None:
        results[name] = (dims, values, {"long_name": meaning, "units": "1"})

    put("first", ("pair",), pairs[:, 0], "index of the pair's first series")
    put("second", ("pair",), pairs[:, 1], "index of the pair's second series")
    put("deviance", _BY_STEP, deviances, "deviance")
    put("mode_deviance", ("pair", "tested", "mode"), parts, "deviance of each discriminant")
    put("noise_ratio", ("pair", "mode"), eigenvalues[:, 0], "noise variance, second over first")
    put("level", ("step",), levels, "significance level")
    put("chi_square_dof", ("step",), chi_dofs, "degrees of freedom")
    put("threshold", ("step",), chdtri(chi_dofs, levels), "chi-square threshold")
    put("p_value", _BY_STEP, chdtrc(chi_dofs, deviances), "chi-square p-value")
    limits = results.threshold.values
    if draws:
        limits, p_values = np.empty((2, *deviances.shape))
        leading, ratios = np.empty((len(pairs), len(steps))), np.empty((len(pairs), 2))
        distinct, kind = np.unique(dofs, axis=0, return_inverse=True)
        for number, (first, second) in enumerate(distinct.tolist()):
            random = generator(*stream, first, second)
            null, own = draw_null(components, (first, second), sizes, draws, random), kind == number
            limits[own], p_values[own] = null.thresholds(levels), null.p_values(deviances[own])
            leading[own] = np.quantile(null.leading, 1 - alpha, axis=0)
            ratios[own] = np.quantile(
                null.noise_ratios, [alpha / 2, 1 - alpha / 2], axis=0
            ).diagonal()
        leading[:, 0] = np.nan  # Noise discriminants are judged by their ratios.
        put("threshold_mc", _BY_STEP, limits, "Monte Carlo threshold")
        put("p_value_mc", _BY_STEP, p_values, "Monte Carlo p-value")
        put(
            "threshold_leading_mc",
            ("pair", "tested"),
            leading,
            "threshold of the first discriminant",
        )
        put(
            "threshold_ratio_min_mc",
            ("pair",),
            ratios[:, 0],
            "threshold of the smallest noise ratio",
        )
        put(
            "threshold_ratio_max_mc",
            ("pair",),
            ratios[:, 1],
            "threshold of the largest noise ratio",
        )
    exceeds = deviances > limits
    put(
        "threshold_used",
        _BY_STEP,
        np.broadcast_to(limits, deviances.shape).copy(),
        "deciding threshold",
    )
    put("differs", ("pair",), exceeds[:, -1].astype(np.int64), "1 where the total test rejects")
    put(
        "first_rejected_step",
        ("pair",),
        nested.first_rejection(exceeds[:, :-1]),
        "number of the first step that rejects, from 1; 0 for none",
    )
    return results
