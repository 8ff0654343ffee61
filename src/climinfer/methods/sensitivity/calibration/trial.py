"""One repeat of `sensitivity`, on an analytic model."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.noise import correlated
from climinfer.methods.sensitivity.calibration.settings import SensitivityTrial
from climinfer.methods.sensitivity.emulator import Lattice, Spline
from climinfer.methods.sensitivity.inference import Evidence, Inference
from climinfer.methods.sensitivity.posterior import Grid, consistent_ranges
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval
from climinfer.methods.shared.trials.whitened import whitening_of

TRUTH = {"ecs": 2.8, "sqrt_kv": 1.5, "aerosol": -0.6}
_GRID = Grid([np.linspace(1, 7, 49), np.linspace(0.3, 3.3, 21), np.linspace(-1.2, 0, 21)])


def analytic_warming(parameters: Floats, decades: int) -> tuple[Floats, Floats]:
    """Four zonal bands in each decade, and the ocean's warming, for rows of the three
    parameters."""
    ecs, root, aerosol = parameters.T[..., None, None]
    time, bands = np.linspace(0.2, 1, decades)[:, None], np.array([0.2, 0.6, 1.4, 1.8])
    uptake = 0.45 * root * (1.3 - bands / 3)
    warming = (3 * time**2 + aerosol * bands * time**0.5) / (3.7 / ecs + uptake)
    return warming.reshape(len(parameters), -1), 0.5 * (uptake * warming)[:, -1].mean(
        axis=1, keepdims=True
    )


@cache
def _simulations() -> Simulations:
    lattice = Grid(
        [
            np.linspace(axis[0], axis[-1], count)
            for axis, count in zip(_GRID.axes, (10, 6, 2), strict=True)
        ]
    )
    values = dict(zip(("surface", "ocean"), analytic_warming(lattice.points, 5), strict=True))
    return Simulations(
        lattice.points,
        Lattice(lattice.axes),
        {name: Spline(own, 0 * own) for name, own in values.items()},
        values,
    )


def trial(
    settings: SensitivityTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    surface, ocean = analytic_warming(np.array([list(TRUTH.values())]), 5)
    places = {"surface": np.argwhere(np.ones((5, 4))) / [1.0, 2.0], "ocean": np.zeros((1, 1))}
    evidence = {}
    for name, truth, truncation in (("surface", surface, settings.truncation), ("ocean", ocean, 1)):
        noise = 0.06 * correlated(places[name], 1.5, (1 + settings.segments,), random)
        evidence[name] = Evidence.of(
            whitening_of(truth[0] + noise[0], noise[1:] * np.sqrt(settings.control_variance)),
            truncation,
        )
    inference = Inference(_GRID, evidence, _simulations())
    posteriors, shares = inference.log_posteriors(), [0.5, (1 - level) / 2, (1 + level) / 2]
    for kind in ("calibrated", "objective", "uniform", "forest"):
        probabilities = _GRID.probabilities(posteriors[kind]) if kind in posteriors else None
        for k, (name, value) in enumerate(
            list(TRUTH.items())[: 3 if kind in ("calibrated", "objective") else 1]
        ):
            quantiles = (
                [np.nan] if probabilities is None else _GRID.quantiles(probabilities, k, shares)
            )
            yield interval(f"{name}, {kind}", value, quantiles, kind == "calibrated")
    highest = consistent_ranges(np.array(settings.truncation - 3), evidence["surface"].dof)[0][1]
    yield decision(
        "least r2 above its 95% point", inference.r2["surface"].min() > highest, True, False
    )
