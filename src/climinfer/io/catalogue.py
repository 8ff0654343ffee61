"""The files that an intake-esm catalogue lists."""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Collection
from itertools import chain, compress
from pathlib import Path
from typing import Any, NamedTuple

from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.io import formats, matching
from climinfer.io.patterns import DatasetFile, natural_order, with_folder_resolved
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
    "table_id",
    "mip_table",
    "frequency",
    "grid_label",
    "domain",
    "dcpp_init_year",
)
"""The columns in which the files of one run must agree, unless `select` asks for several values."""


class _Catalogue(NamedTuple):
    rows: list[Row]
    file_column: str
    variable_column: str


def is_catalogue(path: str) -> bool:
    return path.lower().endswith(".json")


def listed_files(path: str, settings: Dataset) -> list[DatasetFile]:
    """The files in the rows that `variable` and `select` choose, in their latest version."""
    with concerning(path):
        catalogue = _read_catalogue(Path(path))
        rows = catalogue.rows
        remarks = Remarks()
        selected_columns = [name for name in settings.select if name in rows[0]]
        for name in selected_columns:
            cells = [row[name] for row in rows]
            wanted = matching.selected(name, cells, settings.select[name], remarks)
            rows = list(compress(rows, wanted))
        if catalogue.variable_column in rows[0]:
            rows = _rows_with_variable(rows, catalogue.variable_column, settings.variable)
        label_columns = _label_columns(rows[0].keys(), settings)

        files = []
        for run_rows in _rows_by_run(rows, label_columns):
            _check_one_run(run_rows, selected_columns)
            latest_rows, note = _rows_of_latest_version(run_rows)
            for row in latest_rows:
                labels = _labels(row, label_columns)
                file = DatasetFile(
                    path=_local_path(row[catalogue.file_column], Path(path).parent),
                    model=labels["model"],
                    member=labels["member"],
                    institute=labels["institute"],
                    rcm=labels["rcm"],
                    scenario=labels["scenario"],
                    note=note,
                    warning="; ".join(remarks.warnings),
                    catalogue=path,
                    selected=tuple(selected_columns),
                )
                files.append(file)
        return list(dict.fromkeys(files))


def _read_catalogue(path: Path) -> _Catalogue:
    """Read the JSON file, which holds the rows or names a CSV file of them."""
    try:
        description: dict[str, Any] = json.loads(path.read_bytes())
        file_column = description["assets"]["column_name"]
        variable_column = (description.get("aggregation_control") or {}).get("variable_column_name")
        rows = description.get("catalog_dict")
        csv_address = "" if rows else description["catalog_file"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"JSON is read only as an intake-esm catalogue, and this is none ({error!r})"
        ) from error
    if csv_address:
        rows = _read_csv(csv_address, path.parent)
    if not rows or file_column not in rows[0]:
        raise InputError(f"it lists no files in a column '{file_column}'")
    rows = [_as_text(row) for row in rows]
    variable_column = variable_column or _first_present(("variable_id", "variable"), rows[0])
    return _Catalogue(rows=rows, file_column=file_column, variable_column=variable_column)


def _read_csv(address: str, folder: Path) -> list[Row]:
    """A file of that name beside the JSON file wins, since catalogues are moved and downloaded."""
    beside = folder / Path(address).name
    path = str(beside) if beside.is_file() else _local_path(address, folder)
    with concerning(path), formats.content(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8-sig", errors="replace", newline="")
        return list(csv.DictReader(text))


def _as_text(row: dict[str, Any]) -> Row:
    """A column without a name, such as pandas' row numbers, is left out: "" means no column."""
    return {column: "" if cell is None else str(cell) for column, cell in row.items() if column}


def _first_present(candidates: tuple[str, ...], columns: Collection[str]) -> str:
    return next((name for name in candidates if name in columns), "")


def _rows_with_variable(rows: list[Row], column: str, variable: str | None) -> list[Row]:
    """The rows of this variable. A cell may list several, as in "['tas', 'pr']"."""
    variables_by_row = [re.findall(r"[^\s,'\"()\[\]]+", row[column]) for row in rows]
    names = list(dict.fromkeys(chain.from_iterable(variables_by_row)))
    if variable is None and len(names) > 1:
        raise InputError(
            f"set `variable`: it lists {listing(names, 20)}", guess={"variable": names[0]}
        )
    if not variable:
        return rows
    if variable not in names:
        raise InputError(f"there is no variable '{variable}'; {suggestion(variable, names)}")
    return [row for row, listed in zip(rows, variables_by_row, strict=True) if variable in listed]


def _label_columns(columns: Collection[str], settings: Dataset) -> dict[str, str]:
    """The column for each of model, member, institute, rcm and scenario; "" where there is none."""
    label_columns = {}
    for label, usual in _USUAL_COLUMNS.items():
        stated = getattr(settings.labels, label)
        if stated and stated not in columns:
            raise InputError(f"`labels` names '{stated}' as {label}; {suggestion(stated, columns)}")
        label_columns[label] = stated or _first_present(usual, columns)
    # Where CORDEX names a driving model, its usual column for a model holds the regional one.
    if label_columns["model"].startswith("driving") and not label_columns["rcm"]:
        label_columns["rcm"] = _first_present(("source_id", "model_id"), columns)
    return label_columns


def _labels(row: Row, label_columns: dict[str, str]) -> dict[str, str]:
    return {label: row.get(column, "") for label, column in label_columns.items()}


def _rows_by_run(rows: list[Row], label_columns: dict[str, str]) -> list[list[Row]]:
    runs = defaultdict(list)
    for row in rows:
        labels = _labels(row, label_columns)
        runs[labels["model"], labels["member"], labels["rcm"]].append(row)
    return list(runs.values())


def _check_one_run(rows: list[Row], selected_columns: list[str]) -> None:
    for column in _ONE_PER_RUN:
        if column not in rows[0] or column in selected_columns:
            continue
        values = list(dict.fromkeys(row[column] for row in rows))
        if len(values) > 1:
            raise InputError(
                f"the files of one run differ in '{column}' ({listing(values)}); choose with "
                "`select`, and continue one experiment by another with `splice`",
                guess={"select": {column: "historical" if "historical" in values else values[0]}},
            )


def _rows_of_latest_version(rows: list[Row]) -> tuple[list[Row], str]:
    """The rows of a run's latest version, and a note if there are others.

    Each experiment, table and grid of the run has its own versions.
    """

    def dataset_of(row: Row) -> tuple[str, ...]:
        return tuple(row.get(column, "") for column in _ONE_PER_RUN)

    versions = defaultdict(set)
    for row in rows:
        versions[dataset_of(row)].add(row.get("version", ""))
    latest = {dataset: max(names, key=natural_order) for dataset, names in versions.items()}
    kept = [row for row in rows if row.get("version", "") == latest[dataset_of(row)]]
    if len(kept) == len(rows):
        return kept, ""
    return kept, f"of several versions the latest, {listing(latest.values())}, is read"


def _local_path(address: str, folder: Path) -> str:
    if re.match(r"(?!file:)\w+://", address):
        raise InputError(f"{address} is not on disk, and only local files are read from catalogues")
    path = folder / Path(address.removeprefix("file://")).expanduser()
    if not path.exists():
        raise InputError(f"it names {path}, which does not exist")
    return with_folder_resolved(path)
