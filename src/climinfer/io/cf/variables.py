"""Which of a file's variables is meant, and what the file says of it."""

import re

from climinfer.core.errors import InputError, listing, suggestion
from climinfer.io import units
from climinfer.io.cf.container import LINKS, Container, Variable
from climinfer.io.cf.packing import unpacked
from climinfer.io.run import Remarks
from climinfer.io.timeaxis import Frequency

_HELPER = re.compile(
    r"bnds|bounds|vertices|^(time|date)(_|sec$|$)|^(year|month|day|hour|minute)$"
    r"|^(nav_|x)?(lat|lon)(g|g?itude)?$"
)
_IDENTITIES = {
    "model": ("source_id", "model_id"),
    "member": ("variant_label", "driving_model_ensemble_member", "driving_variant_label"),
    "driving model": ("driving_source_id", "driving_model_id"),
}
_ECMWF_TOTALS = re.compile(r"tp|cp|lsp|e|pev|ro|s?sro|sf|smlt|s[st]rd?|tisr|s[sl]hf|t[st]r")
"""The names of ECMWF's accumulated fields."""


def data_variables(file: Container) -> list[str]:
    """The paths of those that could be meant: dated before undated, and then the largest."""
    variables = file.variables.values()
    helpers = {name for v in variables for name in v.linked(*LINKS, "ancillary_variables")}
    helpers |= {dim for variable in variables for dim in variable.dims}
    dated = {
        dim for v in variables if " since " in v.text("units") and v.ndim == 1 for dim in v.dims
    }
    ranks = {
        path: (bool(dated & set(variable.dims)), variable.ndim)
        for path, variable in file.variables.items()
        if variable.name not in helpers
        and variable.is_numeric
        and not {"sample_dimension", "instance_dimension"} & set(variable.attrs)
        and not _HELPER.search(variable.name.lower())
    }
    return [path for path, rank in ranks.items() if rank == max(ranks.values())]


def paths_named(file: Container, name: str) -> list[str]:
    """The variable of this path, or else those of this name in any group."""
    if name.lstrip("/") in file.variables:
        return [name.lstrip("/")]
    return [path for path, variable in file.variables.items() if variable.name == name]


def chosen_variable(file: Container, name: str | None) -> str:
    paths = paths_named(file, name) if name else data_variables(file)
    if name and not paths:
        known = suggestion(name, data_variables(file))
        raise InputError(f"there is no variable '{name}'; {known}")
    if len(paths) != 1:
        raise InputError(
            f"set `variable`: the file holds {listing(paths, 20)}",
            {"variable": paths[0]} if paths else None,
        )
    if not file.variables[paths[0]].is_numeric:
        raise InputError(f"'{name}' holds text, not numbers")
    return paths[0]


def description(variable: Variable) -> str:
    keys = ("long_name", "standard_name", "units_metadata", "cell_methods", "description")
    words = [variable.name, *map(variable.text, keys)]
    kind = variable.text("GRIB_stepType")
    words += ["time: mean"] * kind.startswith("avg")
    words += ["accumulated"] * (kind == "accum" or (not kind and _is_ecmwf_total(variable)))
    return "; ".join(filter(None, words))


def true_units(variable: Variable, frequency: Frequency | None, remarks: Remarks) -> str:
    """ECMWF's monthly means of totals are those of a day, and their units do not say so."""
    stated, kind = variable.text("units"), variable.text("GRIB_stepType")
    if kind == "avgad" and stated and not units.as_rate(stated):
        remarks.notes.append(f"ECMWF's monthly means are per day, so {stated} is {stated}/day")
        return f"{stated}/day"
    if kind == "accum" and frequency and frequency[0] == "day" and 1.5 / 24 < frequency[1] < 1:
        remarks.warnings.append(
            "ERA5's totals are those of one hour, however far apart they are; if these are such, "
            f"state `units: {stated}/hr`, and otherwise `units: {stated}`"
        )
    if frequency == ("month", 1) and _is_ecmwf_total(variable):
        remarks.warnings.append(
            f"ECMWF's monthly means of {variable.name} say {stated} but are per day; if these are "
            f"such, state `units: {stated}/day`, and otherwise `units: {stated}/month`"
        )
    return stated


def _is_ecmwf_total(variable: Variable) -> bool:
    named = _ECMWF_TOTALS.fullmatch(variable.name)
    return bool(named and re.fullmatch(r"m|m of water.*|J m\*\*-2", variable.text("units")))


def identity(view: Container, variable: Variable, fixed: dict[str, int]) -> dict[str, str]:
    """What must be alike in all files of a run, as far as this one says it."""
    found = {
        part: next(filter(None, map(view.text, keys)), "") for part, keys in _IDENTITIES.items()
    }
    ripf = [view.text(key) for key in ("realization", "initialization_method", "physics_version")]
    if all(ripf) and not found["member"]:
        found["member"] = "r{}i{}p{}".format(*ripf)
    for name in (*fixed, *variable.linked("coordinates"), "height", "depth", "plev", "level"):
        level = view.variables.get(name)
        vertical = level and re.fullmatch(r"h?pa|mb(ar)?|millibars?|m", level.text("units").lower())
        if level and vertical and level.is_numeric and set(level.dims) <= set(fixed):
            found[f"{name} in {level.text('units')}"] = f"{unpacked(level.at(fixed)):.4g}"
    return {part: value for part, value in found.items() if value}
