"""Proposing a table's separator, and the lines at which it begins and ends."""

import re
from collections import Counter
from itertools import pairwise

from climinfer.core.errors import InputError, counted
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import FOOTNOTE_MARKS, is_missing, is_time_name, is_value, is_word
from climinfer.io.tables.cutting import RULE, content_lines, split_line
from climinfer.io.tables.find_names import propose_header
from climinfer.io.tables.numbers import is_lone_code
from climinfer.io.tables.settings import Layout

_SEPARATORS = ("tab", ";", ",", "|", "space")
"""Of two that serve equally well, the earlier is taken."""
_SAMPLED_LINES = 200


class _Shape:
    """What the rows of a table are usually like, from a sample of its lines.

    width: the commonest number of cells. value_columns: those that hold values half the time.
    """

    def __init__(self, rows: list[list[str]]) -> None:
        with_values = [row for row in rows if any(map(is_value, row))]
        rows = with_values or rows
        # Of widths that are equally common, that of the later line wins, since prose comes first.
        widths = Counter(len(row) for row in reversed(rows))
        self.width = max(widths, key=lambda width: widths[width])
        columns = zip(*(row for row in rows if len(row) == self.width), strict=True)
        self.value_columns = [column for column, cells in enumerate(columns) if _hold_values(cells)]

    def has_values(self, row: list[str]) -> bool:
        """Whether the row has values where they belong: not a word first, nor mostly words."""
        cells = [
            row[column].rstrip(FOOTNOTE_MARKS) for column in self.value_columns if column < len(row)
        ]
        if not any(map(is_value, cells)) or is_word(cells[0]):
            return False
        return 2 * sum(map(is_word, cells)) <= len(cells)

    def may_be_row(self, row: list[str]) -> bool:
        """Whether the row has values, or is a full one in which all of them are missing."""
        if self.has_values(row):
            return True
        return len(row) == self.width and all(is_missing(row[i]) for i in self.value_columns)


def _hold_values(cells: tuple[str, ...]) -> bool:
    value_count = sum(map(is_value, cells))
    filled_count = sum(not is_missing(cell) for cell in cells)
    return value_count > 0 and 2 * value_count >= filled_count


class _Content:
    """The lines of a file that are not blank, rules or comments. A *place* counts only these."""

    def __init__(self, lines: list[str], content: list[int], layout: Layout) -> None:
        self._lines = lines
        self._line_of_place = content
        self._layout = layout

    def __len__(self) -> int:
        return len(self._line_of_place)

    def text(self, place: int) -> str:
        return self._lines[self._line_of_place[place]]

    def cells(self, place: int) -> list[str]:
        return split_line(self.text(place), self._layout)

    def is_ruled_off(self, place: int) -> bool:
        """Whether a rule stands just above, in a table that has blanks between its cells."""
        line_above = self._lines[self._line_of_place[place] - 1]
        return self._layout.separator == "space" and bool(RULE.fullmatch(line_above))


