"""From the text of cells to numbers: decimal marks, missing values and sentinels."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning, counted
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import is_missing, is_number
from climinfer.io.tables.table import Table

_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = str.maketrans({"\u2212": "-", "d": "e", "D": "e"} | dict.fromkeys("' \u00a0\u202f", ""))
_STATED = re.compile(
    r"(?:missing|lack of data|no ?data|fill ?_?value)[^\d\n]{0,100}?"
    r"(-9[9.]*9(?:\.0+)?|9[9.]+9)(?![\d])",
    re.I,
)


def is_numeric(column: list[str]) -> bool:
    """Whether half the filled cells are numbers. A stray word is then an error, not a label."""
    filled = [cell for cell in column if not is_missing(cell)]
    # Negatives written as (1.5) or 1.5- are refused too, and must not pass for text.
    return 2 * sum(is_number(cell.strip("()-*#")) for cell in filled) >= max(len(filled), 1)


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
    for row, written in enumerate(cells):
        cell = written.rstrip("*#") or written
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


def read_values(table: Table, columns: list[int], settings: Dataset, remarks: Remarks) -> Floats:
    """As (row, column), without the study's codes, or else without those that the file states."""
    mark = settings.decimal or decimal_mark(table, columns, remarks)
    values = np.column_stack([to_numbers(table, column, mark) for column in columns])
    codes = settings.codes()
    if settings.missing is None:
        stated = {float(x) for line in table.prose for x in _STATED.findall(line)}
        stated |= {float(line) for line in table.prose if is_lone_code(line)}
        remarks.notes += [f"{x:g} is read as missing, as the file states" for x in sorted(stated)]
        codes = replace(codes, missing=tuple(sorted(stated)))
    values[np.isin(values, codes.missing)] = np.nan
    for column, numbers in zip(columns, values.T, strict=True):
        with concerning(f"column '{table.names[column]}'" if len(columns) > 1 else ""):
            codes.check_extremes(numbers)
    marked = (cell for i in columns for cell in table.columns[i] if cell.endswith(("*", "#")))
    if count := sum(not is_missing(cell) for cell in marked):
        remarks.warnings.append(
            f"{counted(count, 'value')} marked with * or # read like the others"
        )
    return values


def is_lone_code(line: str) -> bool:
    """NOAA's indices state their code for missing values on a line below the table."""
    return bool(re.fullmatch(r"\s*-9+(\.9*0*)?\s*", line))
