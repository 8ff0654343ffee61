"""How the posterior moves under choices that could as well have been made otherwise.

Each diagnostic in turn gets a third fewer or more EOFs, or loses its first quarter, its first half
or its last twelfth. Only the medians' shifts are wanted, so these posteriors are taken on every
second node of the grid.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError
from climinfer.methods.sensitivity.emulator import Spline
from climinfer.methods.sensitivity.inference import Evidence, Inference
from climinfer.methods.sensitivity.posterior import Grid
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.methods.shared.labels import labelled
from climinfer.prepare.covariance import Covariance, covariance_of

_LEAST_STEPS, _LEAST_NODES = 6, 25


def under_other_choices(inference: Inference) -> xr.Dataset:
    grid = Grid([axis[:: 1 + (len(axis) >= _LEAST_NODES)] for axis in inference.grid.axes])

    def medians(evidence: dict[str, Evidence], simulations: Simulations) -> Floats:
        other = Inference(grid, evidence, simulations, inference.forcing_error, inference.priors)
        probabilities = grid.probabilities(other.log_objective())
        return np.array([grid.quantiles(probabilities, k, [0.5])[0] for k in range(len(grid.axes))])

    found = {}
    for name, evidence in inference.evidence.items():
        for label, changed, simulations in _choices(name, evidence, inference.simulations):
            try:
                found[label] = medians({**inference.evidence, name: changed}, simulations)
            except InputError:  # Too little is left to estimate the parameters from.
                continue
    if not found:
        return xr.Dataset()
    shifts = np.array(list(found.values())) - medians(
        dict(inference.evidence), inference.simulations
    )
    return xr.Dataset(
        {"choice_shift": labelled("choice parameter", shifts, "shift of the median")},
        coords={"choice": list(found)},
    )


def _choices(
    name: str, evidence: Evidence, simulations: Simulations
) -> Iterator[tuple[str, Evidence, Simulations]]:
    rank = len(covariance_of(evidence.whitening).eofs)
    others = {min(max(round(evidence.modes * share), 1), rank) for share in (2 / 3, 4 / 3)}
    for modes in sorted(others - {evidence.modes}):
        yield f"{modes} EOFs of {name}", Evidence.of(evidence.whitening, modes), simulations
    years = evidence.whitening.year.values
    steps = np.unique(years[~np.isnan(years)])
    if len(steps) >= _LEAST_STEPS:
        half_step = np.diff(steps).min() / 2
        for start in steps[[round(len(steps) / 4), round(len(steps) / 2)]]:
            label = f"{name} from {start - half_step:.0f}"
            yield label, *_shortened(name, evidence, simulations, years >= start)
        stop = steps[-max(len(steps) // 12, 1)]
        label = f"{name} before {stop - half_step:.0f}"
        yield label, *_shortened(name, evidence, simulations, years < stop)


def _shortened(
    name: str, evidence: Evidence, simulations: Simulations, kept: Bools
) -> tuple[Evidence, Simulations]:
    """With only these entries, each component about its mean over them, and as large a share of
    the EOFs."""
    whitening, root = evidence.whitening.isel(entry=kept), evidence.root[kept]
    component = np.unique(whitening.component.values, return_inverse=True)[1]
    members = component == np.arange(component.max() + 1)[:, None]

    def centred(vectors: Floats) -> Floats:
        return vectors - (vectors @ members.T / members.sum(axis=1))[..., component]

    controls = centred(whitening.control.values / root) * root
    covariance = Covariance.sampled(controls, whitening.error_variance.values)
    whitening = whitening.drop_dims("mode").assign(
        observed=("entry", centred(whitening.observed.values / root) * root),
        control=(("segment", "entry"), controls),
        eof=(("mode", "entry"), covariance.eofs),
        variance=("mode", covariance.variances),
    )
    modes = int(np.clip(round(evidence.modes * kept.mean()), 1, len(covariance.eofs)))
    weights = centred(simulations.splines[name].weights[:, kept])
    return Evidence.of(whitening, modes), replace(
        simulations,
        splines=simulations.splines | {name: Spline(weights, weights[:0])},
        scaled=simulations.scaled | {name: centred(simulations.scaled[name][:, kept])},
    )
