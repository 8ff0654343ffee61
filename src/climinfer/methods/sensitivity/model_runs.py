"""The diagnostics of the built-in model."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning
from climinfer.io import units
from climinfer.io.grids import Components, Space
from climinfer.io.run import Computed, Run
from climinfer.methods.sensitivity.emulator import Lattice, Spline
from climinfer.methods.sensitivity.energy_balance import NORTH, OUTPUTS, SOUTH, Planet, responses
from climinfer.methods.sensitivity.forcing import Forcing
from climinfer.methods.sensitivity.settings import Sensitivity, SensitivityDiagnostic
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.prepare.alignment import at_dates
from climinfer.prepare.diagnostic import Sampler
from climinfer.prepare.heat import HEAT_UNITS
from climinfer.prepare.in_memory import prepare_series

_SIDE = 14
"""Planets along the sensitivity and along the diffusivity. The model is linear in the aerosols."""
_LATTICE_PLANETS = _SIDE**2
_CROWDING = 1.5
"""This power crowds the planets towards no diffusion, where the response bends most."""
_ZJ_PER_HEAT_UNIT = 10


class _Responses(NamedTuple):
    """A diagnostic's response to each part of the forcing, each as (planet, entry)."""

    non_aerosol: Floats
    northern_aerosol: Floats
    """To `aerosol` = 1 W m-2 over the northern hemisphere alone."""
    southern_aerosol: Floats


class ModelRuns:
    """The built-in model, run on a lattice of parameters that spans the grid.

    A "planet" is one pair of `ecs` and `sqrt_kv`, with feedback = doubling / ecs and
    diffusivity = sqrt_kv^2. The planets of the lattice come first. After them come those halfway
    between its nodes along its diagonal, which show the error of interpolation.
    """

    def __init__(
        self, forcing: Forcing, settings: Sensitivity, samplers: dict[str, Sampler]
    ) -> None:
        assert settings.model
        model = settings.model
        ecs, sqrt_kv, aerosol = settings.axes().values()
        ecs_nodes = np.geomspace(ecs.first, ecs.to, _SIDE)
        crowded = np.linspace(0, 1, _SIDE) ** _CROWDING
        sqrt_kv_nodes = sqrt_kv.first + (sqrt_kv.to - sqrt_kv.first) * crowded
        self._aerosol_ends = np.array([aerosol.first, aerosol.to])
        self._axes = [ecs_nodes, sqrt_kv_nodes, self._aerosol_ends]
        self._halfway = np.column_stack([_midpoints(ecs_nodes), _midpoints(sqrt_kv_nodes)])

        pairs = [*product(ecs_nodes, sqrt_kv_nodes), *self._halfway]
        planets = [
            Planet(
                feedback=model.doubling / sensitivity,
                diffusivity=root_diffusivity**2,
                mixed_layer=model.mixed_layer,
                exchange=model.exchange,
            )
            for sensitivity, root_diffusivity in pairs
        ]
        outputs = _yearly_outputs(planets, forcing)
        self._transient = np.array(
            [planet.transient_response(model.doubling) for planet in planets]
        )
        self._responses = {}
        for name, diagnostic in settings.each_diagnostic().items():
            with concerning(f"the diagnostic '{name}'"):
                vectors = _diagnostic_vectors(outputs, forcing.template, diagnostic, samplers[name])
            by_forcing = vectors.reshape(len(_Responses._fields), len(planets), -1)
            self._responses[name] = _Responses(*by_forcing)

    def simulations(self, ratio: float) -> Simulations:
        """The emulated diagnostics, if the north has `ratio` times the south's aerosol forcing.

        The parameter `aerosol` is the mean of the two hemispheres, and responses add up, so

            diagnostic = non_aerosol + aerosol * 2 (ratio * northern + southern) / (1 + ratio)

        Each planet gives two runs, one at each end of the range of `aerosol`.
        """
        emulator = Lattice(self._axes)
        ends = self._aerosol_ends
        lower_end = 0
        test_points = np.c_[self._halfway, np.full(len(self._halfway), ends[lower_end])]
        splines, forcing_parts = {}, {}
        for name, (non_aerosol, northern, southern) in self._responses.items():
            per_aerosol = 2 * (ratio * northern + southern) / (1 + ratio)
            # As (planet, end, entry).
            runs = non_aerosol[:, None] + ends[:, None] * per_aerosol[:, None]
            weights = runs[:_LATTICE_PLANETS].reshape(_LATTICE_PLANETS * len(ends), -1)
            test_runs = runs[_LATTICE_PLANETS:, lower_end]
            errors = test_runs - emulator.predict(weights, test_points)
            splines[name] = Spline(weights=weights, errors=errors)
            forcing_parts[name] = np.repeat(non_aerosol[:_LATTICE_PLANETS], len(ends), axis=0)
        return Simulations(
            design=np.array(list(product(*self._axes))),
            emulator=emulator,
            splines=splines,
            forcing_parts=forcing_parts,
            transient=np.repeat(self._transient[:_LATTICE_PLANETS], len(ends)),
        )


