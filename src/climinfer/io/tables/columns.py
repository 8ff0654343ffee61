"""Which of a table's columns are labels, and which hold its values."""

import re
from fnmatch import fnmatchcase

import numpy as np

from climinfer.core.errors import InputError, listing
from climinfer.io import matching
from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import are_dates, bare, is_time_name, plain_numbers
from climinfer.io.tables.find_dates import names_a_part
from climinfer.io.tables.numbers import is_numeric
from climinfer.io.tables.table import Table

_COORDINATE = re.compile(
    r"lat(itude)?|lon(g|gitude)?|lng|elev(ation)?|alt(itude)?|easting|northing|age|expver|lev|crs"
    r"|(stations?|stn|sta|sou|site|wmo|object|f)?(id|no|nr|code)|stn|wmo|unnamed0|spatialref"
    r"|.*flags?|.*station(id|number)|qc|quality|qn\d?"
)
_MARKED = re.compile(r"(?i)^(q|qc|qn|flag)_|[_ .](id|qc|attributes|quality)$")
"""Such a word at either end marks an identifier, or a flag of the column that it is named for."""
_FIXED = re.compile(r"level|height|depth|plev|pressurelevel|number|step|x|y|z")
"""These are coordinates if they are constant."""
_COUNTER = re.compile(r"index|idx|n|row|t|step|segment|run")
"""These are if they count the rows, or equal groups of them."""
_VARIABLE_COLUMNS = ("element", "variable", "parameter")


def selected_rows(table: Table, settings: Dataset, remarks: Remarks) -> Table:
    """Those of `select`, and those of `variable` where a column says which one each row holds."""
    names = {name for usual in matching.USUAL_LABELS.values() for name in usual}
    names |= {folded(name) for name in dict(settings.labels).values() if name}
    for name, wanted in settings.select.items():
        cells, numeric = table.columns[table.find(name, "select")], folded(name) not in names
        table = table.take(np.flatnonzero(matching.selected(name, cells, wanted, remarks, numeric)))
    if settings.variable and (column := variable_column(table, settings.variable)) is not None:
        cells = table.columns[column]
        if folded(settings.variable) not in map(folded, cells):
            raise InputError(
                f"there is no variable '{settings.variable}' in '{table.names[column]}', which has "
                f"{listing(dict.fromkeys(cells), 20)}"
            )
        table = table.take(np.flatnonzero([folded(c) == folded(settings.variable) for c in cells]))
    return table


def variable_column(table: Table, variable: str) -> int | None:
    """The column in which the variable is to be found, unless it has one of its own."""
    for i, name in enumerate(map(folded, table.names)):
        if name in _VARIABLE_COLUMNS and not table.named(variable):
            held = set(map(folded, table.columns[i]))
            if name == "element" or len(held) > 1 or folded(variable) in held:
                return i
    return None


def label_columns(table: Table, settings: Dataset, remarks: Remarks) -> dict[str, int]:
    labels = {
        part: table.find(name, "labels")
        for part in matching.USUAL_LABELS
        if (name := getattr(settings.labels, part))
    }
    asked = {folded(name) for name in [settings.variable or "", *(settings.columns or [])]}
    dates = settings.table and settings.table.dates
    asked |= {folded(name) for name in dict(dates).values() if name} if dates else set()
    for part, usual in matching.USUAL_LABELS.items():
        for i, name in enumerate(map(folded, table.names)):
            unclaimed = part not in labels and i not in labels.values() and name not in asked
            if unclaimed and name in usual and _holds_names(table.columns[i]):
                labels[part] = i
                remarks.notes.append(f"the column '{table.names[i]}' is read as the {part}")
    if settings.members and "member" in labels:
        raise InputError(
            f"members are in both `members` and the column '{table.names[labels['member']]}'"
        )
    return labels


def _holds_names(cells: list[str]) -> bool:
    """A column of decimals that is called "model" holds a model's values, unless a few of them are
    repeated equally often, as members such as 1231.010 are."""
    if not any(re.fullmatch(r"\W?\d*[.,]\d+", cell) for cell in set(cells)):
        return True
    counts = np.unique(cells, return_counts=True)[1]
    return bool(len(counts) > 1 and counts.min() > 1 and counts.min() == counts.max())


