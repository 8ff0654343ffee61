"""From a NetCDF file to the pieces of runs that it holds."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, listing, suggestion
from climinfer.io import matching
from climinfer.io.grids import Components, Space, Stations
from climinfer.io.netcdf.handles import attribute, opened
from climinfer.io.netcdf.space import Orders, labels_of, read_space
from climinfer.io.netcdf.time import find_time, read_stamps
from climinfer.io.netcdf.values import Source, valid_range, whole_variable
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset

_GRID_DIMS = ("x", "y", "i", "j", "rlat", "rlon", "cell", "ncells", "ncol")


def read_netcdf(path: str, settings: Dataset) -> list[Piece]:
    with opened(path) as file:
        return _Layout(path, file, settings).pieces()


def data_variables(file: Any) -> list[str]:
    """The variables that could be meant, those with the most dimensions alone."""
    helpers = {
        name
        for variable in file.variables.values()
        for key in ("bounds", "coordinates", "climatology", "cell_measures", "ancillary_variables")
        for name in attribute(variable, key).split()
    }
    ranks = {
        name: variable.ndim
        for name, variable in file.variables.items()
        if name not in helpers | set(file.dimensions)
        and np.dtype(variable.dtype).kind in "fiu"
        and not any(word in name.lower() for word in ("bnds", "bounds", "vertices"))
    }
    return [name for name, rank in ranks.items() if rank == max(ranks.values())]


class _Layout:
    """Gives each dimension of the variable its part: time, space, member or one fixed entry."""

    def __init__(self, path: str, file: Any, settings: Dataset) -> None:
        if keys := settings.stated("columns", "members"):
            raise InputError(f"`{keys[0]}` is for tables; name a NetCDF variable with `variable`")
        self.path, self.file, self.settings = path, file, settings
        self.remarks = Remarks()
        self.variable = file.variables[self._variable_name()]
        self.time = find_time(file, self.variable, settings.labels.time)
        self.time_dim = (
            self.time.dimensions[0] if self.time is not None and self.time.ndim else None
        )
        if self.time_dim and self.time_dim not in self.variable.dimensions:
            raise InputError(f"'{self.variable.name}' does not vary along '{self.time_dim}'")
        self.free = [dim for dim in self.variable.dimensions if dim != self.time_dim]
        self.kept = self._selection()

    def pieces(self) -> list[Piece]:
        stamps = None
        if self.time is not None:
            stamps = read_stamps(self.file, self.time, self.settings, self.remarks)
        run_dims = {part: dim for part in ("model", "member") if (dim := self._claim(part))}
        layer = self._layer()
        space, orders = self._space()
        fixed = {dim: self._single(dim, space) for dim in self.free}
        missing = tuple(self.settings.missing or ())
        source = Source(self.path, self.variable.name, self.time_dim, orders, fixed, layer, missing)
        describing = ("long_name", "standard_name", "units_metadata")
        whole = Piece(
            self.path,
            stamps,
            space,
            source,
            np.arange(1 if stamps is None else len(stamps.days)),
            self.variable.name,
            attribute(self.variable, "units"),
            matching.says_anomaly(
                self.variable.name, *(attribute(self.variable, k) for k in describing)
            ),
            self.remarks,
            synthetic=attribute(self.file, "synthetic").lower() == "true",
            attributes=self._attributes(),
        )
        self._check_valid_range()
        if not run_dims:
            return [whole]
        names = {part: self._names(dim) for part, dim in run_dims.items()}
        pieces = []
        for entries in product(*(self.kept[dim].tolist() for dim in run_dims.values())):
            at = dict(zip(run_dims.values(), entries, strict=True))
            labels = {part: names[part][at[dim]] for part, dim in run_dims.items()}
            piece = replace(
                whole,
                values=replace(source, fixed=fixed | at),
                model=labels.get("model", ""),
                member=labels.get("member", ""),
            )
            if _is_padding(piece):
                self.remarks.notes.append(
                    f"{'/'.join(labels.values())} holds no values and is left out"
                )
            else:
                pieces.append(piece)
        if not pieces:
            raise InputError(f"'{self.variable.name}' holds no values for this selection")
        return pieces

    def _attributes(self) -> dict[str, str]:
        found = {}
        for part, usual in matching.USUAL_ATTRIBUTES.items():
            if (name := getattr(self.settings.labels, part)) and name not in self.file.ncattrs():
                known = suggestion(name, self.file.ncattrs())
                raise InputError(f"`labels` names the attribute '{name}'; {known}")
            values = (attribute(self.file, key) for key in ([name] if name else usual))
            found[part] = next(filter(None, values), "")
        return found

    def _variable_name(self) -> str:
        name, candidates = self.settings.variable, data_variables(self.file)
        if name is None and len(candidates) != 1:
            raise InputError(
                f"set `variable`: the file holds {listing(candidates, 20)}",
                {"variable": candidates[0]} if candidates else None,
            )
        if name is None:
            return candidates[0]
        if name not in self.file.variables:
            raise InputError(f"there is no variable '{name}'; {suggestion(name, candidates)}")
        if np.dtype(self.file.variables[name].dtype).kind not in "fiu":
            raise InputError(f"'{name}' holds text, not numbers")
        return name

    def _names(self, dim: str) -> list[str]:
        size = len(self.file.dimensions[dim])
        names = labels_of(self.file, dim) or [str(number + 1) for number in range(size)]
        if len(set(names)) < size:
            raise InputError(f"the entries of '{dim}' do not all have different names")
        return names

    def _selection(self) -> dict[str, Ints]:
        """The entries that `select` leaves in each dimension."""
        kept = {dim: np.arange(len(self.file.dimensions[dim])) for dim in self.free}
        for name, wanted in self.settings.select.items():
            along = (
                self.file.variables[name].dimensions[:1] if name in self.file.variables else (name,)
            )
            if along and along[0] not in kept:
                raise InputError(f"`select` names '{name}'; {suggestion(name, self.free)}")
            present = labels_of(self.file, name) or self._names(name)
            chosen = np.flatnonzero(matching.selected(name, present, wanted, self.remarks))
            for dim in along:
                kept[dim] = np.intersect1d(kept[dim], chosen)
                if not len(kept[dim]):
                    raise InputError(f"`select` leaves nothing of '{dim}'")
        return kept

    def _claim(self, part: str) -> str | None:
        """Take the dimension that plays this part out of the free ones."""
        dim = getattr(self.settings.labels, part)
        if dim and dim not in self.free:
            raise InputError(f"`labels` names '{dim}' as {part}; {suggestion(dim, self.free)}")
        usual = matching.USUAL_LABELS[part] + (("run", "number") if part == "member" else ())
        dim = dim or next((dim for dim in self.free if dim.lower() in usual), None)
        if dim:
            self.free.remove(dim)
        return dim

    def _layer(self) -> dict[str, Floats]:
        """The pressure dimension, with the thickness of each level inside the wanted layer."""
        if self.settings.levels is None:
            return {}
        for dim in self.free:
            unit = (
                attribute(self.file.variables[dim], "units") if dim in self.file.variables else ""
            )
            if unit.lower() in ("pa", "hpa", "mb", "mbar", "millibar", "millibars"):
                hpa = whole_variable(self.file.variables[dim]) / (
                    100 if unit.lower() == "pa" else 1
                )
                self.free.remove(dim)
                return {dim: _thickness(hpa, self.kept[dim], *sorted(self.settings.levels))}
        raise InputError(f"`levels` needs a dimension in Pa or hPa; there are {listing(self.free)}")

    def _space(self) -> tuple[Space, Orders]:
        labelled = [
            dim for dim in (self.settings.labels.region, self.settings.labels.season) if dim
        ]
        located = None
        if not labelled:
            located = read_space(self.file, self.variable, self.free, self._has_data, self.remarks)
        if located is None:
            return self._components()
        space, orders = located
        for dim in orders:
            self.free.remove(dim)
            if len(self.kept[dim]) < len(self.file.dimensions[dim]):
                if not isinstance(space.grid, Stations):
                    raise InputError(f"`select` cannot cut the grid along '{dim}'; use `region`")
                space = space.take(np.flatnonzero(np.isin(space.cells, self.kept[dim])))
        return space, orders

    def _has_data(self, orders: Orders) -> Bools:
        fixed = {dim: int(entries[0]) for dim, entries in self.kept.items() if dim not in orders}
        source = Source(self.path, self.variable.name, self.time_dim, orders, fixed)
        return np.isfinite(source.read(np.zeros(1, dtype=np.int64), None)[0])

    def _components(self) -> tuple[Space, Orders]:
        dims = {part: dim for part in ("region", "season") if (dim := self._claim(part))}
        if not dims:
            return Space(Components((self.variable.name,))), {}
        every = {part: self._names(dim) for part, dim in dims.items()}
        entries = list(product(*([every[p][i] for i in self.kept[dim]] for p, dim in dims.items())))
        parts = dict(zip(dims, zip(*entries, strict=True), strict=True))
        grid = Components(tuple(" ".join(entry) for entry in entries), parts)
        return Space(grid), {dim: self.kept[dim] for dim in dims.values()}

    def _single(self, dim: str, space: Space) -> int:
        entries = self.kept[dim]
        if len(entries) == 1:
            return int(entries[0])
        values = labels_of(self.file, dim)
        if not space.is_located and (values is None or dim.lower() in _GRID_DIMS):
            raise InputError(
                f"'{dim}' has {len(entries):,} entries, and the file has no latitude and longitude "
                "for them; an unstructured or projected grid needs its coordinates in the same "
                "file, and other dimensions need `select` or `labels`"
            )
        raise InputError(
            f"'{self.variable.name}' also varies along '{dim}' ({listing(values or entries + 1)}); "
            f"pick one with `select: {{{dim}: ...}}`, say what it is with `labels`, "
            "or average pressure levels with `levels`",
            {"select": {dim: (values or ["1"])[0]}},
        )

    def _check_valid_range(self) -> None:
        low, high = valid_range(self.variable)
        if math.isinf(low) and math.isinf(high):
            return
        first = tuple(
            0 if dim == self.time_dim else slice(None) for dim in self.variable.dimensions
        )
        raw = np.asarray(self.variable[first], dtype=float)
        outside = raw[((raw < low) | (raw > high)) & (np.abs(raw) < 1e19)]
        if len(np.unique(outside)) > 2:  # Fill values lie outside too, but are few.
            self.remarks.warnings.append(
                f"values outside the declared valid range, {low:.4g} to {high:.4g}, are read as "
                f"missing ({len(outside):,} in the first step)"
            )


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


def _is_padding(piece: Piece) -> bool:
    """Whether a member of a rectangular array of runs has no value at all."""
    size = max(1, limits.BLOCK_VALUES // piece.space.size)
    steps = np.arange(len(piece.positions))
    blocks = [steps[:1], *np.array_split(steps, math.ceil(len(steps) / size))]
    return not any(np.isfinite(piece.read(block)).any() for block in blocks)
