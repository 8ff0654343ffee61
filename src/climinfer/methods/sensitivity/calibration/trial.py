"""One repeat of `sensitivity`, on an analytic model."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from climinfer.core.intervals import tail_shares
from climinfer.core.noise import correlated
from climinfer.methods.sensitivity.calibration.analytic_model import (
    NOISE_REACH,
    NOISE_SD,
    TRUTH,
    analytic_warming,
    noise_places,
)
from climinfer.methods.sensitivity.calibration.settings import SensitivityTrial
from climinfer.methods.sensitivity.emulator import Lattice, Spline
from climinfer.methods.sensitivity.evidence import Evidence
from climinfer.methods.sensitivity.grid import Grid
from climinfer.methods.sensitivity.inference import Inference
from climinfer.methods.sensitivity.likelihood import consistent_ranges
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval
from climinfer.methods.shared.trials.whitened import whitening_of

_DECADES = 5
_GRID = Grid([np.linspace(1, 7, 49), np.linspace(0.3, 3.3, 21), np.linspace(-1.2, 0, 21)])
"""Of the parameters in TRUTH."""
_RUNS_ALONG_AXES = (10, 6, 2)
_SCORED_PARAMETERS = {
    "calibrated": list(TRUTH),
    "objective": list(TRUTH),
    "uniform": ["ecs"],
    "forest": ["ecs"],
}
"""For each kind of posterior."""


def trial(
    settings: SensitivityTrial, level: float, random: np.random.Generator
) -> Iterator[Outcome]:
    """The posteriors' intervals and the consistency test, for one draw of the noise."""
    evidence = _noisy_evidence(settings, random)
    inference = Inference(_GRID, evidence, _simulations())
    log_posteriors = inference.log_posteriors()
    shares = [0.5, *tail_shares(level)]
    for kind, names in _SCORED_PARAMETERS.items():
        if kind in log_posteriors:
            quantiles = _GRID.all_quantiles(_GRID.probabilities(log_posteriors[kind]), shares)
        else:  # The controls are too few to calibrate.
            quantiles = np.full((len(TRUTH), len(shares)), np.nan)
        estimates = dict(zip(TRUTH, quantiles, strict=True))
        for name in names:
            yield interval(
                f"{name}, {kind}", TRUTH[name], estimates[name], default=kind == "calibrated"
            )

    free_modes = np.array(settings.truncation - len(TRUTH))
    _, highest_r2 = consistent_ranges(free_modes, evidence["surface"].dof).under_f
    rejected = inference.misfits["surface"].r2.min() > highest_r2
    yield decision("least r2 above its 95% point", rejected, null=True, default=False)


def _noisy_evidence(settings: SensitivityTrial, random: np.random.Generator) -> dict[str, Evidence]:
    """Observations of the true parameters, and control segments, for each diagnostic."""
    true_warming = analytic_warming(np.array([list(TRUTH.values())]), _DECADES)
    places = noise_places(_DECADES)
    truncations = {"surface": settings.truncation, "ocean": 1}
    evidence = {}
    for name, (truth,) in true_warming._asdict().items():
        noise = NOISE_SD * correlated(places[name], NOISE_REACH, (1 + settings.segments,), random)
        observed = truth + noise[0]
        controls = noise[1:] * np.sqrt(settings.control_variance)
        evidence[name] = Evidence.of(whitening_of(observed, controls), truncations[name])
    return evidence


@cache
def _simulations() -> Simulations:
    """Noise-free runs on a lattice that spans the grid."""
    lattice = Grid(
        [
            np.linspace(nodes[0], nodes[-1], count)
            for nodes, count in zip(_GRID.axes, _RUNS_ALONG_AXES, strict=True)
        ]
    )
    runs = analytic_warming(lattice.points, _DECADES)._asdict()
    return Simulations(
        design=lattice.points,
        emulator=Lattice(lattice.axes),
        splines={
            name: Spline(weights=values, errors=np.zeros_like(values))
            for name, values in runs.items()
        },
        forcing_parts=runs,
    )
