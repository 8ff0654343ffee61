"""From a text table to the pieces of runs that it holds.

The table is read by its `Layout` alone. The modules `find_*`, `wide` and `ghcn` only propose values
for the keys that the study leaves open.
"""

import re
from dataclasses import replace

import numpy as np

from climinfer.core.errors import InputError, counted, listing
from climinfer.io import matching, units
from climinfer.io.grids import Space
from climinfer.io.matching import folded
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables import ghcn, numbers
from climinfer.io.tables.columns import label_columns, selected_rows, value_columns
from climinfer.io.tables.dates import date_columns, days_that_exist, read_dates
from climinfer.io.tables.find_dates import proposed_dates
from climinfer.io.tables.find_rows import proposed_lines
from climinfer.io.tables.rows import Rows
from climinfer.io.tables.settings import Dates, Layout
from climinfer.io.tables.table import Table, cut_table
from climinfer.io.tables.text import read_lines
from climinfer.io.tables.wide import proposed_across, unfolded


def read_table(path: str, settings: Dataset) -> list[Piece]:
    remarks = Remarks()
    table, layout = _long_table(path, settings, remarks)
    times = date_columns(table, layout.dates or None, layout.across or None)
    labels = label_columns(table, settings, remarks)
    labels = {part: column for part, column in labels.items() if column not in times.values()}
    used = {*times.values(), *labels.values()}
    columns = [len(table.names) - 1]
    if not layout.across:
        columns = value_columns(
            table, settings, used, times.get("date", times.get("year")), remarks
        )
    values = numbers.read_values(table, columns, settings, remarks)
    if layout.across and "day" in times:
        kept = np.flatnonzero(days_that_exist(table, times, settings) | ~np.isnan(values[:, 0]))
        table, values = table.take(kept), values[kept]
    stamps = read_dates(table, times, bool(layout.across), settings, remarks) if times else None
    rows, names = Rows(table, labels, stamps, remarks), [table.names[column] for column in columns]
    if settings.variable and len(names) == 1 and not table.named(settings.variable):
        names = [settings.variable]
    used |= {*columns, *(table.find(name, "select") for name in settings.select)}
    rows.check_phases(_unused_text(table, used, settings, remarks))
    if settings.members:
        choices = [(name, ["value"], values[:, [k]]) for k, name in enumerate(names)]
    else:
        choices = [("", names, values)]
    pieces, attributes, described = [], _attributes(table, settings), _described(table, names)
    stated_units = _units(table, columns)
    found_layout = {"layout": layout.model_dump_json(exclude_defaults=True)}
    for (model, member), part in rows.runs().items():
        for column_member, components, block in choices:
            grid, run_stamps, arranged = rows.arranged(part, components, block)
            present = arranged[~np.isnan(arranged)]
            piece = Piece(
                path,
                run_stamps,
                Space(grid),
                arranged,
                np.arange(len(arranged)),
                components[0] if len(components) == 1 else _stated(table, "variable") or "value",
                stated_units,
                all(map(units.is_difference, names)),
                remarks,
                model,
                column_member or member,
                _stated(table, "synthetic").lower() == "true",
                found_layout
                | {
                    key: table.columns[column][part[-1]] if column >= 0 else stated
                    for key, (column, stated) in attributes.items()
                },
                described,
                _identity(table, components, settings),
                (present.min(), present.max()) if present.size else (),
            )
            pieces.append(piece)
    return pieces


def _long_table(path: str, settings: Dataset, remarks: Remarks) -> tuple[Table, Layout]:
    """The selected rows with one step each, and the whole layout by which they were read."""
    lines, layout = read_lines(path, remarks.notes), settings.table or Layout()
    if from_ghcn := ghcn.is_ghcn(lines):
        layout, (lines, failed) = (
            layout.proposing(**ghcn.ghcn_layout()),
            ghcn.without_failed_values(lines),
        )
        remarks.notes += [
            f"{counted(failed, 'value')} that failed GHCN's checks read as missing"
        ] * bool(failed)
    layout = proposed_lines(lines, layout, remarks)
    table = selected_rows(cut_table(lines, layout, remarks), settings, remarks)
    if layout.across is None:
        layout = layout.proposing(across=proposed_across(table, settings, remarks))
    if layout.across:
        if settings.members:
            raise InputError("`members` names columns, and `across` makes steps of them")
        table = unfolded(table, layout.across, settings, remarks)
    if table.cut_short:
        raise InputError(table.cut_short)
    if from_ghcn:
        stated = ghcn.ghcn_units(set(table.columns[3]))
        table = replace(table, prose=ghcn.PROSE, units={len(table.names) - 1: stated})
    if layout.dates is None and not (layout.across and layout.across.part == "date"):
        # The column of steps that unfolding has made is not the file's, and needs no stating.
        written = len(table.names) - 2 * bool(layout.across)
        own = replace(table, names=table.names[:written], columns=table.columns[:written])
        dates = proposed_dates(own, settings, remarks)
        if dates and dates.day_of_year and layout.across:  # The rows are days, the columns months.
            dates = Dates(year=dates.year, day=dates.day_of_year)
        layout = layout.proposing(dates=dates)
    return table, layout


def _unused_text(table: Table, used: set[int], settings: Dataset, remarks: Remarks) -> list[int]:
    unused = [i for i, name in enumerate(table.names) if name and i not in used]
    texts = [i for i in unused if not numbers.is_numeric(table.columns[i])]
    if texts and not settings.stated("variable", "columns", "members"):
        left_out = listing(table.names[i] for i in texts)
        remarks.notes.append(f"columns that are empty or mostly text are left out: {left_out}")
    return texts


def _attributes(table: Table, settings: Dataset) -> dict[str, tuple[int, str]]:
    """For each attribute of a run its column, or else -1 and what the text above states."""
    names, found = [folded(name) for name in table.names], {}
    for part, usual in matching.USUAL_ATTRIBUTES.items():
        name = getattr(settings.labels, part)
        usual_column = next((names.index(key) for key in usual if key in names), -1)
        stated = next(filter(None, (_stated(table, key) for key in usual)), "")
        found[part] = (table.find(name, "labels") if name else usual_column, stated)
    return found


def _identity(table: Table, components: list[str], settings: Dataset) -> dict[str, str]:
    """A glob of columns may find another name in each file."""
    lone = components[0] if len(components) == 1 and not settings.columns else ""
    variable = _stated(table, "variable") or re.sub(r"\s*[(\[].*", "", lone)
    return {"variable": variable} if variable not in ("", "value") else {}


def _described(table: Table, names: list[str]) -> str:
    return "; ".join(
        filter(None, (names[0] if len(names) == 1 else "", _stated(table, "variable")))
    )


def _stated(table: Table, key: str) -> str:
    """The value of a line such as `#Units: degC` above the table."""
    matches = (
        re.match(rf"[#%\"\s]*{key}s?\s*[:=]\s*([^,;\t\"]*)", line, re.I) for line in table.prose
    )
    return next((match[1].strip() for match in matches if match), "")


def _units(table: Table, columns: list[int]) -> str:
    def of(column: int) -> str:
        bracketed = re.search(r"[(\[]([^)\]]+)[)\]]$", table.names[column])
        named = bracketed[1] if bracketed and units.is_usual(bracketed[1]) else ""
        return named or table.units.get(column) or _stated(table, "unit")

    found = {units.standard_spelling(of(column)) for column in columns}
    return found.pop() if len(found) == 1 else ""
