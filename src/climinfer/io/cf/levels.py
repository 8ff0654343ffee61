"""The weights of pressure levels in a layer."""

import re
from collections.abc import Mapping

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, listing
from climinfer.io.cf.container import Container
from climinfer.io.cf.packing import unpacked


def layer_weights(
    view: Container, kept: Mapping[str, Ints], pressures: tuple[float, float]
) -> dict[str, Floats]:
    """The pressure dimension among `kept`, with the thickness of each level inside the layer."""
    for dim in (dim for dim in kept if dim in view.variables):
        levels = view.variables[dim]
        described = " ".join(map(levels.text, ("standard_name", "long_name")))
        if "formula_terms" in levels.attrs or re.search("hybrid|sigma", described.lower()):
            raise InputError(
                f"'{dim}' holds hybrid or sigma levels, whose pressure follows the ground; "
                "interpolate them to pressure levels first, or pick one with `select`"
            )
        if re.fullmatch(r"h?pa|mb(ar)?|millibars?", unit := levels.text("units").lower()):
            hpa = unpacked(levels) / (100 if unit == "pa" else 1)
            return {dim: _thickness(hpa, kept[dim], *sorted(pressures))}
    raise InputError(f"`levels` needs a dimension in Pa or hPa; there are {listing(kept)}")


def _thickness(hpa: Floats, kept: Ints, top: float, bottom: float) -> Floats:
    """Each level stands for the air up to halfway to its neighbours."""
    order = kept[np.argsort(hpa[kept])]
    levels = hpa[order]
    if top < levels[0] - 1e-3 or bottom > levels[-1] + 1e-3:
        raise InputError(
            f"`levels` asks for {top:g} to {bottom:g} hPa, "
            f"but the file has {levels[0]:g} to {levels[-1]:g} hPa"
        )
    edges = np.r_[levels[0], (levels[1:] + levels[:-1]) / 2, levels[-1]]
    weights = np.zeros(len(hpa))
    weights[order] = np.diff(edges.clip(top, bottom))
    return weights
