"""From a file of arrays to the pieces of runs that it holds."""

from dataclasses import replace
from itertools import product

import numpy as np

from climinfer.core.arrays import Bools
from climinfer.core.errors import InputError, concerning, suggestion
from climinfer.io import matching, units
from climinfer.io.cf import variables
from climinfer.io.cf.container import Container
from climinfer.io.cf.dimensions import Dimensions
from climinfer.io.cf.find_time import find_time
from climinfer.io.cf.handles import Handle, opened
from climinfer.io.cf.placement import Orders, Placement
from climinfer.io.cf.sampling import warn_of_values_read_as_missing, with_usual_range
from climinfer.io.cf.space import read_space
from climinfer.io.cf.time import DatedSteps, read_stamps
from climinfer.io.cf.values import Source, file_label
from climinfer.io.grids import Space
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset

_WRF_COORDINATES = ("XLAT", "XLONG")


def read_arrays(path: str, entries: list[str], settings: Dataset) -> list[Piece]:
    """The pieces in a file, or in those entries of an archive that have the study's variable."""
    pieces: list[Piece] = []
    for entry in entries:
        with concerning(file_label(path, entry)), opened(path, entry) as file:
            name = settings.variable
            may_have_it = not name or variables.paths_named(file.container, name)
            # If no entry has it, reading the last one raises the error that says so.
            is_last_chance = entry == entries[-1] and not pieces
            if may_have_it or is_last_chance:
                pieces += _VariableReader(path, entry, file, settings).read_pieces()
    return pieces


