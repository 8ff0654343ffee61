"""Cutting the lines of a table into named columns, as its layout says."""

import csv
import re
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from climinfer.core.arrays import Ints
from climinfer.core.errors import InputError, counted, listing, suggestion
from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import is_missing, is_time_name, is_value
from climinfer.io.tables.settings import Layout

RULE = re.compile(r"[-=_+|\s]*[-=_]{3}[-=_+|\s]*")
COMMENT = re.compile(r"\s*\"?(#(?!N/A)|%)")
_BLANK = re.compile(r"[\s,;\"]*|[ \"-]*[,;\t][\s,;\"-]*")


@dataclass(frozen=True)
class Table:
    names: list[str]
    columns: list[list[str]]
    lines: Ints
    """The line of the file that each row came from."""
    separator: str
    prose: list[str]
    """The lines above and below the rows, which may state units and codes."""
    units: dict[int, str] = field(default_factory=dict)
    cut_short: str = ""
    """What is wrong with the last row, if it is short. Only a year of months may be."""

    def find(self, name: str, key: str) -> int:
        """The one column of this name, in any case, or else of this number. `key` is the study key
        that asks for it."""
        found = self.named(name)
        if not found and key == "table" and name.isdecimal() and 0 < int(name) <= len(self.names):
            return int(name) - 1
        if not found:
            named = filter(None, self.names)
            raise InputError(f"`{key}` names the column '{name}'; {suggestion(name, named)}")
        if len(found) > 1:
            single = [
                n for n in self.names if n and self.names.count(n) == 1 and not is_time_name(n)
            ]
            raise InputError(
                f"'{name}' is the name of columns {listing(i + 1 for i in found)}; choose others "
                "with `columns`, or name them all with `table: {names}`",
                {"columns": single},
            )
        return found[0]

    def named(self, name: str) -> list[int]:
        """The columns of this name; failing that, of it in another case or with a stray comma."""
        plain = folded(name).rstrip(",;")
        found = [i for i, other in enumerate(self.names) if other == name]
        return found or [i for i, n in enumerate(self.names) if folded(n).rstrip(",;") == plain]

    def reference(self, column: int) -> str:
        """How the keys of a layout name a column."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else str(column + 1)

    def take(self, rows: Ints) -> Self:
        columns = [[column[row] for row in rows.tolist()] for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])


def content_lines(lines: list[str], layout: Layout) -> list[int]:
    """Those that the layout keeps, without blank ones, rules and comments."""
    numbers = [
        i
        for i in range(layout.skip or 0, len(lines) - (layout.footer or 0))
        if not (_BLANK.fullmatch(lines[i]) or RULE.fullmatch(lines[i]) or COMMENT.match(lines[i]))
        and not lines[i].lower().startswith("sep=")
    ]
    if not numbers:
        cut = layout.skip or layout.footer
        raise InputError("`skip` and `footer` leave no line" if cut else "the file is empty")
    return numbers


def split(line: str, layout: Layout) -> list[str]:
    if layout.widths:
        cells = [line[a:b].strip() for a, b in pairwise(accumulate(layout.widths, initial=0))]
        return cells + line[sum(layout.widths) :].split()
    if layout.separator == "space":
        if '"' not in line:
            return line.split()
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"(?!\S)|\S+', line)]
    mark = "\t" if layout.separator == "tab" else str(layout.separator)
    cells = line.split(mark)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def cut_table(lines: list[str], layout: Layout, remarks: Remarks) -> Table:
    """The layout must say how to split, and where the table begins and ends."""
    rows = {i: split(lines[i], layout) for i in content_lines(lines, layout)}
    names = list(layout.names or rows.pop(min(rows)))
    if repeats := [i for i, row in rows.items() if row == names]:
        remarks.notes.append(f"the header is repeated {counted(len(repeats), 'time')} and skipped")
        rows = {i: row for i, row in rows.items() if row != names}
    if not rows:
        raise InputError("there are no rows below the header")
    spaced = layout.separator == "space" or bool(layout.widths)
    if spaced:
        _drop_remarks(rows, len(names), remarks)
    usual = int(np.bincount([len(row) for row in rows.values()])[::-1].argmax())
    usual = max(map(len, rows.values())) - usual
    if len(names) == usual - 1 and not all(
        is_missing(row[-1]) for row in rows.values() if len(row) == usual
    ):
        names = _with_row_names(names, rows)
    width = max(len(names), min(usual, len(names) + 1))
    cut_short = _check_widths(rows, min(usual, width), width, spaced, remarks)
    padded = (row[:width] + [""] * (width - len(row)) for row in rows.values())
    table = Table(
        names + [""] * (width - len(names)),
        [list(column) for column in zip(*padded, strict=True)],
        np.array(list(rows)) + 1,
        "space" if spaced else str(layout.separator),
        lines[: min(rows)] + lines[max(rows) + 1 :],
        cut_short=cut_short,
    )
    return replace(table, units={table.find(n, "table"): u for n, u in layout.units.items()})


def _drop_remarks(rows: dict[int, list[str]], width: int, remarks: Remarks) -> None:
    """Words after a row's last number, such as "Provisional"."""
    longer = [
        i
        for i, row in rows.items()
        if len(row) > width
        and (is_value(row[width - 1].rstrip("*#")) or is_missing(row[width - 1]))
        and not any(is_value(cell) or is_missing(cell) for cell in row[width:])
    ]
    if longer and len(longer) < len(rows):
        words = listing(dict.fromkeys(" ".join(rows[i][width:]) for i in longer), 3)
        remarks.notes.append(
            f"remarks at the end of {counted(len(longer), 'row')} are skipped: {words}"
        )
        rows.update({i: rows[i][:width] for i in longer})


def _with_row_names(names: list[str], rows: dict[int, list[str]]) -> list[str]:
    """R gives no heading to the names of its rows, which stand before any date."""
    line, row = next(iter(rows.items()))
    dated = re.compile(r"\d[-/]\w")
    second_is_time = re.fullmatch(r"-?\d+(\.5)?", row[1]) or dated.search(row[1])
    if is_time_name(names[0]) and (dated.search(row[0]) or not second_is_time):
        raise InputError(
            f"the header names {len(names)} columns, but line {line + 1} has {len(row)}; name them "
            "all with `table: {skip, names}`"
        )
    return ["", *names]


def _check_widths(
    rows: dict[int, list[str]], usual: int, width: int, spaced: bool, remarks: Remarks
) -> str:
    """Refuse rows that do not fit. The fault of a last one that is short is given back."""
    last, cut_short = max(rows), ""
    full = len(rows[min(rows)]) if usual < width else usual
    short = [i for i, row in rows.items() if len(row) < max(usual, full)]
    for i, row in rows.items():
        cut_off = len(row) < usual and (spaced or short == [last] or len(row) == 1)
        if cut_off or any(row[width:]):
            fault = f"line {i + 1} has {counted(len(row), 'field')} where {usual} are expected"
            if not cut_off or i < last:
                raise InputError(fault + "; if they are aligned, give `table: {widths}`" * spaced)
            cut_short = f"{fault}; the file may be truncated"
    if short and not cut_short:
        remarks.warnings.append(
            f"lines {listing(i + 1 for i in short)} are short; their last values are read as "
            "missing"
        )
    return cut_short
