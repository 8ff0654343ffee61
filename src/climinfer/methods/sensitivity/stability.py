"""How the posterior moves under choices that could as well have been made otherwise.

Each diagnostic in turn gets a third fewer or more EOFs, or loses its first quarter, its first half
or its last twelfth. Lewis (2013, section 5b) compares truncations; the shorter periods are
climinfer's addition.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError
from climinfer.methods.sensitivity.emulator import Spline
from climinfer.methods.sensitivity.evidence import Evidence
from climinfer.methods.sensitivity.grid import Grid
from climinfer.methods.sensitivity.inference import Inference
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.methods.shared.labels import labelled
from climinfer.prepare.covariance import Covariance, covariance_of

_TRUNCATION_FACTORS = (2 / 3, 4 / 3)
_LEAST_STEPS_TO_SHORTEN = 6
_LEAST_NODES_TO_THIN = 25


class _Choice(NamedTuple):
    """Another way to set up one diagnostic."""

    label: str
    evidence: Evidence
    simulations: Simulations


def median_shifts(inference: Inference) -> dict[str, Floats]:
    """For each choice, the objective posterior's medians under it less those as set up.

    Each is (parameter,). Only these differences are wanted, so both posteriors are taken on every
    second node of the grid's longer axes.
    """
    grid = Grid(
        [
            nodes[::2] if len(nodes) >= _LEAST_NODES_TO_THIN else nodes
            for nodes in inference.grid.axes
        ]
    )

    def medians(evidence: Mapping[str, Evidence], simulations: Simulations) -> Floats:
        coarse = Inference(grid, evidence, simulations, inference.forcing_error, inference.priors)
        return grid.medians(grid.probabilities(coarse.log_objective()))

    by_choice = {}
    for name, evidence in inference.evidence.items():
        for choice in _choices(name, evidence, inference.simulations):
            changed_evidence = {**inference.evidence, name: choice.evidence}
            try:
                by_choice[choice.label] = medians(changed_evidence, choice.simulations)
            except InputError:  # Too little is left to estimate the parameters from.
                continue
    if not by_choice:
        return {}
    as_set_up = medians(inference.evidence, inference.simulations)
    return {label: under_choice - as_set_up for label, under_choice in by_choice.items()}


def _choices(name: str, evidence: Evidence, simulations: Simulations) -> Iterator[_Choice]:
    for modes in _other_truncations(evidence):
        label = f"{modes} EOFs of {name}"
        yield _Choice(label, Evidence.of(evidence.whitening, modes), simulations)
    for period, kept in _shorter_periods(evidence.whitening.year.values).items():
        components = evidence.whitening.component.values[kept]
        yield _Choice(
            label=f"{name} {period}",
            evidence=_shortened_evidence(evidence, kept, components),
            simulations=_shortened_simulations(simulations, name, kept, components),
        )


def _other_truncations(evidence: Evidence) -> list[int]:
    rank = len(covariance_of(evidence.whitening).eofs)
    wanted = {round(evidence.modes * factor) for factor in _TRUNCATION_FACTORS}
    possible = {min(max(modes, 1), rank) for modes in wanted}
    return sorted(possible - {evidence.modes})


def _shorter_periods(years: Floats) -> dict[str, Bools]:
    """The entries that each shorter period keeps, by its label.

    years: (entry,), the middle of each entry's step. It is missing for trends and differences.
    """
    steps = np.unique(years[~np.isnan(years)])
    if len(steps) < _LEAST_STEPS_TO_SHORTEN:
        return {}
    half_step = np.diff(steps).min() / 2
    quarter, half = round(len(steps) / 4), round(len(steps) / 2)
    twelfth = max(len(steps) // 12, 1)
    periods = {}
    for first_kept in (steps[quarter], steps[half]):
        periods[f"from {first_kept - half_step:.0f}"] = years >= first_kept
    first_dropped = steps[-twelfth]
    periods[f"before {first_dropped - half_step:.0f}"] = years < first_dropped
    return periods


def _shortened_evidence(evidence: Evidence, kept: Bools, components: NDArray[np.str_]) -> Evidence:
    """With only the kept entries, centred anew, and with new EOFs in proportion to their number."""
    whitening = evidence.whitening.isel(entry=kept)
    weights = evidence.entry_weights[kept]
    observed = _centred(whitening.observed.values / weights, components) * weights
    controls = _centred(whitening.control.values / weights, components) * weights
    covariance = Covariance.sampled(controls, whitening.error_variance.values)
    whitening = whitening.drop_dims("mode").assign(
        observed=("entry", observed),
        control=(("segment", "entry"), controls),
        eof=(("mode", "entry"), covariance.eofs),
        variance=("mode", covariance.variances),
    )
    modes = int(np.clip(round(evidence.modes * kept.mean()), 1, len(covariance.eofs)))
    return Evidence.of(whitening, modes)


def _shortened_simulations(
    simulations: Simulations, name: str, kept: Bools, components: NDArray[np.str_]
) -> Simulations:
    """With only the kept entries of one diagnostic, centred like its observations."""
    weights = _centred(simulations.splines[name].weights[:, kept], components)
    forcing_part = _centred(simulations.forcing_parts[name][:, kept], components)
    # The emulator's error has no part in a posterior.
    spline = Spline(weights=weights, errors=np.empty((0, len(components))))
    return replace(
        simulations,
        splines=simulations.splines | {name: spline},
        forcing_parts=simulations.forcing_parts | {name: forcing_part},
    )


def _centred(vectors: Floats, components: NDArray[np.str_]) -> Floats:
    """Each entry less the mean over the entries of its component, such as its zonal band.

    vectors and the result: (..., entry). components: (entry,).
    """
    names, component_of_entry = np.unique(components, return_inverse=True)
    belongs = component_of_entry == np.arange(len(names))[:, None]  # (component, entry)
    means = vectors @ belongs.T / belongs.sum(axis=1)
    return vectors - means[..., component_of_entry]


def shifts_dataset(shifts: Mapping[str, Floats]) -> xr.Dataset:
    if not shifts:
        return xr.Dataset()
    choice_shift = labelled("choice parameter", list(shifts.values()), "shift of the median")
    return xr.Dataset({"choice_shift": choice_shift}, coords={"choice": list(shifts)})
