"""Reading a dataset: from its files to checked runs whose values stay on disk."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.io import units
from climinfer.io.discovery import dataset_files, without_excluded
from climinfer.io.grids import Components, Space
from climinfer.io.join import joined, time_axes
from climinfer.io.netcdf.handles import is_netcdf, keeping_open
from climinfer.io.netcdf.reader import read_netcdf
from climinfer.io.patterns import Found, excluded_by
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks, Run
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import is_missing
from climinfer.io.tables.reader import read_table

_SENTINELS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -9.9999, -32768)
_SENTINELS_HIGH = (999, 999.9, 9999, 9999.9, 99999, 1e20)


def open_dataset(name: str, settings: Dataset, base: str | Path = ".") -> list[Run]:
    """The runs of a dataset whose paths are relative to `base`."""
    files, settings = without_excluded(dataset_files(settings, Path(base)), settings)
    return [run.with_gaps_listed() for run in read_runs(name, files, settings)]


def read_runs(name: str, files: Sequence[Found], settings: Dataset) -> list[Run]:
    groups: dict[tuple[str, str], list[tuple[Piece, bool]]] = defaultdict(list)
    target = units.standard_spelling(settings.convert_to or "")
    with keeping_open():
        for file in files:
            with concerning(file.path):
                for piece in _pieces(file, settings):
                    piece = _checked(piece, settings)
                    target = target or piece.units
                    piece = _converted(piece, target, settings)
                    groups[piece.model, piece.member].append((piece, file.continuation))
        _exclude(name, groups, settings.exclude or [])
        return [_run(name, parts, settings) for parts in groups.values()]


def _pieces(file: Found, settings: Dataset) -> list[Piece]:
    if file.continuation and settings.splice:
        settings = settings.model_copy(update={"select": settings.select | settings.splice.select})
    pieces = (read_netcdf if is_netcdf(file.path) else read_table)(file.path, settings)

    def label(from_path: str, part: str, piece: Piece) -> str:
        inside = getattr(piece, part)
        if from_path and len({getattr(other, part) for other in pieces}) > 1:
            return f"{from_path}-{inside}"
        return from_path or inside

    stated = {"institute": file.institute, "rcm": file.rcm, "scenario": settings.scenario or ""}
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


def _checked(piece: Piece, settings: Dataset) -> Piece:
    """Settle the units, and say where the values speak against them or hold sentinels."""
    piece = replace(
        piece,
        units=units.standard_spelling(settings.units or piece.units),
        anomaly=piece.anomaly if settings.anomaly is None else settings.anomaly,
    )
    in_memory = isinstance(piece.values, np.ndarray)
    values = piece.read(np.arange(len(piece.positions))) if in_memory else piece.sample()
    values = values[np.isfinite(values)]
    if not values.size:
        return piece
    if settings.missing is None and (sentinel := _sentinel(values)) is not None:
        raise InputError(
            f"the value {sentinel:g} looks like a code for missing data; "
            f"set `missing: [{sentinel:g}]`, or `missing: []` if it is real",
            {"missing": [sentinel]},
        )
    doubt = units.contradiction(piece.units, values.min(), values.max(), piece.anomaly)
    # The runs of one file share their remarks, and one such warning serves them all.
    if doubt and not any(
        text.startswith(doubt.partition(",")[0]) for text in piece.remarks.warnings
    ):
        piece.remarks.warnings.append(doubt)
    return piece


def _sentinel(values: Floats) -> float | None:
    """A customary code for missing data that lies far outside the other values."""
    for extreme, codes in ((values.min(), _SENTINELS), (values.max(), _SENTINELS_HIGH)):
        for code in codes:
            if abs(extreme - code) <= 1e-7 * abs(code):
                others = values[values != extreme]
                if not others.size or np.abs(others - code).min() > 0.5 * np.ptp(others):
                    return code
    return None


def _converted(piece: Piece, target: str, settings: Dataset) -> Piece:
    if piece.units == target:
        return piece
    if not piece.units:
        if settings.convert_to:
            raise InputError(
                f"there are no units to convert to {target} from; state them with `units`"
            )
        piece.remarks.warnings.append(
            f"no units are given; {target} is assumed, as in the other files"
        )
        return replace(piece, units=target)
    scale, offset = units.conversion(piece.units, target, piece.anomaly)
    piece.remarks.notes.append(f"converted from {piece.units} to {target}")
    return piece.scaled(scale, offset, target)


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


def _run(name: str, parts: list[tuple[Piece, bool]], settings: Dataset) -> Run:
    pieces = [piece for piece, _ in parts]
    label = "/".join(filter(None, (name, pieces[0].model, pieces[0].member)))
    own = Remarks()
    with concerning(label):
        if settings.splice:
            pieces = _spliced(parts, settings, settings.splice.year, own)
        if len({piece.units for piece in pieces}) > 1:
            bare = [piece.path for piece in pieces if not piece.units]
            own.warnings.append(
                f"{listing(bare, 3)}: no units are given; those of the other files are assumed"
            )
        axes = time_axes(pieces, settings)
        time, values = joined(pieces, axes, settings, own)
        in_order = sorted(zip(pieces, axes, strict=True), key=lambda pair: pair[1].slots.min())
        first = in_order[0][0]
        space = _with_areas(first.space, settings.areas) if settings.areas else first.space

    def said(kind: str) -> tuple[str, ...]:
        by_text = defaultdict(list)
        for piece in pieces:
            for text in dict.fromkeys(getattr(piece.remarks, kind)):
                by_text[text].append(piece.path)
        about_files = [f"{listing(paths, 1)}: {text}" for text, paths in by_text.items()]
        return (*about_files, *(f"{label}: {text}" for text in getattr(own, kind)))

    return Run(
        name,
        time,
        space,
        values,
        first.model,
        first.member,
        first.variable,
        max(piece.units for piece in pieces),
        first.anomaly,
        settings.synthetic or any(piece.synthetic for piece in pieces),
        said("notes"),
        said("warnings"),
        # The scenario is that of the last file.
        {key: value for piece, _ in in_order for key, value in piece.attributes.items()},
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
