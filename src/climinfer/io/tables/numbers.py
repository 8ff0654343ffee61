"""From the text of cells to numbers: decimal marks, missing values and sentinels."""

import re
from collections.abc import Iterable

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import is_missing, is_number
from climinfer.io.tables.layout import Table

_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = str.maketrans({"\u2212": "-", "d": "e", "D": "e"} | dict.fromkeys("' \u00a0\u202f", ""))
_STATED = re.compile(
    r"(?:missing|lack of data|no ?data|fill ?_?value)[^\d\n]{0,40}?"
    r"(-9[9.]*9(?:\.0+)?|9[9.]+9)(?![\d])",
    re.I,
)


def is_numeric(column: list[str]) -> bool:
    """Whether half the filled cells are numbers. A stray word is then an error, not a label."""
    filled = [cell for cell in column if not is_missing(cell)]
    # Negatives written as (1.5) or 1.5- are refused too, and must not pass for text.
    return 2 * sum(is_number(cell.strip("()-")) for cell in filled) >= max(len(filled), 1)


def decimal_mark(table: Table, columns: Iterable[int], remarks: Remarks) -> str:
    marked = {
        cell.translate(_PLAIN)
        for i in columns
        for cell in table.columns[i]
        if ("," in cell or "." in cell) and is_number(cell)
    }
    commas = [cell for cell in marked if "," in cell]
    if not commas:
        return "."
    if all(_GROUPED["."].fullmatch(cell) for cell in commas):
        if any("." in cell for cell in marked):
            return "."
        if table.separator != ";":
            raise InputError(
                f"the comma in '{min(commas)}' may mark decimals or thousands; set `decimal`"
            )
    remarks.notes.append("commas are read as decimal marks")
    return ","


def to_numbers(table: Table, column: int, mark: str) -> Floats:
    cells = table.columns[column]
    other = "," if mark == "." else "."
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if is_number(cell):
            text = cell.translate(_PLAIN)
            if other not in text or _GROUPED[mark].fullmatch(text):
                text = text.replace(other, "").replace(",", ".")
                if text.count(".") < 2:
                    values[row] = float(text)
                    continue
        if not is_missing(cell):
            raise InputError(
                f"line {table.lines[row]}, column '{table.names[column]}': '{cell}' is not a number"
                + (f" with '{mark}' as the decimal mark" if is_number(cell) else "")
                + "; correct it, or write NA"
            )
    return values


def without_sentinels(
    values: Floats, table: Table, stated: list[float] | None, remarks: Remarks
) -> Floats:
    """Blank the sentinels of the study, or else those that the text above the table states."""
    if stated is None:
        stated = sorted({float(x) for line in table.preamble for x in _STATED.findall(line)})
        remarks.notes += [f"{x:g} is read as missing, as the header states" for x in stated]
    return np.where(np.isin(values, stated), np.nan, values)
