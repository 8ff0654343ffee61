"""Tables whose time runs across the columns, turned into one row per step."""

from dataclasses import replace

import numpy as np

from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import is_number, is_time_name, is_value, month_of_name
from climinfer.io.tables.layout import Table
from climinfer.io.tables.numbers import is_numeric


def lengthened(table: Table, settings: Dataset, remarks: Remarks) -> Table:
    """Unfold twelve month columns, or columns named by dates; other tables stay as they are."""
    asked = {folded(name) for name in [settings.variable or "", *(settings.columns or [])]}
    if settings.members or asked & {folded(name) for name in table.names if name}:
        return table
    months = [i for i, name in enumerate(table.names) if month_of_name(name)]
    dated = [i for i, name in enumerate(table.names) if _is_date(name)]
    has_time = any(map(is_time_name, table.names)) or bool(settings.labels.time)
    if len({month_of_name(table.names[i]) for i in months}) == len(months) == 12 and has_time:
        across, name = months, "month"
    elif len(dated) > 2 and not has_time:
        across, name = dated, "time"
    else:
        return table
    remarks.notes.append(
        f"the columns {table.names[across[0]]} to {table.names[across[-1]]} are read as time"
    )
    labels = {folded(label) for label in dict(settings.labels).values() if label}
    keys = [
        i
        for i, (header, column) in enumerate(zip(table.names, table.columns, strict=True))
        if i not in across
        and (is_time_name(header) or folded(header) in labels or not is_numeric(column))
    ]
    return replace(
        table,
        names=[*(table.names[i] for i in keys), name, settings.variable or "value"],
        columns=[
            *(table.columns[i] * len(across) for i in keys),
            [table.names[i] for i in across for _ in table.lines],
            [cell for i in across for cell in table.columns[i]],
        ],
        lines=np.tile(table.lines, len(across)),
        units={},
    )


def _is_date(name: str) -> bool:
    return is_value(name) and (not is_number(name) or (name.isdigit() and len(name) == 4))
