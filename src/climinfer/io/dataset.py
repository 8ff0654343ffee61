"""Reading a dataset: from its files to checked runs whose values stay on disk."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from climinfer.core.errors import InputError, concerning, suggestion
from climinfer.io import formats
from climinfer.io.assembly import assemble_run
from climinfer.io.cf.handles import keeping_open
from climinfer.io.cf.reader import read_arrays
from climinfer.io.discovery import dataset_files, without_excluded
from climinfer.io.patterns import DatasetFile, excluded_by
from climinfer.io.piece import Piece
from climinfer.io.piece_units import with_units_settled
from climinfer.io.run import Run
from climinfer.io.settings import Dataset, Labels
from climinfer.io.tables.cells import is_missing
from climinfer.io.tables.reader import read_table
from climinfer.io.units import standard_spelling


class _RunKey(NamedTuple):
    model: str
    member: str


_PiecesByRun = dict[_RunKey, list[Piece]]


def open_dataset(name: str, settings: Dataset, base: str | Path = ".") -> list[Run]:
    """The runs of a dataset whose paths are relative to `base`."""
    files, settings = without_excluded(dataset_files(settings, Path(base)), settings)
    return [run.with_gaps_listed() for run in read_runs(name, files, settings)]


def read_runs(name: str, files: Sequence[DatasetFile], settings: Dataset) -> list[Run]:
    """One run for each model and member in the files, all in the same units."""
    by_run: _PiecesByRun = defaultdict(list)
    with keeping_open():
        for file in files:
            with concerning(file.path):
                for piece in _read_file(file, settings):
                    key = _RunKey(piece.model, piece.member)
                    by_run[key].append(with_units_settled(piece, settings))
        by_run = _without_excluded_runs(name, by_run, settings.exclude or [])
        all_pieces = list(chain.from_iterable(by_run.values()))
        _check_keys_apply(name, all_pieces, settings)
        units = _common_units(all_pieces, settings)
        return [assemble_run(name, pieces, units, settings) for pieces in by_run.values()]


def _read_file(file: DatasetFile, settings: Dataset) -> list[Piece]:
    """A piece for each run in the file."""
    settings = _settings_for_file(file, settings)
    if entries := formats.array_entries(file.path):
        pieces = read_arrays(file.path, entries, settings)
    else:
        pieces = read_table(file.path, settings)
    if file.note:
        pieces[0].remarks.notes.append(file.note)
    if file.warning:
        pieces[0].remarks.warnings.append(file.warning)
    return _with_labels(pieces, file, settings)


def _settings_for_file(file: DatasetFile, settings: Dataset) -> Dataset:
    """The settings that are left for the reader of this file to apply."""
    if file.continuation:
        settings = settings.continued()
    if not file.catalogue:
        return settings
    # The catalogue has answered some keys of `select`, and the labels of models and members.
    select = {key: values for key, values in settings.select.items() if key not in file.selected}
    labels = Labels(**settings.labels.model_dump(include={"time", "region", "season"}))
    return settings.model_copy(update={"select": select, "labels": labels})


def _with_labels(pieces: list[Piece], file: DatasetFile, settings: Dataset) -> list[Piece]:
    """The pieces of a file, with what its path, its catalogue and the study say of them."""
    stated = {
        "institute": file.institute,
        "rcm": file.rcm,
        "scenario": settings.scenario or file.scenario,
    }
    if settings.levels:
        one_end, other_end = settings.levels
        stated["layer_hpa"] = f"{abs(one_end - other_end):g}"
    models = _run_labels(file.model, [piece.model for piece in pieces])
    members = _run_labels(file.member, [piece.member for piece in pieces])
    return [
        replace(
            piece,
            model=model,
            # One member of a driving model can drive several regional ones.
            member="-".join(filter(None, (file.rcm, member))),
            attributes=_without_missing(piece.attributes) | _without_missing(stated),
            continuation=file.continuation,
        )
        for piece, model, member in zip(pieces, models, members, strict=True)
    ]


def _run_labels(in_path: str, in_file: list[str]) -> list[str]:
    """The model, or the member, of each piece of a file.

    The label in the path wins. If the file has several labels, they are appended to it.
    """
    if not in_path:
        return in_file
    if len(set(in_file)) > 1:
        return [f"{in_path}-{label}" for label in in_file]
    return [in_path] * len(in_file)


def _without_missing(attributes: dict[str, str]) -> dict[str, str]:
    return {key: value for key, value in attributes.items() if not is_missing(value)}


def _without_excluded_runs(name: str, by_run: _PiecesByRun, exclude: list[str]) -> _PiecesByRun:
    """The runs that `exclude` does not name. Each of its names must stand for some run."""
    exclusions = {run: excluded_by(run.model, run.member, exclude) for run in by_run}
    if unmatched := set(exclude).difference(*exclusions.values()):
        unknown = min(unmatched)
        labels = filter(None, chain.from_iterable(by_run))
        raise InputError(f"{name}: `exclude` names '{unknown}'; {suggestion(unknown, labels)}")
    kept = {run: pieces for run, pieces in by_run.items() if not exclusions[run]}
    if not kept:
        raise InputError(f"{name}: `exclude` leaves no run")
    return kept


def _check_keys_apply(name: str, pieces: list[Piece], settings: Dataset) -> None:
    """Refuse a key that has no effect on any of the files."""

    def refuse(*keys: str, meant_for: str) -> None:
        if given := settings.stated(*keys):
            raise InputError(
                f"{name}: `{given[0]}` is for {meant_for}, and {pieces[0].path} has none; "
                "drop the key"
            )

    from_table = [isinstance(piece.values, np.ndarray) for piece in pieces]
    if not any(from_table):
        refuse("table", "decimal", meant_for="text tables")
    if all(from_table):
        refuse("levels", meant_for="arrays with pressure levels")
    if not any(piece.stamps for piece in pieces):
        refuse("calendar", "time_stamp", "date_format", meant_for="dates")


def _common_units(pieces: list[Piece], settings: Dataset) -> str:
    """The units of `convert_to`, or else of the first piece that has any."""
    first_units = next((piece.units for piece in pieces if piece.units), "")
    return standard_spelling(settings.convert_to or first_units)
