"""From a text table to the pieces of runs that it holds."""

import re
from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import groupby
from typing import Any

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, listing
from climinfer.io import matching, units
from climinfer.io.grids import Components, Space
from climinfer.io.matching import folded
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables import numbers
from climinfer.io.tables.dates import read_dates, time_columns
from climinfer.io.tables.layout import Table, find_table
from climinfer.io.tables.text import read_lines
from climinfer.io.tables.wide import lengthened
from climinfer.io.timeaxis import Stamps


def read_table(path: str, settings: Dataset) -> list[Piece]:
    remarks = Remarks()
    table = find_table(read_lines(path, remarks.notes), remarks)
    table = lengthened(table, settings, remarks)
    for name, wanted in settings.select.items():
        column = table.columns[table.find(name, "select")]
        table = table.take(np.flatnonzero(matching.selected(name, column, wanted, remarks)))
    times = time_columns(table, settings.labels.time, remarks)
    labels = _label_columns(table, settings, remarks)
    columns = _value_columns(table, settings, {*times.values(), *labels.values()})
    mark = settings.decimal or numbers.decimal_mark(table, columns, remarks)
    values = np.column_stack([numbers.to_numbers(table, column, mark) for column in columns])
    values = numbers.without_sentinels(values, table, settings.missing, remarks)
    names = [table.names[column] for column in columns]
    rows = _Rows(table, labels, read_dates(table, times, settings) if times else None, remarks)
    if settings.members:
        choices = [(name, ["value"], values[:, [k]]) for k, name in enumerate(names)]
    else:
        choices = [("", names, values)]
    used = {*times.values(), *labels.values(), *columns}
    used |= {table.find(name, "select") for name in settings.select}
    unused = [i for i, name in enumerate(table.names) if name and i not in used]
    texts = [i for i in unused if not numbers.is_numeric(table.columns[i])]
    if texts and not settings.stated("variable", "columns", "members"):
        left_out = listing(table.names[i] for i in texts)
        remarks.notes.append(f"columns that are empty or mostly text are left out: {left_out}")
    rows.check_phases(texts)
    pieces, attributes = [], _attributes(table, settings)
    for (model, member), part in rows.runs().items():
        for column_member, components, block in choices:
            grid, stamps, arranged = rows.arranged(part, components, block)
            piece = Piece(
                path,
                stamps,
                Space(grid),
                arranged,
                np.arange(len(arranged)),
                components[0] if len(components) == 1 else _stated(table, "variable") or "value",
                _units(table, columns),
                all(matching.says_anomaly(name) for name in names),
                remarks,
                synthetic=_stated(table, "synthetic").lower() == "true",
                attributes={
                    key: table.columns[column][part[-1]] if column >= 0 else stated
                    for key, (column, stated) in attributes.items()
                },
            )
            pieces.append(replace(piece, model=model, member=column_member or member))
    return pieces


def _label_columns(table: Table, settings: Dataset, remarks: Remarks) -> dict[str, int]:
    labels = {
        part: table.find(name, "labels")
        for part in matching.USUAL_LABELS
        if (name := getattr(settings.labels, part))
    }
    asked = {folded(name) for name in [settings.variable or "", *(settings.columns or [])]}
    for part, usual in matching.USUAL_LABELS.items():
        for i, name in enumerate(map(folded, table.names)):
            unclaimed = part not in labels and i not in labels.values() and name not in asked
            # A column of decimals that is called "model" holds a model's values, not its name.
            if (
                unclaimed
                and name in usual
                and not any(re.fullmatch(r"\W?\d*[.,]\d+", c) for c in table.columns[i])
            ):
                labels[part] = i
                remarks.notes.append(f"the column '{table.names[i]}' is read as the {part}")
    if settings.members and "member" in labels:
        raise InputError(
            f"members are in both `members` and the column '{table.names[labels['member']]}'"
        )
    return labels


def _attributes(table: Table, settings: Dataset) -> dict[str, tuple[int, str]]:
    """For each attribute of a run its column, or else -1 and what the text above states."""
    names, found = [folded(name) for name in table.names], {}
    for part, usual in matching.USUAL_ATTRIBUTES.items():
        name = getattr(settings.labels, part)
        usual_column = next((names.index(key) for key in usual if key in names), -1)
        stated = next(filter(None, (_stated(table, key) for key in usual)), "")
        found[part] = (table.find(name, "labels") if name else usual_column, stated)
    return found


def _value_columns(table: Table, settings: Dataset, taken: set[int]) -> list[int]:
    free = [i for i, name in enumerate(table.names) if i not in taken and name]
    key = next(iter(settings.stated("variable", "columns", "members")), None)
    if key is None:
        taken = {table.find(name, "select") for name in settings.select}
        names = [
            table.names[i] for i in free if i not in taken and numbers.is_numeric(table.columns[i])
        ]
        if not names:
            raise InputError(f"no column holds numbers; there are {listing(table.names)}")
    else:
        names = []
        for pattern in [settings.variable] if settings.variable else getattr(settings, key):
            literal = key == "variable" or folded(pattern) in map(folded, table.names)
            found = [
                table.names[i] for i in free if fnmatchcase(folded(table.names[i]), folded(pattern))
            ]
            names += found if found and not literal else [pattern]
    return list(dict.fromkeys(table.find(name, key or "columns") for name in names))


