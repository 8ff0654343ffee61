"""From a text table to the pieces of runs that it holds.

The table is read by its `Layout` alone. The modules `find_*` and `ghcn` propose values for the keys
that the study leaves open.
"""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, listing
from climinfer.io import units
from climinfer.io.grids import Space
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables import ghcn, metadata, wide
from climinfer.io.tables.columns import label_columns, select_rows, value_columns
from climinfer.io.tables.cutting import cut_table
from climinfer.io.tables.dates import date_columns, days_that_exist, read_dates
from climinfer.io.tables.find_across import propose_across
from climinfer.io.tables.find_dates import propose_dates
from climinfer.io.tables.find_rows import propose_cutting
from climinfer.io.tables.numbers import is_numeric, read_values
from climinfer.io.tables.rows import Rows
from climinfer.io.tables.settings import Dates, Layout
from climinfer.io.tables.table import Table
from climinfer.io.tables.text import read_lines


class _LongTable(NamedTuple):
    """The selected rows, with one step in each, and the whole layout by which they were read."""

    table: Table
    layout: Layout


class _Roles(NamedTuple):
    """What the columns of a long table are for."""

    dates: dict[str, int]
    """By part of the date, such as "month"."""
    labels: dict[str, int]
    """By role, such as "member"."""
    values: list[int]


class _ValueGroup(NamedTuple):
    """Columns of values that go into one run together."""

    member: str
    """Empty unless the group is one of the columns under `members`."""
    names: list[str]
    values: Floats
    """(row, column)"""


def read_table(path: str, settings: Dataset) -> list[Piece]:
    """A piece for each model and member in the file."""
    return _TableReader(path, settings).read_pieces()


class _TableReader:
    """Turns the cells of one file into values and dates, and shares them among its runs."""

    def __init__(self, path: str, settings: Dataset) -> None:
        self.path = path
        self.settings = settings
        self.remarks = Remarks()
        self.table, self.layout = _read_long_table(path, settings, self.remarks)
        self.roles = _assign_roles(self.table, self.layout, settings, self.remarks)

    def read_pieces(self) -> list[Piece]:
        values = read_values(self.table, self.roles.values, self.settings, self.remarks)
        is_unfolded = bool(self.layout.across)
        dates = self.roles.dates
        if is_unfolded and "day" in dates:
            # A day such as 30 February is dropped if it is empty, and refused later if it is not.
            has_value = ~np.isnan(values).all(axis=1)
            kept = np.flatnonzero(days_that_exist(self.table, dates, self.settings) | has_value)
            self.table, values = self.table.take(kept), values[kept]
        stamps = None
        if dates:
            stamps = read_dates(self.table, dates, is_unfolded, self.settings, self.remarks)
        rows = Rows(self.table, self.roles.labels, stamps, self.remarks)
        rows.warn_of_phases(self._unused_text_columns())
        return self._pieces_of_runs(rows, values)

    def _unused_text_columns(self) -> list[int]:
        """The columns of text that have no role, with a note unless the study names its values."""
        table, roles = self.table, self.roles
        used = {*roles.dates.values(), *roles.labels.values(), *roles.values}
        used |= {table.find(name, "select") for name in self.settings.select}
        unused = [column for column, name in enumerate(table.names) if name and column not in used]
        text_columns = [column for column in unused if not is_numeric(table.columns[column])]
        if text_columns and not self.settings.stated("variable", "columns", "members"):
            names = listing(table.names[column] for column in text_columns)
            self.remarks.notes.append(
                f"columns that are empty or mostly text are left out: {names}"
            )
        return text_columns

    def _pieces_of_runs(self, rows: Rows, values: Floats) -> list[Piece]:
        """A piece for each run and group of columns. values: (row, column of values)."""
        table = self.table
        names = self._names_of_values()
        groups = self._value_groups(names, values)
        attributes = metadata.run_attributes(table, self.settings)
        description = metadata.description(table, names)
        shared_units = metadata.shared_units(table, self.roles.values)
        anomaly = all(map(units.is_difference, names))
        synthetic = metadata.stated_in_prose(table, "synthetic").lower() == "true"
        layout_keys = self.layout.model_dump_json(exclude_defaults=True)

        pieces = []
        for run in rows.runs():
            last_row = run.rows[-1]
            run_attributes = {
                role: attribute.at(last_row) for role, attribute in attributes.items()
            }
            for group in groups:
                arranged = rows.arrange(run.rows, group.names, group.values)
                present = arranged.values[~np.isnan(arranged.values)]
                piece = Piece(
                    path=self.path,
                    stamps=arranged.stamps,
                    space=Space(arranged.components),
                    values=arranged.values,
                    positions=np.arange(len(arranged.values)),
                    variable=metadata.variable_name(table, group.names),
                    units=shared_units,
                    anomaly=anomaly,
                    remarks=self.remarks,
                    model=run.model,
                    member=group.member or run.member,
                    synthetic=synthetic,
                    attributes={"layout": layout_keys} | run_attributes,
                    description=description,
                    identity=metadata.identity(table, group.names, self.settings),
                    sample_range=(present.min(), present.max()) if present.size else (),
                )
                pieces.append(piece)
        return pieces

    def _names_of_values(self) -> list[str]:
        """The names of their columns. Where `variable` has chosen rows, it names their values."""
        variable, columns = self.settings.variable, self.roles.values
        if variable and len(columns) == 1 and not self.table.columns_named(variable):
            return [variable]
        return [self.table.names[column] for column in columns]

    def _value_groups(self, names: list[str], values: Floats) -> list[_ValueGroup]:
        if not self.settings.members:
            return [_ValueGroup(member="", names=names, values=values)]
        return [
            _ValueGroup(member=name, names=["value"], values=values[:, [column]])
            for column, name in enumerate(names)
        ]


