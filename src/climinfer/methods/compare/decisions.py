"""Deviances of all pairs, their thresholds, and what is decided from them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import chdtrc, chdtri

from climinfer.core.arrays import Floats, Ints
from climinfer.core.seeds import generator
from climinfer.methods.compare import nested
from climinfer.methods.compare.null import Null, draw_null
from climinfer.methods.compare.permutation import Shuffler
from climinfer.methods.shared.labels import labelled


class Thresholds(NamedTuple):
    """What one kind of null distribution says of each pair, which is the first axis."""

    deviance: Floats
    """By step, and last the total."""
    p_value: Floats
    leading: Floats
    """Of each step's first discriminant."""
    noise_ratios: Floats
    """Of the smallest and the largest."""

    @classmethod
    def missing(cls, pairs: int, steps: int) -> "Thresholds":
        return cls(*(np.full((pairs, size), np.nan) for size in (steps + 1, steps + 1, steps, 2)))

    def note_discriminants(self, pairs: Ints | int, null: Null, alpha: float) -> None:
        self.leading[pairs] = null.leading_thresholds(alpha)
        self.noise_ratios[pairs] = null.ratio_thresholds(alpha)

    def variables(self, suffix: str, kind: str) -> dict[str, xr.Variable]:
        smallest, largest = self.noise_ratios.T
        return {
            f"threshold_{suffix}": labelled("pair step", self.deviance, f"{kind} threshold", "1"),
            f"p_value_{suffix}": labelled("pair step", self.p_value, f"{kind} p-value", "1"),
            f"threshold_leading_{suffix}": labelled(
                "pair tested", self.leading, "threshold of the first discriminant", "1"
            ),
            f"threshold_ratio_min_{suffix}": labelled(
                "pair", smallest, "threshold of the smallest noise ratio", "1"
            ),
            f"threshold_ratio_max_{suffix}": labelled(
                "pair", largest, "threshold of the largest noise ratio", "1"
            ),
        }


def deviances(
    fits: Sequence[nested.Fit], pairs: Ints, blocks: Mapping[str, Ints], alpha: float
) -> xr.Dataset:
    """With their chi-square thresholds. The last entry of `step` is the total."""
    dofs = np.array([fit.dof for fit in fits])[pairs]
    eigenvalues = nested.pair_eigenvalues(fits, pairs, list(blocks.values()))
    by_mode = nested.component_deviances(eigenvalues, *dofs.T)
    by_step = np.c_[by_mode.sum(axis=2), by_mode.sum(axis=(1, 2))]
    components, steps = by_mode.shape[2], ["noise", *blocks]
    chi_dofs = nested.chi_square_dofs(components, [len(block) for block in blocks.values()])
    chi_dofs = np.r_[chi_dofs, chi_dofs.sum()]
    levels = np.r_[np.full(len(steps), nested.step_level(alpha, len(steps))), alpha]
    variables = {
        "first": ("pair", pairs[:, 0], "index of the pair's first series"),
        "second": ("pair", pairs[:, 1], "index of the pair's second series"),
        "deviance": ("pair step", by_step, "deviance"),
        "mode_deviance": ("pair tested mode", by_mode, "deviance of each discriminant"),
        "noise_ratio": ("pair mode", eigenvalues[:, 0], "noise variance, second over first"),
        "level": ("step", levels, "significance level"),
        "chi_square_dof": ("step", chi_dofs, "degrees of freedom"),
        "threshold": ("step", chdtri(chi_dofs, levels), "chi-square threshold"),
        "p_value": ("pair step", chdtrc(chi_dofs, by_step), "chi-square p-value"),
    }
    return xr.Dataset(
        {name: labelled(*parts, "1") for name, parts in variables.items()},
        coords={"step": [*steps, "total"], "tested": steps, "mode": np.arange(components) + 1},
    )


def monte_carlo(
    results: xr.Dataset, dofs: Ints, block_sizes: Sequence[int], draws: int, stream: tuple[int, str]
) -> dict[str, xr.Variable]:
    """The paper's thresholds. Pairs with the same (pair, 2) `dofs` share their draws."""
    observed, levels = results.deviance.values, results.level.values
    found = Thresholds.missing(len(observed), results.sizes["tested"])
    distinct, kind = np.unique(dofs, axis=0, return_inverse=True)
    for number, (first, second) in enumerate(distinct.tolist()):
        random, pairs = generator(*stream, first, second), np.flatnonzero(kind == number)
        null = draw_null(results.sizes["mode"], (first, second), block_sizes, draws, random)
        found.deviance[pairs] = null.thresholds(levels)
        found.p_value[pairs] = null.p_values(observed[pairs])
        found.note_discriminants(pairs, null, levels[-1])
    return found.variables("mc", "Monte Carlo")


def permutation(
    results: xr.Dataset, shuffler: Shuffler, discriminants: bool
) -> dict[str, xr.Variable]:
    """Thresholds from shuffled years; missing for pairs that have too few."""
    observed, levels = results.deviance.values, results.level.values
    pairs = np.c_[results["first"].values, results["second"].values].tolist()
    found = Thresholds.missing(len(pairs), results.sizes["tested"])
    lengths = [shuffler.block_years(*pair) for pair in pairs]
    for k in np.flatnonzero(lengths).tolist():
        null = shuffler.null(pairs[k][0], pairs[k][1], discriminants)
        found.deviance[k] = null.exact_thresholds(levels)
        found.p_value[k] = null.p_values(observed[[k]])
        if discriminants:
            found.note_discriminants(k, null, levels[-1])
    return found.variables("permutation", "permutation") | {
        "block_years": labelled("pair", lengths, "years in a shuffled block; 0 if not shuffled")
    }


def verdicts(results: xr.Dataset) -> dict[str, xr.Variable]:
    """By permutation where there is one, else by Monte Carlo, else by chi-square."""
    observed = results.deviance.values
    suffix = "_mc" if "threshold_mc" in results else ""
    gaussian = np.broadcast_to(results[f"threshold{suffix}"].values, observed.shape)
    limits, p_values = gaussian.copy(), results[f"p_value{suffix}"].values.copy()
    if "block_years" in results:
        shuffled = results.block_years.values > 0
        limits[shuffled] = results.threshold_permutation.values[shuffled]
        p_values[shuffled] = results.p_value_permutation.values[shuffled]
    exceeds, exceeds_gaussian = observed > limits, observed > gaussian
    first_step = "number of the first step that rejects, from 1; 0 for none"
    variables = {
        "threshold_used": ("pair step", limits, "deciding threshold"),
        "p_value_used": ("pair step", p_values, "deciding p-value"),
        "differs": ("pair", exceeds[:, -1].astype(np.int64), "1 where the total test rejects"),
        "first_rejected_step": ("pair", nested.first_rejection(exceeds[:, :-1]), first_step),
        "differs_gaussian": (
            "pair",
            exceeds_gaussian[:, -1].astype(np.int64),
            "1 where the paper's total test rejects",
        ),
        "first_rejected_step_gaussian": (
            "pair",
            nested.first_rejection(exceeds_gaussian[:, :-1]),
            f"by the paper's thresholds, the {first_step}",
        ),
    }
    return {name: labelled(*parts, "1") for name, parts in variables.items()}


def holm(p_values: Floats) -> Floats:
    """P-values adjusted for their number (Holm 1979), whatever their dependence.

    The k-th smallest of m is multiplied by m + 1 - k, and raised to any adjusted one before it.
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