def _stated(table: Table, key: str) -> str:
    """The value of a line such as `#Units: degC` above the table."""
    matches = (
        re.match(rf"[#%\"\s]*{key}s?\s*[:=]\s*([^,;\t\"]*)", line, re.I) for line in table.preamble
    )
    return next((match[1].strip() for match in matches if match), "")


def _units(table: Table, columns: list[int]) -> str:
    def of(column: int) -> str:
        bracketed = re.search(r"[(\[]([^)\]]+)[)\]]$", table.names[column])
        if bracketed and units.is_temperature(bracketed[1]):
            return bracketed[1]
        return table.units.get(column) or _stated(table, "unit")

    found = {units.standard_spelling(of(column)) for column in columns}
    return found.pop() if len(found) == 1 else ""


def _numbered(keys: Iterable[tuple[str, ...]]) -> tuple[list[tuple[str, ...]], Ints]:
    """The distinct keys in order of appearance, and the number of each row's key."""
    seen: dict[tuple[str, ...], int] = {}
    codes = np.array([seen.setdefault(key, len(seen)) for key in keys])
    return list(seen), codes


class _Rows:
    """Sorts the rows of a long table into runs, steps and components."""

    def __init__(
        self, table: Table, labels: dict[str, int], stamps: Stamps | None, remarks: Remarks
    ) -> None:
        self.table, self.labels, self.stamps, self.remarks = table, labels, stamps, remarks
        self.parts: list[str] = [part for part in ("region", "season") if part in labels]
        self.places, self.place = _numbered(self._keys(self.parts))

    def _keys(self, parts: list[str]) -> list[tuple[str, ...]]:
        blank = [""] * len(self.table.lines)
        columns = [self.table.columns[self.labels[p]] if p in self.labels else blank for p in parts]
        return list(zip(*columns, strict=True)) or [()] * len(blank)

    def runs(self) -> dict[tuple[str, ...], Ints]:
        keys, codes = _numbered(self._keys(["model", "member"]))
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        return dict(zip(keys, groups, strict=True))

    def arranged(
        self, rows: Ints, names: list[str], values: Floats
    ) -> tuple[Components, Stamps | None, Floats]:
        """One run's components, time stamps and values as (step, component)."""
        stamps = None
        if self.stamps:
            _, first, step = np.unique(
                self.stamps.days[rows], return_index=True, return_inverse=True
            )
            stamps = self.stamps.take(rows[first])
        else:
            step = np.zeros(len(rows), dtype=np.int64) if self.parts else np.arange(len(rows))
        shape = (int(step.max()) + 1, len(names), len(self.places))
        limits.LOADED_VALUES.check(int(np.prod(shape)))
        _, first, slot = np.unique(
            step * len(self.places) + self.place[rows], return_index=True, return_inverse=True
        )
        if len(first) < len(rows):
            self._check_repeats(rows, rows[first][slot], values)
        arranged = np.full(shape, np.nan)
        arranged[step, :, self.place[rows]] = values[rows]
        entries = [(name, *place) for name in names for place in self.places]
        short = len(names) == 1 and self.parts
        parts = dict(zip(["column", *self.parts], zip(*entries, strict=True), strict=True))
        grid = Components(
            tuple(" ".join(entry[1:] if short else entry) for entry in entries), parts
        )
        return grid, stamps, arranged.reshape(shape[0], -1)

    def check_phases(self, columns: list[int]) -> None:
        """Warn where a run changes its value of a text column, such as its experiment, for good."""
        if not self.stamps:
            return
        for rows in self.runs().values():
            rows = rows[np.argsort(self.stamps.days[rows], kind="stable")]
            for column in columns:
                phases = [key for key, _ in groupby(self.table.columns[column][i] for i in rows)]
                named = all(re.search(r"[^\W\d]", phase) for phase in phases)
                if 1 < len(phases) == len(set(phases)) < len(rows) / 2 and named:
                    self.remarks.warnings.append(
                        f"rows with different '{self.table.names[column]}' ({listing(phases, 3)}) "
                        "are joined into one run; name those that belong together in `select`"
                    )

    def _check_repeats(self, rows: Ints, originals: Ints, values: Floats) -> None:
        same = np.isclose(values[rows], values[originals], rtol=0, atol=0, equal_nan=True).all(
            axis=1
        )
        if same.all():
            self.remarks.notes.append("rows that are repeated exactly are read once")
            return
        a, b = originals[same.argmin()], rows[same.argmin()]
        differing = [
            name
            for name, column in zip(self.table.names, self.table.columns, strict=True)
            if name and column[a] != column[b]
        ]
        raise InputError(
            f"lines {self.table.lines[a]} and {self.table.lines[b]} give different values for the "
            f"same run and step; they differ in {listing(differing)}. "
            "Tell them apart with `labels`, or keep one with `select`",
            self._likely_labels(a, b),
        )

    def _likely_labels(self, a: int, b: int) -> dict[str, Any] | None:
        """A part for the most varied of the text columns that tell two rows apart."""
        counts = {
            name: len(set(column))
            for name, column in zip(self.table.names, self.table.columns, strict=True)
            if name and column[a] != column[b] and not numbers.is_numeric(column)
        }
        name = max(counts, key=counts.__getitem__, default="")
        part = "region" if re.search("reg|area|station|site", name.lower()) else "member"
        return {"labels": {part: name}} if name and part not in self.labels else None
