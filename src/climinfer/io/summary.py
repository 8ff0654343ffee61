"""The two things that every method says about its results: summary.csv, and its findings."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from climinfer.core.files import write_json, write_text

Cell = str | float | None


class Row(NamedTuple):
    subject: str
    quantity: str
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    level: float | None = None
    p_value: float | None = None
    units: str = ""
    note: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    note: str = ""


@dataclass(frozen=True)
class Findings:
    """What the report opens with: the answer in plain words, then tables for reading."""

    sentence: str
    details: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def write_summary(path: str | Path, rows: Iterable[Row], synthetic: bool = False) -> None:
    label = "synthetic data" if synthetic else ""
    write_csv(path, [Row._fields, *(row._replace(note=notes(row.note, label)) for row in rows)])


def write_csv(path: str | Path, rows: Iterable[Sequence[Cell]], synthetic: bool = False) -> None:
    """The first row is the header."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [*map(_cell, row), *(["true" if k else "synthetic"] if synthetic else [])]
        for k, row in enumerate(rows)
    )
    write_text(path, text.getvalue())


def notes(*parts: str) -> str:
    return "; ".join(filter(None, parts))


def write_findings(path: str | Path, findings: Findings) -> None:
    write_json(path, asdict(findings))


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        # The apostrophe keeps a spreadsheet from running a name as a formula.
        return f"'{value}" if value.lstrip(" ").startswith(tuple("=+-@\t\r")) else value
    return "" if value is None or math.isnan(value) else f"{value:.10g}"