class _VariableReader:
    """Works out the time, the space and the runs of the chosen variable in one open file."""

    def __init__(self, path: str, entry: str, file: Handle, settings: Dataset) -> None:
        if keys := settings.stated("columns", "members"):
            raise InputError(f"`{keys[0]}` is for tables; name a NetCDF variable with `variable`")
        self.settings = settings
        self.remarks = Remarks()
        variable_path = variables.chosen_path(file.container, settings.variable)
        self.view = file.view_from(variable_path)
        self.variable = self.view.variables[file.container.variables[variable_path].name]
        sizes = self.variable.sizes
        if len(sizes) < self.variable.ndim:
            raise InputError(f"'{variable_path}' has one dimension twice")

        self.time = find_time(self.view, self.variable, settings.labels.time)
        self.time_dim = self.time.dims[0] if self.time and self.time.ndim else None
        if self.time_dim and self.time_dim not in sizes:
            raise InputError(f"'{variable_path}' does not vary along '{self.time_dim}'")
        for dim, size in sizes.items():
            if dim != self.time_dim and not size:
                raise InputError(f"'{variable_path}' holds no values, since '{dim}' has no entries")

        self.dimensions = Dimensions(
            self.view, self.variable, self.time_dim, settings, self.remarks
        )
        self.bare_source = Source(path, variable_path, self.time_dim, orders={}, entry=entry)

    def read_pieces(self) -> list[Piece]:
        """A piece for each model and member that has values."""
        # A dimension gets the first role that fits it, so the order of these matters.
        run_dims = self.dimensions.claim_labels("model", "member")
        streams = self.dimensions.claim_streams()
        layer = self.dimensions.claim_layer()
        space, orders = self._claim_space()
        fixed = self.dimensions.fixed_entries(space)

        source = replace(
            self.bare_source,
            orders=orders,
            fixed=fixed,
            layer=layer,
            streams=streams,
            codes=self.settings.codes(),
        )
        template = self._unlabelled_piece(space, source)
        first_step = {self.time_dim: 0} if self.time_dim else {}
        warn_of_values_read_as_missing(
            self.variable, fixed | first_step, self.settings, self.remarks
        )
        pieces = self._pieces_of_runs(template, source, run_dims)
        if not pieces:
            raise InputError(f"'{self.variable.name}' holds no values for this selection")
        return pieces

    def _claim_space(self) -> Placement:
        """A grid or stations; components if there are none, or if `labels` asks for components."""
        if not self.settings.labels.stated("region", "season"):
            view = self._view_with_static_coordinates()
            dims = self.dimensions.unclaimed
            placement = read_space(view, self.variable, dims, self._has_data, self.remarks)
            if placement is not None:
                return self.dimensions.claim_grid(placement)
        return self.dimensions.claim_components()

    def _view_with_static_coordinates(self) -> Container:
        """Coordinates that are repeated at every step, as in WRF, are taken from the first."""
        time_dim = self.time_dim
        if time_dim is None or not self.variable.sizes[time_dim]:
            return self.view
        last_step = self.variable.sizes[time_dim] - 1
        static = dict(self.view.variables)
        for name in {*self.variable.linked_names("coordinates"), *_WRF_COORDINATES} & set(static):
            coordinate = static[name]
            if time_dim in coordinate.dims and coordinate.ndim > 2:
                first = coordinate.at({time_dim: 0})
                last = coordinate.at({time_dim: last_step})
                if not np.array_equal(first.read_all(), last.read_all(), equal_nan=True):
                    raise InputError(f"'{name}' changes with time, and moving grids are not read")
                static[name] = first
        return replace(self.view, variables=static)

    def _has_data(self, orders: Orders) -> Bools:
        """Which cells have a value in the first step, at the first entry of other dimensions."""
        first_entries = {
            dim: int(entries[0])
            for dim, entries in self.dimensions.selected.items()
            if dim not in orders
        }
        source = replace(self.bare_source, orders=orders, fixed=first_entries)
        (first_step,) = source.read(positions=np.zeros(1, dtype=np.int64), cells=None)
        return np.isfinite(first_step)

    def _unlabelled_piece(self, space: Space, source: Source) -> Piece:
        """All that the pieces of the file's runs have in common."""
        steps = self._read_steps(source.fixed)
        frequency = steps.stamps.frequency() if steps else None
        description = variables.description(self.variable)
        stated_units = self.settings.units
        return Piece(
            path=file_label(source.path, source.entry),
            stamps=steps.stamps if steps else None,
            space=space,
            values=source,
            positions=steps.positions if steps else np.arange(1),
            variable=self.variable.name,
            units=stated_units or variables.true_units(self.variable, frequency, self.remarks),
            anomaly=units.is_difference(description),
            remarks=self.remarks,
            synthetic=self.view.text("synthetic").lower() == "true",
            attributes=self._run_attributes(),
            description=description,
            identity=variables.identity(self.view, self.variable, source.fixed),
        )

    def _read_steps(self, fixed: dict[str, int]) -> DatedSteps | None:
        """None if the variable has no time. A forecast's times are those of the fixed lead."""
        if self.time is None:
            return None
        for dim in self.time.dims[1:]:
            if dim not in fixed:
                raise InputError(f"the times '{self.time.name}' vary along '{dim}' too")
        time = self.time.at(fixed) if self.time.ndim > 1 else self.time
        return read_stamps(self.view, time, self.settings, self.remarks)

    def _run_attributes(self) -> dict[str, str]:
        """The institute, scenario and regional model, from the file's global attributes."""
        attributes = {}
        for role, usual_names in matching.USUAL_ATTRIBUTES.items():
            name = getattr(self.settings.labels, role)
            if name and name not in self.view.attrs:
                known = suggestion(name, self.view.attrs)
                raise InputError(f"`labels` names the attribute '{name}'; {known}")
            attributes[role] = self.view.first_text([name] if name else usual_names)
        return attributes

    def _pieces_of_runs(
        self, template: Piece, source: Source, run_dims: dict[str, str]
    ) -> list[Piece]:
        """A copy of the template for each selected model and member, without the empty ones.

        run_dims: the dimensions of the "model" and the "member", as far as there are any.
        """
        names = {dim: self.dimensions.entry_names(dim) for dim in run_dims.values()}
        selected = [self.dimensions.selected[dim].tolist() for dim in run_dims.values()]
        pieces = []
        for combination in product(*selected):
            entries = dict(zip(run_dims.values(), combination, strict=True))
            labels = {role: names[dim][entries[dim]] for role, dim in run_dims.items()}
            piece = with_usual_range(
                replace(template, model=labels.get("model", ""), member=labels.get("member", "")),
                replace(source, fixed=source.fixed | entries),
            )
            if piece.sample_range or not labels:
                pieces.append(piece)
            else:
                run_name = "/".join(labels.values())
                self.remarks.notes.append(f"{run_name} holds no values and is left out")
        return pieces
