"""What is reported of the posteriors: their marginals, their quantiles and the grid's edges."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.methods.sensitivity.grid import Grid, weighted_quantiles
from climinfer.methods.sensitivity.inference import Inference
from climinfer.methods.sensitivity.layout import ENDS, LEADING
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.methods.shared.labels import labelled


@dataclass(frozen=True)
class Marginals:
    """The posteriors, reduced to what can be tabulated or drawn.

    Where there is no axis of posteriors, the leading one is meant. Axes of nodes are as long as the
    grid's longest, and padded with NaN.
    """

    kinds: list[str]
    """The names of the posteriors."""
    nodes: Floats
    """(parameter, node)"""
    densities: Floats
    """(posterior, parameter, node)"""
    quantiles: Floats
    """(posterior, parameter, share)"""
    modes: Floats
    """(posterior, parameter): the node of greatest density."""
    edge_probabilities: Floats
    """(parameter, posterior, end): the density at an end of the grid times its step, up to 1."""
    edge_heights: Floats
    """(parameter, end): the density at an end of the grid over its greatest."""
    run_ranges: Floats
    """(parameter, end): the lowest and highest value at which the model was run."""
    beyond_runs: Floats
    """(parameter,): the probability outside that range."""
    joint_densities: dict[tuple[int, int], Floats]
    """For each pair of axes, as (node of the first, node of the second)."""
    prior: Floats
    """The objective prior over its greatest, on the nodes of the first two parameters."""
    transient_quantiles: Floats | None
    """(posterior, share): of the transient climate response, if the model gives it."""


def marginals_of(inference: Inference, shares: list[float]) -> Marginals:
    """Normalise each posterior on the grid, and integrate out parameters by the trapezoid rule."""
    grid, design = inference.grid, inference.simulations.design
    log_posteriors = inference.log_posteriors()
    posteriors = [grid.probabilities(log_density) for log_density in log_posteriors.values()]
    leading = posteriors[LEADING]
    parameters = len(grid.axes)

    nodes = np.full((parameters, max(grid.shape)), np.nan)
    densities = np.full((len(posteriors), *nodes.shape), np.nan)
    edge_densities = np.empty((parameters, len(posteriors), len(ENDS)))
    for axis, values in enumerate(grid.axes):
        nodes[axis, : len(values)] = values
        densities[:, axis, : len(values)] = [grid.marginal(cells, axis) for cells in posteriors]
        edge_densities[axis] = densities[:, axis, [0, len(values) - 1]]
    # The cell at an end is half a step wide.
    edge_steps = np.array([2 * widths[[0, -1]] for widths in grid.widths])
    peaks = np.nanmax(densities[LEADING], axis=-1)

    lowest_run, highest_run = design.min(axis=0), design.max(axis=0)
    is_beyond_runs = (grid.points < lowest_run) | (grid.points > highest_run)
    return Marginals(
        kinds=list(log_posteriors),
        nodes=nodes,
        densities=densities,
        quantiles=np.array([grid.all_quantiles(cells, shares) for cells in posteriors]),
        modes=nodes[np.arange(parameters), np.nanargmax(densities, axis=-1)],
        edge_probabilities=np.minimum(edge_densities * edge_steps[:, None], 1),
        edge_heights=edge_densities[:, LEADING] / peaks[:, None],
        run_ranges=np.c_[lowest_run, highest_run],
        beyond_runs=is_beyond_runs.T @ leading.ravel(),
        joint_densities={
            pair: grid.marginal(leading, *pair) for pair in combinations(range(parameters), 2)
        },
        prior=_prior_of_first_two(grid, inference.log_objective_prior, leading),
        transient_quantiles=_transient_quantiles(grid, inference.simulations, posteriors, shares),
    )


def _prior_of_first_two(grid: Grid, log_prior: Floats, probabilities: Floats) -> Floats:
    """The prior, averaged over each further parameter by its marginal (Lewis 2013, figure 4)."""
    prior = np.exp(log_prior - log_prior.max()).reshape(grid.shape)
    for last_axis in reversed(range(2, len(grid.axes))):
        prior = prior @ (grid.marginal(probabilities, last_axis) * grid.widths[last_axis])
    return prior / prior.max()


def _transient_quantiles(
    grid: Grid, simulations: Simulations, posteriors: list[Floats], shares: list[float]
) -> Floats | None:
    if simulations.transient is None:
        return None
    blocks = simulations.emulator.on_grid(simulations.transient[:, None], grid)
    transient = np.concatenate([block.values.ravel() for block in blocks])
    return np.array([weighted_quantiles(transient, cells, shares) for cells in posteriors])


def marginals_dataset(marginals: Marginals, grid: Grid, best_fit: Floats) -> xr.Dataset:
    results = xr.Dataset(
        {
            "quantile": labelled(
                "posterior parameter point", marginals.quantiles, "posterior quantile"
            ),
            "marginal_mode": labelled(
                "posterior parameter", marginals.modes, "mode of the marginal"
            ),
            "node_value": labelled("parameter node", marginals.nodes, "values of the grid"),
            "marginal": labelled(
                "posterior parameter node", marginals.densities, "marginal posterior density"
            ),
            "edge_probability": labelled(
                "parameter posterior end",
                marginals.edge_probabilities,
                "probability within about a step of the grid's end",
                "1",
            ),
            "edge_height": labelled(
                "parameter end", marginals.edge_heights, "density there over its greatest", "1"
            ),
            "run_range": labelled("parameter end", marginals.run_ranges, "range of the runs"),
            "beyond_runs": labelled(
                "parameter", marginals.beyond_runs, "probability beyond that range", "1"
            ),
            "best_fit": labelled("parameter", best_fit, "most likely point"),
        },
        coords={"posterior": marginals.kinds, "end": list(ENDS)},
    )
    if marginals.transient_quantiles is not None:
        results["tcr"] = labelled(
            "posterior point", marginals.transient_quantiles, "transient climate response", "K"
        )
    for (i, j), density in marginals.joint_densities.items():
        results[f"joint_{i}_{j}"] = labelled(
            f"axis_{i} axis_{j}", density, "joint density of the first posterior"
        )
    prior_dims = " ".join(f"axis_{i}" for i in range(marginals.prior.ndim))
    results["prior"] = labelled(prior_dims, marginals.prior, "objective prior", "1")
    return results.assign_coords({f"axis_{i}": nodes for i, nodes in enumerate(grid.axes)})
