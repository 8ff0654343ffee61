"""Reading a dataset: from its files to checked runs whose values stay on disk."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.io import accumulation, formats
from climinfer.io.calendars import starts_month
from climinfer.io.cf.handles import keeping_open
from climinfer.io.cf.reader import read_arrays
from climinfer.io.discovery import dataset_files, without_excluded
from climinfer.io.grids import Components, Space
from climinfer.io.join import joined, time_axes
from climinfer.io.patterns import Found, excluded_by
from climinfer.io.piece import Piece
from climinfer.io.piece_units import in_units, with_units_settled
from climinfer.io.run import Remarks, Run
from climinfer.io.sameness import check_one_run
from climinfer.io.settings import Dataset, Labels
from climinfer.io.tables.cells import is_missing
from climinfer.io.tables.reader import read_table
from climinfer.io.timeaxis import TimeAxis
from climinfer.io.units import standard_spelling


def open_dataset(name: str, settings: Dataset, base: str | Path = ".") -> list[Run]:
    """The runs of a dataset whose paths are relative to `base`."""
    files, settings = without_excluded(dataset_files(settings, Path(base)), settings)
    return [run.with_gaps_listed() for run in read_runs(name, files, settings)]


def read_runs(name: str, files: Sequence[Found], settings: Dataset) -> list[Run]:
    groups: dict[tuple[str, str], list[tuple[Piece, bool]]] = defaultdict(list)
    with keeping_open():
        for file in files:
            with concerning(file.path):
                for piece in _pieces(file, settings):
                    piece = with_units_settled(piece, settings)
                    groups[piece.model, piece.member].append((piece, file.continuation))
        _exclude(name, groups, settings.exclude or [])
        pieces = [piece for parts in groups.values() for piece, _ in parts]
        _check_keys_apply(name, pieces, settings)
        stated = (settings.convert_to, *(piece.units for piece in pieces))
        target = standard_spelling(next(filter(None, stated), ""))
        return [_run(name, parts, target, settings) for parts in groups.values()]


def _pieces(file: Found, settings: Dataset) -> list[Piece]:
    settings = settings.continued() if file.continuation else settings
    if file.catalogue:  # It has answered these keys.
        select = {
            key: values for key, values in settings.select.items() if key not in file.selected
        }
        labels = Labels(**settings.labels.model_dump(include={"time", "region", "season"}))
        settings = settings.model_copy(update={"select": select, "labels": labels})
    entries = formats.array_entries(file.path)
    pieces = (
        read_arrays(file.path, entries, settings) if entries else read_table(file.path, settings)
    )
    pieces[0].remarks.notes.extend(filter(None, [file.note]))
    pieces[0].remarks.warnings.extend(filter(None, [file.warning]))

    def label(from_path: str, part: str, piece: Piece) -> str:
        inside = getattr(piece, part)
        if from_path and len({getattr(other, part) for other in pieces}) > 1:
            return f"{from_path}-{inside}"
        return from_path or inside

    scenario = settings.scenario or file.scenario
    stated = {"institute": file.institute, "rcm": file.rcm, "scenario": scenario}
    if settings.levels:
        stated["layer_hpa"] = f"{abs(settings.levels[0] - settings.levels[1]):g}"
    return [
        replace(
            piece,
            model=label(file.model, "model", piece),
            # One member of a driving model can drive several regional ones.
            member="-".join(filter(None, (file.rcm, label(file.member, "member", piece)))),
            attributes={
                key: value
                for key, value in (*piece.attributes.items(), *stated.items())
                if not is_missing(value)
            },
        )
        for piece in pieces
    ]


def _check_keys_apply(name: str, pieces: list[Piece], settings: Dataset) -> None:
    tables = [isinstance(piece.values, np.ndarray) for piece in pieces]
    for keys, absent, needs in (
        (("table", "decimal"), not any(tables), "text tables"),
        (("levels",), all(tables), "arrays with pressure levels"),
        (("calendar", "time_stamp", "date_format"), not any(p.stamps for p in pieces), "dates"),
    ):
        if absent and (given := settings.stated(*keys)):
            raise InputError(
                f"{name}: `{given[0]}` is for {needs}, and {pieces[0].path} has none; drop the key"
            )


def _exclude(
    name: str, groups: dict[tuple[str, str], list[tuple[Piece, bool]]], names: list[str]
) -> None:
    hits = {key: excluded_by(*key, names) for key in groups}
    for unknown in set(names).difference(*hits.values()):
        known = filter(None, (label for key in groups for label in key))
        raise InputError(f"{name}: `exclude` names '{unknown}'; {suggestion(unknown, known)}")
    for key, hit in hits.items():
        if hit:
            del groups[key]
    if not groups:
        raise InputError(f"{name}: `exclude` leaves no run")


def _run(name: str, parts: list[tuple[Piece, bool]], target: str, settings: Dataset) -> Run:
    pieces = [piece for piece, _ in parts]
    label = "/".join(filter(None, (name, pieces[0].model, pieces[0].member)))
    remarks = Remarks()
    with concerning(label):
        if settings.splice:
            pieces = _spliced(parts, settings, settings.splice.year, remarks)
        if not any(piece.usual for piece in pieces) and not (pieces[0].model or pieces[0].member):
            raise InputError(
                f"{listing((piece.path for piece in pieces), 3)}: '{pieces[0].variable}' has no "
                + "; ".join(["values, since every one is missing", *pieces[0].remarks.warnings])
            )
        if not settings.join_unlike:
            check_one_run(pieces, remarks)
        axes = time_axes(pieces, settings)
        pieces = [in_units(*pair, target, settings) for pair in zip(pieces, axes, strict=True)]
        time, values = joined(pieces, axes, settings, remarks)
        _doubt_end_stamps(pieces, time, settings, remarks)
        in_order = sorted(zip(pieces, axes, strict=True), key=lambda pair: pair[1].slots.min())
        first = in_order[0][0]

        def said(kind: str) -> tuple[str, ...]:
            by_text = defaultdict(list)
            for piece in pieces:
                for text in dict.fromkeys(getattr(piece.remarks, kind)):
                    by_text[text].append(piece.path)
            about_files = [f"{listing(paths, 1)}: {text}" for text, paths in by_text.items()]
            return (*about_files, *(f"{label}: {text}" for text in getattr(remarks, kind)))

        run = Run(
            name,
            time,
            _with_areas(first.space, settings.areas) if settings.areas else first.space,
            values,
            first.model,
            first.member,
            first.variable,
            target,
            first.anomaly,
            settings.synthetic or any(piece.synthetic for piece in pieces),
            said("notes"),
            said("warnings"),
            # The scenario is that of the last file.
            {key: value for piece, _ in in_order for key, value in piece.attributes.items()}
            | {"stated_model": first.identity.get("model", "")},
            first.description,
        )
        return accumulation.as_stated(run, settings.accumulated)


def _doubt_end_stamps(
    pieces: list[Piece], time: TimeAxis, settings: Dataset, remarks: Remarks
) -> None:
    """Hourly totals are stamped at their end, as are months from February to January."""
    unbounded = all(piece.stamps and piece.stamps.lengths is None for piece in pieces)
    if settings.time_stamp or settings.accumulated or not unbounded:
        return
    sign = ""
    if time.frequency == "monthly" and (time.months[[0, -1]] % 12 == [1, 0]).all():
        firsts = starts_month(time.calendar, time.days).all()
        sign = "its months are stamped from 1 February to 1 January" if firsts else ""
    elif time.frequency.endswith("hourly") and "accumulated" in pieces[0].description.lower():
        sign = "its values are accumulated"
    if sign:
        remarks.warnings.append(
            f"{sign}, so the steps are probably stamped at their ends; say `time_stamp: end` if "
            "so, or else `time_stamp: within`"
        )


def _with_areas(space: Space, stated: dict[str, float]) -> Space:
    """A site's own name wins over a glob, and a later glob over an earlier one."""
    if not isinstance(space.grid, Components):
        raise InputError("`areas` is for columns without positions, and these data have positions")
    names, areas = space.grid.names, {}
    for pattern, area in stated.items():
        found = [name for name in names if name == pattern or fnmatchcase(name, pattern)]
        if not found:
            raise InputError(f"`areas` names '{pattern}'; {suggestion(pattern, names)}")
        areas.update(dict.fromkeys(found, area))
    if lacking := [name for name in names if name not in areas]:
        raise InputError(f"`areas` has none for {listing(lacking, 5)}")
    sizes = np.array([stated.get(name, areas[name]) for name in names])
    return replace(space, grid=replace(space.grid, shares=tuple((sizes / sizes.sum()).tolist())))


def _spliced(
    parts: list[tuple[Piece, bool]], settings: Dataset, year: int, remarks: Remarks
) -> list[Piece]:
    """The first files before the year, and the continuation from it on."""
    axes = time_axes([piece for piece, _ in parts], settings)
    if axes[0].unit == "row":
        raise InputError("`splice` needs dates, and there are none")
    pieces, sides = [], set()
    for (piece, later), axis in zip(parts, axes, strict=True):
        steps = np.flatnonzero((axis.years >= year) == later)
        if len(steps):
            pieces.append(piece.take(steps))
            sides.add(later)
    if not sides:
        raise InputError(f"`splice` at {year} leaves nothing")
    if len(sides) == 1:
        absent = f"nothing before {year}" if sides.pop() else f"no continuation from {year}"
        remarks.warnings.append(f"there is {absent} to splice")
    else:
        remarks.notes.append(f"spliced at {year}")
    return pieces
