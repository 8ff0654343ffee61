"""The family of each model."""

import csv
from collections.abc import Sequence

from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.io.matching import folded
from climinfer.io.tables.text import read_lines
from climinfer.methods.shared.ensemble import Entry
from climinfer.methods.uncertainty.settings import Families


def families_of(
    entries: Sequence[Entry], table: Families | None, warnings: list[str]
) -> dict[str, str]:
    """A model without a family is one of its own."""
    models = list(dict.fromkeys(entry.model for entry in entries))
    if table:
        listed = read_families(table)
        known = {model: listed[folded(model)] for model in models if folded(model) in listed}
    else:
        known = {
            e.model: e.run.attributes["institute"]
            for e in entries
            if "institute" in e.run.attributes
        }
    alone = [model for model in models if model not in known]
    if alone:
        where = f"in {table.file}" if table else "or institute; give `families`"
        warnings.append(
            f"each of these is a family of its own, having no family {where}: {listing(alone, 40)}"
        )
    taken = set(known.values())
    return known | {model: f"{model} alone" if model in taken else model for model in alone}


def read_families(table: Families) -> dict[str, str]:
    """By the models' names without their case."""
    with concerning(table.file):
        lines = [
            line
            for line in read_lines(table.file, [])
            if line.strip(" ,;\t") and not line.lstrip().startswith("#")
        ]
        wanted = [folded(table.model), folded(table.family)]
        readings = [
            [
                [" ".join(cell.split()) for cell in row]
                for row in csv.reader(lines, delimiter=mark, skipinitialspace=True)
            ]
            for mark in ",;\t| "
        ]
        for rows in readings:
            for start, row in enumerate(rows[:50]):
                names = [folded(cell) for cell in row]
                if all(name in names for name in wanted):
                    return _pairs(rows[start + 1 :], names, *wanted)
        header = max((rows[0] for rows in readings if rows), key=len, default=[])
        absent = next((name for name in wanted if name not in map(folded, header)), wanted[0])
        raise InputError(
            f"there is no column '{absent}'; {suggestion(absent, header)}; "
            "name the columns with `families: {file, model, family}`"
        )


def _pairs(rows: list[list[str]], names: list[str], model: str, family: str) -> dict[str, str]:
    # Rows written by R begin with a name that has no heading.
    shift = int(bool(rows) and all(len(row) == len(names) + 1 and row[-1] for row in rows))
    pairs: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        cells = dict(zip(names, row[shift:], strict=False))
        own = cells.get(family, "")
        own = spellings.setdefault(folded(own).rstrip("."), own)
        for name in filter(None, map(folded, cells.get(model, "").split(","))):
            if own and own.upper() not in ("NA", "N/A") and pairs.setdefault(name, own) != own:
                raise InputError(f"{name} is in both {pairs[name]} and {own}; keep one")
    return pairs
