"""The diagnostics of the built-in model."""

from dataclasses import replace
from itertools import product

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning
from climinfer.io import units
from climinfer.io.grids import Components, Space
from climinfer.io.run import Computed, Run
from climinfer.methods.sensitivity.emulator import Lattice, Spline
from climinfer.methods.sensitivity.energy_balance import OUTPUTS, Planet, responses
from climinfer.methods.sensitivity.forcing import Forcing
from climinfer.methods.sensitivity.settings import Sensitivity, SensitivityDiagnostic
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.prepare.diagnostic import HEAT_UNITS, Sampler, at_dates
from climinfer.prepare.in_memory import prepare_series

_SIDE = 14
"""Runs along the sensitivity and along the diffusivity. The model is linear in the aerosols."""


class ModelRuns:
    """The model's responses to each part of the forcing, which add up."""

    def __init__(
        self, forcing: Forcing, settings: Sensitivity, samplers: dict[str, Sampler]
    ) -> None:
        assert settings.model
        model = settings.model
        ecs, root, aerosol = settings.axes().values()
        self.axes = [
            np.geomspace(ecs.first, ecs.to, _SIDE),
            root.first + (root.to - root.first) * np.linspace(0, 1, _SIDE) ** 1.5,
            np.array([aerosol.first, aerosol.to]),
        ]
        # Further runs between those of the lattice show its error.
        self.between = np.column_stack([(axis[1:] + axis[:-1]) / 2 for axis in self.axes[:2]])
        pairs = [*product(*self.axes[:2]), *self.between]
        planets = [
            Planet(model.doubling / s, k**2, model.mixed_layer, model.exchange) for s, k in pairs
        ]
        template, others, aerosols = forcing.template, forcing.others, forcing.aerosol_shape
        steps = np.stack([planet.step_response(len(others)) for planet in planets], axis=1)
        by_aerosols = responses(steps, aerosols)
        series = np.stack(
            [responses(steps, others).sum(axis=-1), by_aerosols[..., 0], by_aerosols[..., 1]],
            axis=1,
        )
        self.transient = np.array([planet.transient_response(model.doubling) for planet in planets])
        self.parts = {}
        for name, own in settings.each_diagnostic().items():
            with concerning(f"the diagnostic '{name}'"):
                self.parts[name] = _vectors(series, template, own, samplers[name]).reshape(
                    3, len(planets), -1
                )

    def simulations(self, ratio: float) -> Simulations:
        """With this ratio of northern to southern aerosol forcing."""
        emulator, count, ends = Lattice(self.axes), _SIDE**2, self.axes[2]
        checks = np.c_[self.between, np.full(len(self.between), ends[0])]
        splines, scaled = {}, {}
        for name, (others, north, south) in self.parts.items():
            values = (
                others[:, None]
                + ends[:, None] * (2 * (ratio * north + south) / (1 + ratio))[:, None]
            )
            weights = values[:count].reshape(2 * count, -1)
            splines[name] = Spline(weights, values[count:, 0] - emulator.predict(weights, checks))
            scaled[name] = np.repeat(others[:count], 2, axis=0)
        design = np.array(list(product(*self.axes)))
        return Simulations(design, emulator, splines, scaled, np.repeat(self.transient[:count], 2))


def _vectors(
    series: Floats, template: Run, settings: SensitivityDiagnostic, sampler: Sampler
) -> Floats:
    """From (year, ..., output) series, prepared like the observations."""
    assert settings.simulated and settings.prepare
    sizes = [like.space.size for like in sampler.observed]
    if len(settings.simulated) != sum(sizes):
        raise InputError(
            f"`simulated` must name an output for each of the {sum(sizes)} observed columns"
        )
    values = series[..., [OUTPUTS.index(output) for output in settings.simulated]].reshape(
        len(series), -1
    )
    space = Space(Components(("",) * values.shape[1]))
    run = replace(template, dataset="the built-in model", space=space, values=Computed.of(values))
    run = prepare_series(run, settings.prepare)
    prepared, parts = run.load().reshape(len(run.time), -1, sum(sizes)), []
    for like, stop in zip(sampler.observed, np.cumsum(sizes), strict=True):
        own = slice(stop - like.space.size, stop)
        scales = [_scale(output, like, settings.ocean_share) for output in settings.simulated[own]]
        parts.append(at_dates(prepared[..., own] * scales, run, like).swapaxes(0, 1))
    vectors = sampler.of_values(parts)
    if np.isnan(vectors).any():
        raise InputError(
            f"the forcing ({template.time.span}) does not cover the observations; set a `period`"
        )
    return vectors


def _scale(output: str, like: Run, ocean_share: float | None) -> float:
    """From the model to the observations. Its ocean takes all the heat, and theirs a share."""
    with concerning(like.name):
        if not output.startswith("heat"):
            return units.conversion("K", like.units or "K")[0]
        if like.units not in (HEAT_UNITS, "ZJ"):
            raise InputError(
                f"heat needs its `units`, {HEAT_UNITS} or ZJ, or else `ocean_share` for a flux"
            )
    return (10 if like.units == "ZJ" else 1) * (ocean_share or 1)
