"""From whitened diagnostics and simulations to posteriors, with their checks."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np
import xarray as xr
from scipy import integrate, special

from climinfer.core.arrays import Floats
from climinfer.core.errors import concerning
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.sensitivity import checks
from climinfer.methods.sensitivity.budget import energy_budget, sensitivities
from climinfer.methods.sensitivity.doubts import warnings_of
from climinfer.methods.sensitivity.forcing import Forcing
from climinfer.methods.sensitivity.inference import Evidence, Inference
from climinfer.methods.sensitivity.model_runs import ModelRuns
from climinfer.methods.sensitivity.posterior import Grid, weighted_quantiles
from climinfer.methods.sensitivity.settings import Normal, Sensitivity
from climinfer.methods.sensitivity.simulations import own_runs
from climinfer.methods.sensitivity.stability import under_other_choices
from climinfer.methods.shared import held_out
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import labelled
from climinfer.prepare.diagnostic import Sampler

POINTS = ("median", "lower", "upper", "q25", "q75")


def analyse(runs: Sequence[Run], settings: Sensitivity, context: Context) -> xr.Dataset:
    axes, diagnostics = settings.axes(), settings.each_diagnostic()
    grid = Grid([axis.first + axis.step * np.arange(axis.count) for axis in axes.values()])
    samplers, evidence = {}, {}
    for name, own in diagnostics.items():
        samplers[name] = Sampler(context.groups[f"/{name}"], own)
        with concerning(f"the diagnostic '{name}'"):
            evidence[name] = Evidence.of(context.whitenings[f"/{name}"], own.truncation)
    shares = [0.5, (1 - settings.level) / 2, (1 + settings.level) / 2, 0.25, 0.75]
    results = xr.Dataset(coords={"parameter": list(axes), "point": list(POINTS)})
    inferred = partial(
        Inference,
        grid,
        evidence,
        forcing_error=settings.forcing_uncertainty,
        priors=settings.priors_by_axis(),
    )
    if settings.model:
        forcing, ratio = Forcing.of(runs, settings.model), settings.model.aerosol_ratio
        model = ModelRuns(forcing, settings, samplers)
        results.update(energy_budget(settings, samplers, forcing, shares, context.random("budget")))
        simulations = model.simulations(ratio)
        if any({"nh", "sh"} & set(own.simulated or ()) for own in diagnostics.values()):
            ratios = [1, 2 * ratio] if ratio != 1 else [2.0, 4.0]
            others = (inferred(model.simulations(other)) for other in ratios)
            values = [
                _quantiles(grid, grid.probabilities(one.log_objective()), shares) for one in others
            ]
            results["by_aerosol_ratio"] = labelled(
                "aerosol_ratio parameter point", values, "objective posterior under other ratios"
            )
            results.coords["aerosol_ratio"] = ratios
    else:
        simulations = own_runs(runs, settings, samplers)
    inference = inferred(simulations)
    results.update(_posteriors(inference, shares))
    results.update(checks.diagnostic_checks(inference))
    results.update(checks.correlations(inference))
    results.update(under_other_choices(inference))
    if settings.model and (shift := settings.model.feedback_shift):
        results["equilibrium"] = labelled(
            "point",
            _in_equilibrium(results, settings.model.doubling, shift, shares),
            "equilibrium sensitivity under the stated shift of the feedback",
            "K",
        )
        results.attrs |= {"shift_mean": shift.mean, "shift_sd": shift.sd}
    results.coords["parameter_units"] = ("parameter", [axis.units for axis in axes.values()])
    warnings = [text for one in evidence.values() for text in held_out.uncentred(one.whitening)]
    warnings += warnings_of(results, settings)
    return results.assign_attrs(
        remark_attributes((run for own in context.groups.values() for run in own), warnings),
        title="Posterior of a model's parameters",
        references="Lewis (2013)",
        level=settings.level,
        model="built-in" if settings.model else "own runs",
    )


def _in_equilibrium(
    results: xr.Dataset, doubling: float, shift: Normal, shares: list[float]
) -> Floats:
    """The quantiles of `doubling / (doubling / ecs - shift)`, over even steps of both laws."""
    ecs = results.sel(parameter="ecs").isel(posterior=0).dropna("node", subset=["node_value"])
    cumulative = integrate.cumulative_trapezoid(ecs.marginal, ecs.node_value, initial=0)
    chances = (np.arange(500) + 0.5) / 500
    feedbacks = doubling / np.interp(chances, cumulative, ecs.node_value)
    shifts = shift.mean + shift.sd * special.ndtri(chances)
    return sensitivities(doubling, np.subtract.outer(feedbacks, shifts), shares)


def _quantiles(grid: Grid, probabilities: Floats, shares: list[float]) -> Floats:
    return np.array([grid.quantiles(probabilities, k, shares) for k in range(len(grid.axes))])


def _posteriors(inference: Inference, shares: list[float]) -> xr.Dataset:
    grid, simulations = inference.grid, inference.simulations
    posteriors = {
        name: grid.probabilities(values) for name, values in inference.log_posteriors().items()
    }
    leading, count = next(iter(posteriors.values())), len(grid.axes)
    nodes, marginals = (
        np.full((count, max(grid.shape)), np.nan),
        np.full((len(posteriors), count, max(grid.shape)), np.nan),
    )
    for k, axis in enumerate(grid.axes):
        nodes[k, : len(axis)] = axis
        marginals[:, k, : len(axis)] = [grid.marginal(own, k) for own in posteriors.values()]
    ends = [marginals[:, k, [0, len(axis) - 1]] for k, axis in enumerate(grid.axes)]
    edges = [own * 2 * widths[[0, -1]] for own, widths in zip(ends, grid.widths, strict=True)]
    low, high = simulations.design.min(axis=0), simulations.design.max(axis=0)
    outside = ((grid.points < low) | (grid.points > high)).T @ leading.ravel()
    results = xr.Dataset(
        {
            "quantile": labelled(
                "posterior parameter point",
                [_quantiles(grid, own, shares) for own in posteriors.values()],
                "posterior quantile",
            ),
            "marginal_mode": labelled(
                "posterior parameter",
                nodes[np.arange(count), np.nanargmax(marginals, axis=2)],
                "mode of the marginal",
            ),
            "node_value": labelled("parameter node", nodes, "values of the grid"),
            "marginal": labelled(
                "posterior parameter node", marginals, "marginal posterior density"
            ),
            "edge_probability": labelled(
                "parameter posterior end",
                np.minimum(edges, 1),
                "probability within about a step of the grid's end",
                "1",
            ),
            "edge_height": labelled(
                "parameter end",
                np.array(ends)[:, 0] / np.nanmax(marginals[0], axis=1)[:, None],
                "density there over its greatest",
                "1",
            ),
            "run_range": labelled("parameter end", np.c_[low, high], "range of the runs"),
            "beyond_runs": labelled("parameter", outside, "probability beyond that range", "1"),
            "best_fit": labelled("parameter", grid.points[inference.best], "most likely point"),
        },
        coords={"posterior": list(posteriors), "end": ["lower", "upper"]},
    )
    if simulations.transient is not None:
        blocks = simulations.emulator.on_grid(simulations.transient[:, None], grid)
        transient = np.concatenate([block[:, 0] for _, block in blocks])
        values = [weighted_quantiles(transient, own, shares) for own in posteriors.values()]
        results["tcr"] = labelled("posterior point", values, "transient climate response", "K")
    for i, j in combinations(range(count), 2):
        results[f"joint_{i}_{j}"] = labelled(
            f"axis_{i} axis_{j}",
            grid.marginal(leading, i, j),
            "joint density of the first posterior",
        )
    # The prior on the first two parameters, with the others weighted by their marginals.
    prior = np.exp(inference.log_prior - inference.log_prior.max()).reshape(grid.shape)
    for k in range(count - 1, 1, -1):
        prior = prior @ (grid.marginal(leading, k) * grid.widths[k])
    results["prior"] = labelled(
        " ".join(f"axis_{k}" for k in range(prior.ndim)),
        prior / prior.max(),
        "objective prior",
        "1",
    )
    return results.assign_coords({f"axis_{k}": axis for k, axis in enumerate(grid.axes)})