def propose_cutting(lines: list[str], stated: Layout, remarks: Remarks) -> Layout:
    """The stated layout, with all that is needed to cut the table."""
    kept = content_lines(lines, stated)
    sample = [lines[line] for line in kept[:: max(1, len(kept) // _SAMPLED_LINES)]]
    layout = _propose_separator(sample, stated)
    shape = _Shape([split_line(line, layout) for line in sample])
    content = _Content(lines, kept, layout)

    start_is_stated = stated.names and stated.skip is not None
    start = 0 if start_is_stated else _place_of_first_row(content, shape, stated)
    stop = len(kept) if stated.footer is not None else _place_of_footer(content, shape, start)
    above, body, below = kept[:start], kept[start:stop], kept[stop:]
    if below:
        _tell_of_footer(lines, below, remarks)
        layout = layout.proposing(footer=len(lines) - body[-1] - 1)
    if not stated.names:
        top_rows = (split_line(lines[line], layout) for line in body[:_SAMPLED_LINES])
        full_rows = [row for row in top_rows if len(row) == shape.width]
        layout = propose_header(lines, above, body[0], full_rows, layout, remarks)
    elif above:
        layout = layout.proposing(skip=body[0])

    if layout.separator == "space" and not stated.separator:
        widths = _aligned_widths([lines[line] for line in body], shape.width)
        if widths:
            remarks.notes.append("the columns are aligned, and blanks in them are read as missing")
            # The header need not be aligned with its columns, so its names are stated.
            names = layout.names or content.cells(start - 1)
            keys = {"separator": None, "widths": widths, "names": names, "skip": body[0]}
            layout = layout.model_copy(update=keys)
    return layout


def _propose_separator(sample: list[str], stated: Layout) -> Layout:
    if stated.separator or stated.widths:
        return stated
    layouts = (stated.proposing(separator=separator) for separator in _SEPARATORS)
    return max(layouts, key=lambda layout: _separator_score(sample, layout))


def _separator_score(sample: list[str], layout: Layout) -> float:
    """The number of rows of the usual width, times the share of values among their filled cells.

    The score is halved if that width is 1, since any separator that is absent gives as much.
    """
    rows = [split_line(line, layout) for line in sample]
    width = _Shape(rows).width
    usual_rows = [row for row in rows if len(row) == width]
    filled = [cell for row in usual_rows for cell in row if not is_missing(cell)]
    share_of_values = sum(map(is_value, filled)) / max(len(filled), 1)
    score = len(usual_rows) * share_of_values
    return score if width > 1 else score / 2


def _place_of_first_row(content: _Content, shape: _Shape, stated: Layout) -> int:
    """Below any prose and header."""
    for start in range(len(content)):
        row = content.cells(start)
        if len(row) == shape.width and shape.has_values(row):
            break
    else:
        first_line = " ".join(content.cells(0))[:60]
        raise InputError(f"no rows of numbers were found; the first line is '{first_line}'")
    # Short or empty rows may stand above the first full one.
    while start > 1 and shape.may_be_row(content.cells(start - 1)):
        start -= 1
    if start == 0 and len(content) > 1 and not stated.names and _starts_with_header(content):
        return 1
    return start


def _starts_with_header(content: _Content) -> bool:
    """Whether a first line that looks like a row is a header, of years or of member numbers."""
    heading, *later_cells = content.cells(0)
    has_decimals = any(re.search(r"\d[.,]\d", cell) for cell in later_cells)
    if is_value(heading) or (has_decimals and not is_time_name(heading)):
        return False
    cell_below = content.cells(1)[0]
    return heading != cell_below


def _place_of_footer(content: _Content, shape: _Shape, start: int) -> int:
    """The place after the last row, found by going up from the end until a row is full."""
    stop = len(content)
    for place in range(len(content) - 1, start, -1):
        row = content.cells(place)
        may_be_row = shape.may_be_row(row)
        if may_be_row and len(row) == shape.width:
            break
        is_prose = content.is_ruled_off(place) or not (may_be_row or is_value(row[0]))
        adjoins_footer = stop == place + 1
        # Whatever follows a lone code is footer, even if it looks like a row.
        is_code = shape.width > 1 and is_lone_code(content.text(place))
        if (is_prose and adjoins_footer) or is_code:
            stop = place
    return stop


def _tell_of_footer(lines: list[str], below: list[int], remarks: Remarks) -> None:
    first = below[0]
    messages = remarks.notes if is_lone_code(lines[first]) else remarks.warnings
    messages.append(
        f"{counted(len(below), 'line')} below the table skipped, from line {first + 1}: "
        f"'{lines[first].strip()[:40]}'"
    )


def _aligned_widths(rows: list[str], column_count: int) -> list[int] | None:
    """The characters in each column, if some rows lack cells and all cells are aligned right.

    A short last row is taken for a cut one, unless the table is wide enough for a year of months.
    """
    may_have_gaps = rows if column_count > 12 else rows[:-1]
    if all(len(row.split()) >= column_count for row in may_have_gaps):
        return None
    ends = sorted({cell.end() for row in rows for cell in re.finditer(r"\S+", row)})
    if len(ends) != column_count:
        return None
    return [end - start for start, end in pairwise([0, *ends])]