def _read_long_table(path: str, settings: Dataset, remarks: Remarks) -> _LongTable:
    lines = read_lines(path, remarks.notes)
    layout = settings.table or Layout()
    is_ghcn = ghcn.is_ghcn(lines)
    if is_ghcn:
        layout = ghcn.propose_layout(layout)
        lines = ghcn.without_failed_values(lines, remarks)
    layout = propose_cutting(lines, layout, remarks)
    table = select_rows(cut_table(lines, layout, remarks), settings, remarks)

    if layout.across is None:
        layout = layout.proposing(across=propose_across(table, settings, remarks))
    if layout.across:
        if settings.members:
            raise InputError("`members` names columns, and `across` makes steps of them")
        table = wide.unfold(table, layout.across, settings, remarks)
    if table.truncation:
        raise InputError(table.truncation)
    if is_ghcn:
        table = ghcn.with_documented_facts(table, wide.value_column(table))
    if layout.dates is None:
        layout = layout.proposing(dates=_detect_dates(table, layout, settings, remarks))
    return _LongTable(table, layout)


def _detect_dates(
    table: Table, layout: Layout, settings: Dataset, remarks: Remarks
) -> Dates | None:
    """The parts of the date that `across` does not give."""
    if not layout.across:
        return propose_dates(table, settings, remarks)
    if layout.across.part == "date":
        return None
    dates = propose_dates(wide.without_new_columns(table), settings, remarks)
    if dates and dates.day_of_year:  # With the months across, a row's day is that of the month.
        return Dates(year=dates.year, day=dates.day_of_year)
    return dates


def _assign_roles(table: Table, layout: Layout, settings: Dataset, remarks: Remarks) -> _Roles:
    dates = date_columns(table, layout)
    labels = label_columns(table, settings, remarks)
    labels = {role: column for role, column in labels.items() if column not in dates.values()}
    if layout.across:
        return _Roles(dates, labels, values=[wide.value_column(table)])
    taken = {*dates.values(), *labels.values()}
    time_column = dates.get("date", dates.get("year"))
    return _Roles(dates, labels, values=value_columns(table, settings, taken, time_column, remarks))
