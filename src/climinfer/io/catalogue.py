"""The files that an intake-esm catalogue lists."""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.io import formats, matching
from climinfer.io.patterns import Found, natural_order
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset

Row = dict[str, str]
_USUAL_COLUMNS = {
    "model": ("driving_model", "driving_source_id", "source_id", "model", "model_id", "source"),
    "member": ("member_id", "ensemble_member", "variant_label", "member", "ensemble"),
    "institute": ("institution_id", "institute", "institution"),
    "rcm": ("rcm", "rcm_name"),
    "scenario": ("experiment_id", "experiment", "scenario"),
}
_ONE_PER_RUN = (
    *_USUAL_COLUMNS["scenario"],
    *("table_id", "mip_table", "frequency", "grid_label", "domain", "dcpp_init_year"),
)


def is_catalogue(path: str) -> bool:
    return path.lower().endswith(".json")


def listed_files(path: str, settings: Dataset) -> list[Found]:
    """Those of the rows that `variable` and `select` choose, in their latest version."""
    with concerning(path):
        rows, file_column, variable_column = _content(Path(path))
        remarks, used = Remarks(), [name for name in settings.select if name in rows[0]]
        for name in used:
            kept = matching.selected(
                name, [row[name] for row in rows], settings.select[name], remarks
            )
            rows = [row for row, keep in zip(rows, kept, strict=True) if keep]
        if variable_column in rows[0]:
            rows = _with_variable(rows, variable_column, settings.variable)
        columns = _label_columns(rows[0], settings)
        runs: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in rows:
            runs[tuple(row.get(columns[part], "") for part in ("model", "member", "rcm"))].append(
                row
            )
        found = []
        for run in runs.values():
            _check_one_run(run, used)
            latest, note = _latest(run)
            found += [
                Found(
                    _local(row[file_column], Path(path).parent),
                    **{part: row.get(column, "") for part, column in columns.items()},  # type: ignore[arg-type]
                    note=note,
                    warning="; ".join(remarks.warnings),
                    selected=tuple(used),
                    catalogue=path,
                )
                for row in latest
            ]
        return list(dict.fromkeys(found))


def _content(path: Path) -> tuple[list[Row], str, str]:
    """The rows, and the names of the columns of files and of variables."""
    try:
        description: dict[str, Any] = json.loads(path.read_bytes())
        file_column = description["assets"]["column_name"]
        variable_column = (description.get("aggregation_control") or {}).get("variable_column_name")
        rows = description.get("catalog_dict")
        table = "" if rows else description["catalog_file"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"JSON is read only as an intake-esm catalogue, and this is none ({error!r})"
        ) from error
    if table:
        beside = path.parent / Path(table).name
        table = str(beside) if beside.is_file() else _local(table, path.parent)
        with concerning(table), formats.content(table) as stream:
            rows = list(
                csv.DictReader(io.TextIOWrapper(stream, "utf-8-sig", "replace", newline=""))
            )
    if not rows or file_column not in rows[0]:
        raise InputError(f"it lists no files in a column '{file_column}'")
    rows = [{key: "" if cell is None else str(cell) for key, cell in row.items()} for row in rows]
    usual = next((name for name in ("variable_id", "variable") if name in rows[0]), "")
    return rows, file_column, variable_column or usual


def _with_variable(rows: list[Row], column: str, variable: str | None) -> list[Row]:
    """A cell may list several, as Python writes a list."""
    held = [re.findall(r"[^\s,'\"()\[\]]+", row[column]) for row in rows]
    names = list(dict.fromkeys(name for cell in held for name in cell))
    if variable is None and len(names) > 1:
        raise InputError(f"set `variable`: it lists {listing(names, 20)}", {"variable": names[0]})
    if variable and variable not in names:
        raise InputError(f"there is no variable '{variable}'; {suggestion(variable, names)}")
    return [row for row, cell in zip(rows, held, strict=True) if not variable or variable in cell]


def _label_columns(names: Iterable[str], settings: Dataset) -> dict[str, str]:
    columns = {}
    for part, usual in _USUAL_COLUMNS.items():
        if (stated := getattr(settings.labels, part)) and stated not in names:
            raise InputError(f"`labels` names '{stated}' as {part}; {suggestion(stated, names)}")
        columns[part] = stated or next((name for name in usual if name in names), "")
    if columns["model"].startswith("driving") and not columns["rcm"]:
        columns["rcm"] = next((name for name in ("source_id", "model_id") if name in names), "")
    return columns


def _check_one_run(rows: list[Row], selected: list[str]) -> None:
    for column in (name for name in _ONE_PER_RUN if name in rows[0] and name not in selected):
        if len(values := list(dict.fromkeys(row[column] for row in rows))) > 1:
            raise InputError(
                f"the files of one run differ in '{column}' ({listing(values)}); choose with "
                "`select`, and continue one experiment by another with `splice`",
                {"select": {column: "historical" if "historical" in values else values[0]}},
            )


def _latest(rows: list[Row]) -> tuple[list[Row], str]:
    versions: dict[tuple[str, ...], set[str]] = defaultdict(set)
    kinds = [tuple(row.get(name, "") for name in _ONE_PER_RUN) for row in rows]
    for kind, row in zip(kinds, rows, strict=True):
        versions[kind].add(row.get("version", ""))
    latest = {kind: max(found, key=natural_order) for kind, found in versions.items()}
    kept = [
        row for kind, row in zip(kinds, rows, strict=True) if row.get("version", "") == latest[kind]
    ]
    note = f"of several versions the latest, {listing(latest.values())}, is read"
    return kept, note * (len(kept) < len(rows))


def _local(address: str, folder: Path) -> str:
    if re.match(r"(?!file:)\w+://", address):
        raise InputError(f"{address} is not on disk, and only local files are read from catalogues")
    path = folder / Path(address.removeprefix("file://")).expanduser()
    if not path.exists():
        raise InputError(f"it names {path}, which does not exist")
    return str(path.parent.resolve() / path.name)
