"""Proposing a table's separator, and the lines at which it begins and ends."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from climinfer.core.errors import InputError, counted
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import is_missing, is_time_name, is_value
from climinfer.io.tables.find_names import proposed_header
from climinfer.io.tables.numbers import is_lone_code
from climinfer.io.tables.settings import Layout
from climinfer.io.tables.table import RULE, content_lines, split

_SEPARATORS = ("tab", ";", ",", "|", "space")
_SAMPLED = 200
Rows = Callable[[int], list[str]]
"""The cells of a line."""


def proposed_lines(lines: list[str], stated: Layout, remarks: Remarks) -> Layout:
    """The stated layout, with all that is needed to cut the table."""
    content = content_lines(lines, stated)
    sample = [lines[i] for i in content[:: max(1, len(content) // _SAMPLED)]]
    layout = stated
    if not stated.separator and not stated.widths:
        options = (stated.proposing(separator=mark) for mark in _SEPARATORS)
        layout = max(options, key=lambda one: _score([split(line, one) for line in sample]))
    shape = _Shape([split(line, layout) for line in sample])

    @cache
    def row(line: int) -> list[str]:
        return split(lines[line], layout)

    first = (
        0 if stated.names and stated.skip is not None else _first_row(content, row, shape, stated)
    )
    stop = (
        len(content)
        if stated.footer is not None
        else _stop(content, first, row, shape, lines, layout)
    )
    body = content[first:stop]
    if stop < len(content):
        _tell_of_footer(lines, content[stop:], remarks)
        layout = layout.proposing(footer=len(lines) - body[-1] - 1)
    widths = (
        _aligned_widths([lines[i] for i in body], shape.width)
        if layout.separator == "space"
        else None
    )
    found = layout.proposing(skip=body[0] if first else None)
    if not stated.names:
        full = [cells for cells in map(row, body[:_SAMPLED]) if len(cells) == shape.width]
        found = proposed_header(lines, content[:first], body[0], full, layout, remarks)
    if widths and not stated.separator:
        remarks.notes.append("the columns are aligned, and blanks in them are read as missing")
        names = found.names or row(content[first - 1])
        changes = {"separator": None, "widths": widths, "names": names, "skip": body[0]}
        found = found.model_copy(update=changes)
    return found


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
        cells = [row[i].rstrip("*#") for i in self.numeric if i < len(row)]
        words = [not (is_value(cell) or is_missing(cell)) for cell in cells]
        return any(map(is_value, cells)) and not words[0] and 2 * sum(words) <= len(words)

    def belongs(self, row: list[str]) -> bool:
        gaps = len(row) == self.width and all(is_missing(row[i]) for i in self.numeric)
        return self.fits(row) or gaps


def _first_row(content: list[int], row: Rows, shape: _Shape, stated: Layout) -> int:
    """Its place in the content, below any prose and header."""
    full = (k for k, i in enumerate(content) if len(row(i)) == shape.width and shape.fits(row(i)))
    first = next(full, None)
    if first is None:
        start = " ".join(row(content[0]))[:60]
        raise InputError(f"no rows of numbers were found; the first line is '{start}'")
    while first > 1 and shape.belongs(row(content[first - 1])):
        first -= 1
    if first == 0 and len(content) > 1 and not stated.names:
        # A first line that looks like a row can still be a header, of years or member numbers.
        head, *cells = row(content[0])
        named = is_time_name(head) or not any(re.search(r"\d[.,]\d", cell) for cell in cells)
        first = int(not is_value(head) and named and head != row(content[1])[0])
    return first


def _stop(
    content: list[int], first: int, row: Rows, shape: _Shape, lines: list[str], layout: Layout
) -> int:
    """The place in the content after the last row, above any notes."""
    stop = len(content)
    for k in range(len(content) - 1, first, -1):
        cells = row(content[k])
        if len(cells) == shape.width and shape.belongs(cells):
            break
        ruled_off = layout.separator == "space" and RULE.fullmatch(lines[content[k] - 1])
        prose = ruled_off or not (shape.belongs(cells) or is_value(cells[0]))
        if (prose and stop == k + 1) or (shape.width > 1 and is_lone_code(lines[content[k]])):
            stop = k
    return stop


def _tell_of_footer(lines: list[str], below: list[int], remarks: Remarks) -> None:
    said = remarks.notes if is_lone_code(lines[below[0]]) else remarks.warnings
    said.append(
        f"{counted(len(below), 'line')} below the table skipped, from line {below[0] + 1}: "
        f"'{lines[below[0]].strip()[:40]}'"
    )


def _aligned_widths(rows: list[str], width: int) -> list[int] | None:
    """If rows lack cells, and all cells end at the same places. A short last row is taken for a cut
    one, unless the table is wide enough for a year of months."""
    if all(len(row.split()) >= width for row in (rows if width > 12 else rows[:-1])):
        return None
    ends = sorted({cell.end() for row in rows for cell in re.finditer(r"\S+", row)})
    return [b - a for a, b in pairwise([0, *ends])] if len(ends) == width else None
