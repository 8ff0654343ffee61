"""A table as named columns of text."""

from dataclasses import dataclass, field, replace
from typing import Self

from climinfer.core.arrays import Ints
from climinfer.core.errors import InputError, listing, suggestion
from climinfer.io.matching import folded
from climinfer.io.tables.cells import is_time_name


@dataclass(frozen=True)
class Table:
    """The cells of a table, still as text. Code refers to a column by its index, from 0."""

    names: list[str]
    """Of the columns. Those named "" are read only if a key gives their number."""
    columns: list[list[str]]
    """The cells, as [column][row]."""
    lines: Ints
    """(row,): the line of the file that each row came from, counted from 1."""
    separator: str
    prose: list[str]
    """The lines above and below the rows, which may state units and codes."""
    units: dict[int, str] = field(default_factory=dict)
    """By column, where the layout gives them."""
    truncation: str = ""
    """The error to raise if the last row is short, unless it proves to be a year in progress."""

    def find(self, name: str, key: str) -> int:
        """The one column of this name. The keys under `table` may also give its number, from 1.

        key: the study key that asks for it, for the error.
        """
        columns = self.columns_named(name)
        if len(columns) == 1:
            return columns[0]
        if columns:
            raise InputError(
                f"'{name}' is the name of columns {listing(column + 1 for column in columns)}; "
                "choose others with `columns`, or name them all with `table: {names}`",
                guess={"columns": self._unique_names_of_values()},
            )
        if key == "table" and name.isdecimal() and 0 < int(name) <= len(self.names):
            return int(name) - 1
        known = suggestion(name, filter(None, self.names))
        raise InputError(f"`{key}` names the column '{name}'; {known}")

    def columns_named(self, wanted: str) -> list[int]:
        """The columns of this name; failing that, of it in another case or with a stray comma."""
        if exact := [column for column, name in enumerate(self.names) if name == wanted]:
            return exact
        loosely = _loose_name(wanted)
        return [column for column, name in enumerate(self.names) if _loose_name(name) == loosely]

    def reference(self, column: int) -> str:
        """How the keys of a layout name a column: by its name if that is unique, else by number."""
        name = self.names[column]
        return name if self._is_unique(name) else str(column + 1)

    def take(self, rows: Ints) -> Self:
        kept = rows.tolist()
        columns = [[cells[row] for row in kept] for cells in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def _is_unique(self, name: str) -> bool:
        return name != "" and self.names.count(name) == 1

    def _unique_names_of_values(self) -> list[str]:
        return [name for name in self.names if self._is_unique(name) and not is_time_name(name)]


def _loose_name(name: str) -> str:
    return folded(name).rstrip(",;")
