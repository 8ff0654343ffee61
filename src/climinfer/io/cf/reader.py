"""From a file of arrays to the pieces of runs that it holds."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Ints
from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.io import matching, units
from climinfer.io.cf import variables
from climinfer.io.cf.container import Variable
from climinfer.io.cf.handles import Handle, opened
from climinfer.io.cf.levels import layer_weights
from climinfer.io.cf.packing import Packing
from climinfer.io.cf.space import Orders, read_space
from climinfer.io.cf.time import find_time, read_stamps
from climinfer.io.cf.values import Source, file_label
from climinfer.io.grids import Components, Space, Stations
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.timeaxis import Stamps

_GRID_DIMS = ("x", "y", "i", "j", "rlat", "rlon", "cell", "ncells", "ncol")
_SAMPLED_VALUES = 2**16


def read_arrays(path: str, entries: list[str], settings: Dataset) -> list[Piece]:
    """Of an archive's entries, those count that have the variable."""
    pieces: list[Piece] = []
    for entry in entries:
        with concerning(file_label(path, entry)), opened(path, entry) as file:
            lacking = settings.variable and not variables.paths_named(file.whole, settings.variable)
            if not lacking or (entry == entries[-1] and not pieces):
                pieces += _Layout(path, entry, file, settings).pieces()
    return pieces


