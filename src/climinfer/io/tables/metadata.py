"""What a table says of its values, in the names of its columns and in the text around it."""

import re
from typing import NamedTuple

from climinfer.io import matching, units
from climinfer.io.matching import folded
from climinfer.io.settings import Dataset
from climinfer.io.tables.table import Table

_BRACKETS_AT_END = re.compile(r"[(\[](?P<inside>[^)\]]+)[)\]]$")
_FROM_FIRST_BRACKET = re.compile(r"\s*[(\[].*")


class RunAttribute(NamedTuple):
    """Where a table gives an attribute of its runs, such as their scenario."""

    cells: list[str] | None
    """Those of its column, if it has one."""
    in_prose: str

    def at(self, row: int) -> str:
        return self.in_prose if self.cells is None else self.cells[row]


def stated_in_prose(table: Table, key: str) -> str:
    """The value in the first line such as `#Units: degC` around the table; empty if none has it."""
    statement = re.compile(rf"[#%\"\s]*{key}s?\s*[:=]\s*(?P<value>[^,;\t\"]*)", re.I)
    for line in table.prose:
        if match := statement.match(line):
            return match["value"].strip()
    return ""


def run_attributes(table: Table, settings: Dataset) -> dict[str, RunAttribute]:
    """Each from the column that `labels` names, or one with a usual name, or else the prose."""
    names = [folded(name) for name in table.names]
    attributes = {}
    for role, usual_names in matching.USUAL_ATTRIBUTES.items():
        column = next((names.index(name) for name in usual_names if name in names), None)
        if stated := getattr(settings.labels, role):
            column = table.find(stated, "labels")
        statements = (stated_in_prose(table, name) for name in usual_names)
        attributes[role] = RunAttribute(
            cells=None if column is None else table.columns[column],
            in_prose=next(filter(None, statements), ""),
        )
    return attributes


def variable_name(table: Table, column_names: list[str]) -> str:
    if len(column_names) == 1:
        return column_names[0]
    return stated_in_prose(table, "variable") or "value"


def description(table: Table, column_names: list[str]) -> str:
    """The name of the only column, and what the prose calls the variable."""
    only_name = column_names[0] if len(column_names) == 1 else ""
    return "; ".join(filter(None, (only_name, stated_in_prose(table, "variable"))))


def identity(table: Table, column_names: list[str], settings: Dataset) -> dict[str, str]:
    """What must be alike in all files of a run: the variable, as far as this one says it."""
    variable = stated_in_prose(table, "variable")
    # A glob under `columns` may find another name in each file, so that name says nothing.
    if not variable and len(column_names) == 1 and not settings.columns:
        variable = _FROM_FIRST_BRACKET.sub("", column_names[0])
    return {} if variable in ("", "value") else {"variable": variable}


def shared_units(table: Table, columns: list[int]) -> str:
    """The units of these columns; empty unless all have the same."""
    distinct = {units.standard_spelling(_column_units(table, column)) for column in columns}
    return distinct.pop() if len(distinct) == 1 else ""


def _column_units(table: Table, column: int) -> str:
    """From its name, as in "tas (degC)"; else from the layout; else from the prose."""
    brackets = _BRACKETS_AT_END.search(table.names[column])
    if brackets and units.is_usual(brackets["inside"]):
        return brackets["inside"]
    return table.units.get(column) or stated_in_prose(table, "unit")
