"""Finding the separator, the header and the rows in the lines of a table."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from climinfer.core.arrays import Ints
from climinfer.core.errors import InputError, counted, listing, suggestion
from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import is_missing, is_time_name, is_value

_SEPARATORS = ("\t", ";", ",", "|", " ")
_RULE = re.compile(r"[-=_+|\s]*[-=_]{3}[-=_+|\s]*")
_BLANK = re.compile(r"[\s,;\"]*|[ \"-]*[,;\t][\s,;\"-]*")
_COMMENT = re.compile(r"\s*\"?(#(?!N/A)|%)")


@dataclass(frozen=True)
class Table:
    names: list[str]
    columns: list[list[str]]
    lines: Ints
    """The line of the file that each row came from."""
    separator: str
    preamble: list[str]
    """The lines above the rows, which may state units and sentinels."""
    units: dict[int, str] = field(default_factory=dict)

    def find(self, name: str, key: str) -> int:
        """The one column of this name, in any case; `key` is the study key that asks for it."""
        found = [i for i, other in enumerate(self.names) if other == name]
        found = found or [i for i, other in enumerate(self.names) if folded(other) == folded(name)]
        if not found:
            named = filter(None, self.names)
            raise InputError(f"`{key}` names the column '{name}'; {suggestion(name, named)}")
        if len(found) > 1:
            raise InputError(
                f"'{name}' is the name of columns {listing(i + 1 for i in found)}; "
                "rename one of them, or choose others with `columns`",
                {
                    "columns": [
                        other
                        for other in self.names
                        if other and self.names.count(other) == 1 and not is_time_name(other)
                    ]
                },
            )
        return found[0]

    def take(self, rows: Ints) -> Self:
        columns = [[column[row] for row in rows.tolist()] for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])


def find_table(lines: list[str], remarks: Remarks) -> Table:
    content = [
        i
        for i, line in enumerate(lines)
        if not (_BLANK.fullmatch(line) or _RULE.fullmatch(line) or _COMMENT.match(line))
        and not line.lower().startswith("sep=")
    ]
    if not content:
        raise InputError("the file is empty")
    sample = [lines[i] for i in content[:: max(1, len(content) // 200)]]
    separator = max(_SEPARATORS, key=lambda sep: _score([_split(line, sep) for line in sample]))
    rows = {i: _split(lines[i], separator) for i in content}
    shape = _Shape([_split(line, separator) for line in sample])
    body = _body(rows, shape, lines, separator, remarks)
    names, units = _header(rows, body[0], shape.width, lines, separator, remarks)
    width = max(len(names), shape.width)
    names += [""] * (width - len(names))
    if repeats := {i for i in body if rows[i] == names}:
        remarks.notes.append(f"the header is repeated {counted(len(repeats), 'time')} and skipped")
        body = [i for i in body if i not in repeats]
    _check_widths({i: rows[i] for i in body}, shape.width, width, separator, remarks)
    padded = (rows[i][:width] + [""] * (width - len(rows[i])) for i in body)
    columns = [list(column) for column in zip(*padded, strict=True)]
    return Table(names, columns, np.array(body) + 1, separator, lines[: body[0]], units)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"(?!\S)|\S+', line)]
    cells = line.split(separator)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _score(rows: list[list[str]]) -> float:
    """How many rows split into the same number of cells, weighted by how numeric those are."""
    shape = _Shape(rows)
    alike = [row for row in rows if len(row) == shape.width]
    filled = [cell for row in alike for cell in row if not is_missing(cell)]
    share = sum(map(is_value, filled)) / max(len(filled), 1)
    return len(alike) * share * (1 if shape.width > 1 else 0.5)


class _Shape:
    """The usual width of the rows, and which columns usually hold values."""

    def __init__(self, rows: list[list[str]]) -> None:
        rows = [row for row in rows if any(map(is_value, row))] or rows
        counts = Counter(len(row) for row in reversed(rows))
        self.width = counts.most_common(1)[0][0]
        columns = zip(*(row for row in rows if len(row) == self.width), strict=True)
        self.numeric = [
            i
            for i, column in enumerate(columns)
            if 2 * sum(map(is_value, column)) >= max(sum(not is_missing(c) for c in column), 1)
        ]

    def fits(self, row: list[str]) -> bool:
        cells = [row[i] for i in self.numeric if i < len(row)]
        words = [not (is_value(cell) or is_missing(cell)) for cell in cells]
        return any(map(is_value, cells)) and not words[0] and 2 * sum(words) <= len(words)


def _body(
    rows: dict[int, list[str]], shape: _Shape, lines: list[str], separator: str, remarks: Remarks
) -> list[int]:
    """The lines that are rows, without the prose above and the notes below."""
    order = list(rows)
    first = next(
        (k for k, i in enumerate(order) if len(rows[i]) == shape.width and shape.fits(rows[i])),
        None,
    )
    if first is None:
        raise InputError(
            f"no rows of numbers were found; the first line is '{lines[order[0]][:60]}'"
        )

    def belongs(row: list[str]) -> bool:
        gaps = len(row) == shape.width and all(is_missing(row[i]) for i in shape.numeric)
        return shape.fits(row) or gaps

    while first > 1 and belongs(rows[order[first - 1]]):
        first -= 1
    # A first line that looks like a row can still be a header, of years or member numbers.
    if first == 0 and len(order) > 1 and not is_value(rows[order[0]][0]):
        first = 1
    last = len(order)
    while last > first + 1:
        row, above = rows[order[last - 1]], lines[order[last - 1] - 1]
        ruled_off = separator == " " and len(row) != shape.width and _RULE.fullmatch(above)
        if (belongs(row) or is_value(row[0])) and not ruled_off:
            break
        last -= 1
    if last < len(order):
        remarks.warnings.append(
            f"{counted(len(order) - last, 'line')} below the table skipped, from line "
            f"{order[last] + 1}: '{lines[order[last]].strip()[:40]}'"
        )
    return order[first:last]


def _header(
    rows: dict[int, list[str]],
    start: int,
    width: int,
    lines: list[str],
    separator: str,
    remarks: Remarks,
) -> tuple[list[str], dict[int, str]]:
    """The names of the columns, and their units if a second header line gives them."""
    above = [rows[i] for i in rows if i < start][-4:][::-1]
    if not above or len(above[0]) < width - 1:
        comments = [line for line in lines[:start] if _COMMENT.match(line) and line.strip("#%-= ")]
        above = [_split(line.strip().lstrip("#% "), separator) for line in comments[-1:]]
    if not above or len(above[0]) < width - 1 or (separator == " " and len(above[0]) > width):
        raise InputError(
            f"line {start + 1} starts a table of {counted(width, 'column')}, "
            "but the line above it does not name them; add a header"
        )
    names = next(
        (row for row in above if len(row) == width and any(map(is_time_name, row))), above[0]
    )
    if names is not above[0] and not all(map(_could_be_units, above[0])):
        names = above[0]
    units = next(
        (row for row in above if len(row) == width and folded(row[0]) in ("unit", "units")),
        [] if names is above[0] else above[0],
    )
    if len(above) > 1 or len(above) < sum(i < start for i in rows):
        remarks.notes.append("text above the header is skipped")
    if len(names) == width - 1 and not all(
        is_missing(row[-1]) for i, row in rows.items() if i >= start and len(row) == width
    ):
        if any(map(is_time_name, names[:1])) and _dates_first(rows[start]):
            raise InputError(
                f"the header names {width - 1} columns, but line {start + 1} has {width}"
            )
        names = ["", *names]
    return list(names), {i: unit.strip("()[]") for i, unit in enumerate(units) if unit}


def _could_be_units(cell: str) -> bool:
    return not is_value(cell) or cell == "1"


def _dates_first(row: list[str]) -> bool:
    """Whether a row starts with a date or a year, where row names would be followed by one."""
    return not (re.fullmatch(r"-?\d+(\.5)?", row[1]) or re.search(r"\d[-/]\w", row[1])) or bool(
        re.search(r"\d[-/]\w", row[0])
    )


def _check_widths(
    rows: dict[int, list[str]], usual: int, width: int, separator: str, remarks: Remarks
) -> None:
    last = max(rows)
    full = len(rows[min(rows)]) if usual < width else usual
    short = [i for i, row in rows.items() if len(row) < max(usual, full)]
    for i, row in rows.items():
        cut_off = len(row) < usual and (separator == " " or short == [last] or len(row) == 1)
        if cut_off or any(row[width:]):
            raise InputError(
                f"line {i + 1} has {counted(len(row), 'field')} where the others have {usual}"
                + ("; the file may be truncated" if cut_off and i == last else "")
            )
    if short:
        remarks.warnings.append(
            f"lines {listing(i + 1 for i in short)} are short; their last values are read as "
            "missing"
        )