def value_columns(
    table: Table, settings: Dataset, taken: set[int], time: int | None, remarks: Remarks
) -> list[int]:
    """`taken` have another part; `time` is the one with the years."""
    free = [i for i, name in enumerate(table.names) if i not in taken and name]
    key = next(iter(settings.stated("variable", "columns", "members")), None)
    if key is None or (settings.variable and variable_column(table, settings.variable) is not None):
        chosen = {table.find(name, "select") for name in settings.select}
        numeric = [i for i in free if i not in chosen and is_numeric(table.columns[i])]
        names = [table.names[i] for i in _without_coordinates(table, numeric, time, remarks)]
    else:
        names = []
        for pattern in [settings.variable] if settings.variable else getattr(settings, key):
            if key == "variable" or table.named(pattern):
                names.append(pattern)
                continue
            found = [i for i in free if fnmatchcase(folded(table.names[i]), folded(pattern))]
            found = found and _without_coordinates(table, found, time, remarks)
            names += [table.names[i] for i in found] or [pattern]
    return list(dict.fromkeys(table.find(name, key or "columns") for name in names))


def _without_coordinates(
    table: Table, columns: list[int], time: int | None, remarks: Remarks
) -> list[int]:
    left_out = [i for i in columns if _is_coordinate(table, i, time)]
    doubtful = [i for i in columns if i not in left_out and _is_index(table, i)]
    left_out += doubtful if len(left_out) + len(doubtful) < len(columns) else []
    names = listing(table.names[i] for i in left_out)
    if len(left_out) == len(columns):
        raise InputError(
            f"no column holds values: {names} look like time or coordinates; name the one that is "
            "meant with `variable`"
            if left_out
            else f"no column holds numbers; there are {listing(filter(None, table.names))}"
        )
    if left_out:
        remarks.notes.append(f"columns that look like time or coordinates are left out: {names}")
    kept = [i for i in columns if i not in left_out]
    fixed = [i for i in kept if _is_constant(table.columns[i]) and table.columns[i][0].strip("0.")]
    if 0 < len(fixed) < len(kept):
        remarks.warnings.append(
            f"{listing(table.names[i] for i in fixed)} never changes, yet is read as values; if it "
            "is a label, name the values with `variable` or `columns`"
        )
    return kept


def _is_constant(cells: list[str]) -> bool:
    return len(cells) > 2 and len(set(cells)) == 1


def _is_coordinate(table: Table, column: int, time: int | None) -> bool:
    name, cells = table.names[column], table.columns[column]
    if is_time_name(name) or (names_a_part(name) and bare(name) != "mm"):
        return True
    if _COORDINATE.fullmatch(bare(name)) or _MARKED.search(name):
        return True
    return time is not None and _repeats_years(cells, table.columns[time])


def _is_index(table: Table, column: int) -> bool:
    """Such names may also be those of values, so the cells must bear them out."""
    name, cells = table.names[column], table.columns[column]
    if _FIXED.fullmatch(bare(name)) and _is_constant(cells):
        return True
    if not _COUNTER.fullmatch(bare(name)) and name != "X":  # R's name for the numbers of rows.
        return False
    numbers, counts = np.unique(plain_numbers(cells), return_counts=True)
    consecutive = numbers[0] in (0, 1) and np.all(np.diff(numbers) == 1)
    return bool(consecutive and len(numbers) > 2 and not np.ptp(counts))


def _repeats_years(cells: list[str], dates: list[str]) -> bool:
    """Whether a column gives the same time once more, as a decimal year or a packed date."""
    step = max(1, len(cells) // 50)
    years = [re.search(r"\d{4}", date) for date in dates[::step]]
    if not all(years) or len(set(dates[::step])) < 2 or len(set(cells[::step])) < 2:
        return False
    dated = are_dates(cells)
    numbers = plain_numbers([cell[:4] if dated else cell for cell in cells[::step]])
    return bool(np.all(np.abs(numbers - [int(year[0]) for year in years if year]) <= 1))