class _Layout:
    """Gives each dimension of the variable its part: time, space, member or one fixed entry."""

    def __init__(self, path: str, entry: str, file: Handle, settings: Dataset) -> None:
        if keys := settings.stated("columns", "members"):
            raise InputError(f"`{keys[0]}` is for tables; name a NetCDF variable with `variable`")
        self.settings, self.remarks = settings, Remarks()
        place = variables.chosen_variable(file.whole, settings.variable)
        self.view = file.around(place)
        self.variable = self.view.variables[file.whole.variables[place].name]
        self.sizes = dict(zip(self.variable.dims, self.variable.shape, strict=True))
        if len(self.sizes) < self.variable.ndim:
            raise InputError(f"'{place}' has one dimension twice")
        self.time = find_time(self.view, self.variable, settings.labels.time)
        time_dim = self.time.dims[0] if self.time and self.time.ndim else None
        if time_dim and time_dim not in self.sizes:
            raise InputError(f"'{place}' does not vary along '{time_dim}'")
        self.source = Source(path, place, time_dim, {}, entry=entry)
        self.free = [dim for dim in self.sizes if dim != time_dim]
        if empty := [dim for dim in self.free if not self.sizes[dim]]:
            raise InputError(f"'{place}' holds no values, since '{empty[0]}' has no entries")
        self.kept = self._selection()

    def pieces(self) -> list[Piece]:
        run_dims = {part: dim for part in ("model", "member") if (dim := self._claim(part))}
        streams, layer = self._streams(), {}
        if self.settings.levels:
            kept = {dim: self.kept[dim] for dim in self.free}
            layer = layer_weights(self.view, kept, self.settings.levels)
            self.free.remove(*layer)
        space, orders = self._space()
        fixed = {dim: self._single(dim, space) for dim in self.free}
        source = replace(
            self.source, orders=orders, layer=layer, streams=streams, codes=self.settings.codes()
        )
        whole = self._piece(space, source, fixed)
        self._check_valid_range(fixed)
        names = {part: self._names(dim) for part, dim in run_dims.items()}
        pieces = []
        for entries in product(*(self.kept[dim].tolist() for dim in run_dims.values())):
            at = dict(zip(run_dims.values(), entries, strict=True))
            labels = {part: names[part][at[dim]] for part, dim in run_dims.items()}
            piece = replace(whole, model=labels.get("model", ""), member=labels.get("member", ""))
            piece = _sampled(piece, replace(source, fixed=fixed | at))
            if piece.usual or not labels:
                pieces.append(piece)
            else:
                name = "/".join(labels.values())
                self.remarks.notes.append(f"{name} holds no values and is left out")
        if not pieces:
            raise InputError(f"'{self.variable.name}' holds no values for this selection")
        return pieces

    def _piece(self, space: Space, source: Source, fixed: dict[str, int]) -> Piece:
        stamps: Stamps | None = None
        positions = np.arange(1)
        if self.time:
            if extra := [dim for dim in self.time.dims[1:] if dim not in fixed]:
                raise InputError(f"the times '{self.time.name}' vary along '{extra[0]}' too")
            time = self.time.at(fixed) if self.time.ndim > 1 else self.time
            stamps, positions = read_stamps(self.view, time, self.settings, self.remarks)
        frequency = stamps.frequency() if stamps else None
        described = variables.description(self.variable)
        return Piece(
            file_label(source.path, source.entry),
            stamps,
            space,
            source,
            positions,
            self.variable.name,
            self.settings.units or variables.true_units(self.variable, frequency, self.remarks),
            units.is_difference(described),
            self.remarks,
            synthetic=self.view.text("synthetic").lower() == "true",
            attributes=self._attributes(),
            description=described,
            identity={
                "variable": self.variable.name + " as anomalies" * ("anom" in described.lower())
            }
            | variables.identity(self.view, self.variable, fixed),
        )

    def _attributes(self) -> dict[str, str]:
        found = {}
        for part, usual in matching.USUAL_ATTRIBUTES.items():
            if (name := getattr(self.settings.labels, part)) and name not in self.view.attrs:
                known = suggestion(name, self.view.attrs)
                raise InputError(f"`labels` names the attribute '{name}'; {known}")
            found[part] = next(filter(None, map(self.view.text, [name] if name else usual)), "")
        return found

    def _labels(self, dim: str) -> list[str] | None:
        variable = self.view.variables.get(dim)
        labels = variable.labels() if variable else []
        return labels if len(labels) == self.sizes[dim] else None

    def _names(self, dim: str) -> list[str]:
        names = self._labels(dim) or [str(number + 1) for number in range(self.sizes[dim])]
        if len(set(names)) < len(names):
            raise InputError(f"the entries of '{dim}' do not all have different names")
        return names

    def _selection(self) -> dict[str, Ints]:
        """The entries that `select` leaves in each dimension."""
        kept = {dim: np.arange(self.sizes[dim]) for dim in self.free}
        for name, wanted in self.settings.select.items():
            variable = self.view.variables.get(name)
            along = variable.dims[:1] if variable else (name,)
            if along and along[0] not in kept:
                raise InputError(f"`select` names '{name}'; {suggestion(name, self.free)}")
            present = variable.labels() if variable else self._names(name)
            numeric = bool(variable and variable.is_numeric)
            chosen = matching.selected(name, present, wanted, self.remarks, numeric=numeric)
            for dim in along:
                if len(present) != self.sizes[dim]:
                    raise InputError(f"`select` names '{name}', which has several dimensions")
                kept[dim] = np.intersect1d(kept[dim], np.flatnonzero(chosen))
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

    def _streams(self) -> dict[str, Ints]:
        """ERA5 has its final and its preliminary months along `expver`."""
        if "expver" not in self.free or len(self.kept["expver"]) == 1:
            return {}
        self.free.remove("expver")
        self.remarks.notes.append("the final and preliminary data along 'expver' are merged")
        return {"expver": self.kept["expver"]}

    def _space(self) -> tuple[Space, Orders]:
        located = None
        if not self.settings.labels.stated("region", "season"):
            view = replace(self.view, variables=self._without_time())
            located = read_space(view, self.variable, self.free, self._has_data, self.remarks)
        if located is None:
            return self._components()
        space, orders = located
        for dim in orders:
            self.free.remove(dim)
            if len(self.kept[dim]) < self.sizes[dim]:
                if not isinstance(space.grid, Stations):
                    raise InputError(f"`select` cannot cut the grid along '{dim}'; use `region`")
                space = space.take(np.flatnonzero(np.isin(space.cells, self.kept[dim])))
        return space, orders

    def _without_time(self) -> dict[str, Variable]:
        """The variables, with coordinates that are repeated at every step, as in WRF, once."""
        result, dim = dict(self.view.variables), self.source.time_dim
        for name in {*self.variable.linked("coordinates"), "XLAT", "XLONG"} & set(result):
            repeated = result[name]
            if dim in repeated.dims and repeated.ndim > 2 and self.sizes[dim]:
                result[name], last = (repeated.at({dim: k}) for k in (0, self.sizes[dim] - 1))
                if not np.array_equal(result[name].whole(), last.whole(), equal_nan=True):
                    raise InputError(f"'{name}' changes with time, and moving grids are not read")
        return result

    def _has_data(self, orders: Orders) -> Bools:
        fixed = {dim: int(entries[0]) for dim, entries in self.kept.items() if dim not in orders}
        source = replace(self.source, orders=orders, fixed=fixed)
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
        values = self._labels(dim)
        if not space.is_located and (values is None or dim.lower() in _GRID_DIMS):
            raise InputError(
                f"'{dim}' has {len(entries):,} entries, and the file has no latitude and longitude "
                "for them; an unstructured grid needs its coordinates in the same file, a "
                "projected one its grid_mapping, and other dimensions need `select` or `labels`"
            )
        raise InputError(
            f"'{self.variable.name}' also varies along '{dim}' ({listing(values or entries + 1)}); "
            f"pick one with `select: {{{dim}: ...}}`, say what it is with `labels`, "
            "or average pressure levels with `levels`",
            {"select": {dim: (values or ["1"])[0]}},
        )

    def _check_valid_range(self, fixed: dict[str, int]) -> None:
        packing, flags = Packing.of(self.variable), self.variable.numbers("flag_values")
        if not packing.whole and set(flags) & set(packing.fills) and self.settings.missing is None:
            self.remarks.warnings.append(
                f"the flags {listing(f'{flag:g}' for flag in flags)} are read as missing; if a "
                "tool has scaled them along with the values, give the scaled ones under `missing`"
            )
        if not self.settings.valid_range or (math.isinf(packing.low) and math.isinf(packing.high)):
            return
        first = {self.source.time_dim: 0} if self.source.time_dim else {}
        stored = packing.stored(self.variable.at(fixed | first).whole()).astype(float)
        outside = stored[((stored < packing.low) | (stored > packing.high)) & (abs(stored) < 1e19)]
        outside = outside[~np.isin(outside, packing.fills)]
        if len(np.unique(outside)) > 2 or len(outside) == stored.size:  # Codes are few.
            low, high = sorted(
                e * packing.scale + packing.offset for e in (packing.low, packing.high)
            )
            self.remarks.warnings.append(
                f"values outside the declared valid range, {low:.4g} to {high:.4g}, are read as "
                f"missing ({len(outside):,} in the first step); `valid_range: false` keeps them"
            )


def _sampled(piece: Piece, source: Source) -> Piece:
    """With the range of its start, middle and end, which is empty only if it has no value at all.

    Later reads watch for undeclared codes against that range, unless the sample was everything.
    """
    piece, count, size = replace(piece, values=source), len(piece.positions), piece.space.size
    length = max(1, _SAMPLED_VALUES // (3 * size))
    starts = np.array([0, count // 2, count - length] if size < 2**20 else [0])
    steps = np.arange(count)
    sample = (
        steps if count <= 3 * length and size < 2**20 else steps[starts[:, None] + steps[:length]]
    )
    rest = np.array_split(steps, min(count, math.ceil(count * size / limits.BLOCK_VALUES)))
    for block in (np.unique(sample), *rest):
        values = piece.read(block)
        if not np.isnan(values).all():
            usual = float(np.nanmin(values)), float(np.nanmax(values))
            codes = replace(source.codes, usual=usual)
            codes = replace(codes, watched=codes.watched and len(block) < count)
            return replace(piece, values=replace(source, codes=codes), usual=usual)
        if len(block) == count:
            break
    return piece
