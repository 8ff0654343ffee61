"""The discriminants of each candidate against the reference, labelled and mapped back to space."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.io.labelled import on_space, space_coordinates
from climinfer.io.store import Patterns
from climinfer.methods.compare.discriminants import block_discriminants, noise_patterns
from climinfer.methods.compare.nested import Fit
from climinfer.methods.compare.varx import Varx


def discriminant_modes(
    model: Varx, fits: Sequence[Fit], blocks: Mapping[str, Ints], units: str
) -> xr.Dataset:
    reference, *candidates = fits
    modes = [
        dict(zip(blocks, block_discriminants(reference, fit, list(blocks.values())), strict=True))
        for fit in candidates
    ]
    results = xr.Dataset(coords={"side": ["reference", "candidate"]})

    def put(
        name: str, dims: tuple[str, ...], values: Sequence[Floats], meaning: str, unit: str
    ) -> None:
        results[name] = (("pair", *dims), np.array(values), {"long_name": meaning, "units": unit})

    shapes = [
        np.array([noise_patterns(reference, fit), *(mode.patterns for mode in own.values())])
        for fit, own in zip(candidates, modes, strict=True)
    ]
    put("pattern", ("tested", "mode", "component"), shapes, "pattern of each discriminant", units)
    if "ar" in blocks:
        ar = [own["ar"] for own in modes]
        starts = [one.conditions.reshape(len(one.patterns), model.order, -1) for one in ar]
        responses = [(one.conditions @ one.coefficients).swapaxes(0, 1) for one in ar]
        results.coords["lag"] = np.arange(model.order) + 1
        put(
            "initial_condition",
            ("mode", "lag", "component"),
            starts,
            "optimal initial condition",
            units,
        )
        put("response", ("mode", "side", "component"), responses, "one-step response to it", units)
    if "cycle" in blocks:
        year = model.cycle(np.arange(12))
        forcings = [(year @ own["cycle"].amplitudes).transpose(2, 0, 1) for own in modes]
        results.coords["month"] = np.arange(12) + 1
        put(
            "cycle",
            ("mode", "side", "month"),
            forcings,
            "annual-cycle forcing of each pattern",
            "1",
        )
    return results


def maps(results: xr.Dataset, basis: Patterns, units: str) -> xr.Dataset:
    """The basis, and the fields of the modes that carry the most deviance.

    Any other mode's field is its components times the basis.
    """
    patterns = basis.values[: results.sizes["component"]]
    mapped = space_coordinates(basis.space)
    mapped["basis"] = on_space(
        basis.space, ["component"], patterns, long_name="Laplacian", units="1"
    )
    if "pattern" not in results:
        return mapped
    fields = {"pattern": results.pattern.isel(mode=results.mode_deviance.argmax("mode"))}
    fields |= {
        name: results[name].isel(mode=0)
        for name in ("initial_condition", "response")
        if name in results
    }
    for name, field in fields.items():
        field = field.transpose(..., "component")
        mapped[f"{name}_map"] = on_space(
            basis.space,
            [str(dim) for dim in field.dims[:-1]],
            field.values @ patterns,
            long_name=f"{results[name].long_name}: leading mode",
            units=units,
        )
    return mapped
