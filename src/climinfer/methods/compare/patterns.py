"""The discriminants of each candidate against the reference, labelled and mapped back to space."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.io.labelled import on_space, space_coordinates
from climinfer.io.store import Patterns
from climinfer.methods.compare.discriminants import block_discriminants, noise_patterns
from climinfer.methods.compare.nested import Fit
from climinfer.methods.compare.varx import Varx
from climinfer.methods.shared.labels import labelled


@dataclass(frozen=True)
class Modes:
    """How one candidate differs from the reference. A step that is not tested leaves None.

    The axis `side` has the reference and then the candidate.
    """

    patterns: Floats
    """(step, mode, component)"""
    initial_conditions: Floats | None
    """(mode, lag, component): the states to which the two autoregressions respond most
    differently."""
    responses: Floats | None
    """(mode, side, component): their responses one time step later."""
    cycle_forcings: Floats | None
    """(mode, side, month): the forcing of the annual cycle, as a multiple of each pattern."""


def candidate_modes(
    model: Varx, reference: Fit, candidate: Fit, blocks: Mapping[str, Ints]
) -> Modes:
    """The discriminants of every step, in the forms of DelSole and Tippett (2024): initial
    conditions and responses for the dynamics (Eq. 6), and time series for the cycle (Eq. 7).

    blocks: for each step after the noise, the columns of X that it tests.
    """
    of_blocks = block_discriminants(reference, candidate, list(blocks.values()))
    by_step = dict(zip(blocks, of_blocks, strict=True))
    patterns = [noise_patterns(reference, candidate), *(block.patterns for block in of_blocks)]

    initial_conditions = responses = cycle_forcings = None
    if "ar" in by_step:
        dynamics = by_step["ar"]
        mode_count, components = dynamics.patterns.shape
        initial_conditions = dynamics.conditions.reshape(mode_count, model.order, components)
        responses = dynamics.responses.swapaxes(0, 1)
    if "cycle" in by_step:
        forcings = model.cycle(np.arange(12)) @ by_step["cycle"].amplitudes  # (side, month, mode)
        cycle_forcings = np.moveaxis(forcings, -1, 0)
    return Modes(np.array(patterns), initial_conditions, responses, cycle_forcings)


def label_modes(candidates: Sequence[Modes], order: int, units: str) -> xr.Dataset:
    results = xr.Dataset(coords={"side": ["reference", "candidate"]})
    patterns = np.array([modes.patterns for modes in candidates])
    results["pattern"] = labelled(
        "pair tested mode component", patterns, "pattern of each discriminant"
    )
    if candidates[0].initial_conditions is not None:
        conditions = np.array([modes.initial_conditions for modes in candidates])
        responses = np.array([modes.responses for modes in candidates])
        results.coords["lag"] = np.arange(order) + 1
        results["initial_condition"] = labelled(
            "pair mode lag component", conditions, "optimal initial condition"
        )
        results["response"] = labelled(
            "pair mode side component", responses, "one-step response to it"
        )
    # These have the data's units even if those are blank, which `labelled` would leave out.
    for variable in results.data_vars.values():
        variable.attrs["units"] = units

    if candidates[0].cycle_forcings is not None:
        forcings = np.array([modes.cycle_forcings for modes in candidates])
        results.coords["month"] = np.arange(12) + 1
        results["cycle"] = labelled(
            "pair mode side month", forcings, "annual-cycle forcing of each pattern", "1"
        )
    return results


def maps(results: xr.Dataset, basis: Patterns, units: str) -> xr.Dataset:
    """The basis, and the fields of the modes that carry the most deviance.

    The field of any mode is its components times the basis.
    """
    laplacians = basis.values[: results.sizes["component"]]
    mapped = space_coordinates(basis.space)
    mapped["basis"] = on_space(
        basis.space, ["component"], laplacians, long_name="Laplacian", units="1"
    )
    for name, leading in _leading_modes(results).items():
        by_component = leading.transpose(..., "component")
        mapped[f"{name}_map"] = on_space(
            basis.space,
            [str(dim) for dim in by_component.dims[:-1]],
            by_component.values @ laplacians,
            long_name=f"{results[name].long_name}: leading mode",
            units=units,
        )
    return mapped


def _leading_modes(results: xr.Dataset) -> dict[str, xr.DataArray]:
    """The variables that get a map, each at the mode that carries the most deviance."""
    if "pattern" not in results:
        return {}
    # The modes of the noise go by variance ratio, so its last may carry more than its first.
    leading = {"pattern": results.pattern.isel(mode=results.mode_deviance.argmax("mode"))}
    for name in ("initial_condition", "response"):
        if name in results:
            leading[name] = results[name].isel(mode=0)
    return leading