def _midpoints(nodes: Floats) -> Floats:
    return (nodes[1:] + nodes[:-1]) / 2


def _yearly_outputs(planets: list[Planet], forcing: Forcing) -> Floats:
    """As (year, part of the forcing, planet, output), with the parts of `_Responses`."""
    years = len(forcing.non_aerosol)
    # As (year, planet, output, forced hemisphere).
    step_responses = np.stack([planet.step_response(years) for planet in planets], axis=1)
    to_aerosols = responses(step_responses, forcing.aerosol_shape)
    to_the_rest = responses(step_responses, forcing.non_aerosol).sum(axis=-1)
    return np.stack([to_the_rest, to_aerosols[..., NORTH], to_aerosols[..., SOUTH]], axis=1)


def _diagnostic_vectors(
    outputs: Floats, template: Run, diagnostic: SensitivityDiagnostic, sampler: Sampler
) -> Floats:
    """Prepare and sample the model's series just as the observations were.

    outputs: (year, ..., output), in the years of `template`. The result is (case, entry), with a
    case for each combination of the axes between.
    """
    assert diagnostic.simulated and diagnostic.prepare
    column_counts = [observed.space.size for observed in sampler.observed]
    column_count = sum(column_counts)
    if len(diagnostic.simulated) != column_count:
        raise InputError(
            f"`simulated` must name an output for each of the {column_count} observed columns"
        )

    # All cases pass through the preparation together, as the columns of one run.
    chosen = [OUTPUTS.index(output) for output in diagnostic.simulated]
    series = outputs[..., chosen].reshape(len(outputs), -1)
    space = Space(Components(("",) * series.shape[1]))
    run = replace(template, dataset="the built-in model", space=space, values=Computed.of(series))
    run = prepare_series(run, diagnostic.prepare)
    prepared = run.load().reshape(len(run.time), -1, column_count)  # (step, case, column)

    like_observed = []
    for observed, stop in zip(sampler.observed, np.cumsum(column_counts), strict=True):
        columns = slice(stop - observed.space.size, stop)
        scales = [
            _scale_to_observed(output, observed, diagnostic.ocean_share)
            for output in diagnostic.simulated[columns]
        ]
        at_observed_dates = at_dates(prepared[..., columns] * scales, run, observed)
        like_observed.append(at_observed_dates.swapaxes(0, 1))  # (case, step, column)
    vectors = sampler.of_values(like_observed)
    if np.isnan(vectors).any():
        raise InputError(
            f"the forcing ({template.time.span}) does not cover the observations; set a `period`"
        )
    return vectors


def _scale_to_observed(output: str, observed: Run, ocean_share: float | None) -> float:
    """Converts the units. The model's ocean takes all the heat, and the observed one a share."""
    with concerning(observed.name):
        if not output.startswith("heat"):
            scale, _offset = units.conversion("K", observed.units or "K")
            return scale
        if observed.units not in (HEAT_UNITS, "ZJ"):
            raise InputError(
                f"heat needs its `units`, {HEAT_UNITS} or ZJ, or else `ocean_share` for a flux"
            )
    scale = _ZJ_PER_HEAT_UNIT if observed.units == "ZJ" else 1
    return scale * (ocean_share or 1)
