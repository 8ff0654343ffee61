"""The weights of pressure levels in the mean over a layer."""

import re
from collections.abc import Mapping

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, listing
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.packing import read_unpacked

_PRESSURE_UNITS = re.compile(r"h?pa|mb(ar)?|millibars?")
_PA_PER_HPA = 100
_ROUNDING_HPA = 1e-3


def has_pressure_units(coordinate: Variable) -> bool:
    return bool(_PRESSURE_UNITS.fullmatch(coordinate.text("units").lower()))


def layer_weights(
    view: Container, selected: Mapping[str, Ints], pressures: tuple[float, float]
) -> dict[str, Floats]:
    """The one dimension of pressure, with the weight of each of its levels in a layer.

    selected: the dimensions to look among, each with the entries that `select` leaves of it.
    pressures: the two ends of the layer in hPa, in either order.
    """
    for dim, entries in selected.items():
        levels = view.variables.get(dim)
        if levels is None:
            continue
        if _follows_the_ground(levels):
            raise InputError(
                f"'{dim}' holds hybrid or sigma levels, whose pressure follows the ground; "
                "interpolate them to pressure levels first, or pick one with `select`"
            )
        if has_pressure_units(levels):
            units_per_hpa = _PA_PER_HPA if levels.text("units").lower() == "pa" else 1
            hpa = read_unpacked(levels) / units_per_hpa
            top, bottom = sorted(pressures)
            return {dim: _thickness_in_layer(hpa, entries, top, bottom)}
    raise InputError(f"`levels` needs a dimension in Pa or hPa; there are {listing(selected)}")


def _follows_the_ground(levels: Variable) -> bool:
    """Whether the levels are parametric (CF 4.3.3), or are called hybrid or sigma levels."""
    names = f"{levels.text('standard_name')} {levels.text('long_name')}".lower()
    return "formula_terms" in levels.attrs or "hybrid" in names or "sigma" in names


def _thickness_in_layer(hpa: Floats, selected: Ints, top: float, bottom: float) -> Floats:
    """The pressure thickness of each level inside the layer, which is in proportion to its mass.

    A level stands for the air up to halfway to its neighbours. The selected pressures
    p_1 < ... < p_n have the edges e_0 = p_1, e_k = (p_k + p_(k+1)) / 2 and e_n = p_n, and

        w_k = clip(e_k) - clip(e_(k-1)),  where clip(e) = min(max(e, top), bottom).

    hpa and the result: (level,), in the file's order. Levels that are not `selected` get 0.
    """
    ascending = selected[np.argsort(hpa[selected])]
    p = hpa[ascending]
    if top < p[0] - _ROUNDING_HPA or bottom > p[-1] + _ROUNDING_HPA:
        raise InputError(
            f"`levels` asks for {top:g} to {bottom:g} hPa, "
            f"but the file has {p[0]:g} to {p[-1]:g} hPa"
        )
    edges = np.r_[p[0], (p[1:] + p[:-1]) / 2, p[-1]]
    weights = np.zeros(len(hpa))
    weights[ascending] = np.diff(edges.clip(top, bottom))
    return weights
