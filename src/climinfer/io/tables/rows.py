"""Sorting the rows of a long table into runs, steps and components."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, listing
from climinfer.io.calendars import month_of
from climinfer.io.grids import Components
from climinfer.io.matching import USUAL_ATTRIBUTES, folded, is_future_scenario
from climinfer.io.run import Remarks
from climinfer.io.tables import numbers
from climinfer.io.tables.table import Table
from climinfer.io.timeaxis import Stamps


def _numbered(keys: Iterable[tuple[str, ...]]) -> tuple[list[tuple[str, ...]], Ints]:
    """The distinct keys in order of appearance, and the number of each row's key."""
    seen: dict[tuple[str, ...], int] = {}
    codes = np.array([seen.setdefault(key, len(seen)) for key in keys])
    return list(seen), codes


class Rows:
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
        for name in (name for name in counts if folded(name) in USUAL_ATTRIBUTES["scenario"]):
            return self._one_scenario(name, self.table.columns[self.table.names.index(name)])
        name = max(counts, key=counts.__getitem__, default="")
        part = "region" if re.search("reg|area|station|site", name.lower()) else "member"
        return {"labels": {part: name}} if name and part not in self.labels else None

    def _one_scenario(self, name: str, cells: list[str]) -> dict[str, Any]:
        """The keys that take the first, after any historical rows."""
        future = next((cell for cell in cells if is_future_scenario(cell)), None)
        if not (future and self.stamps and "historical" in cells):
            return {"select": {name: cells[0]}}
        days = self.stamps.days[np.array(cells) == future]
        year = int(month_of(self.stamps.calendar, days).min() // 12)
        return {"select": {name: "historical"}, "splice": {"year": year, "select": {name: future}}}
