"""Joining the pieces of one run by their time values."""

from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.io.calendars import day_number, month_of, month_start
from climinfer.io.cf.handles import keeping_open
from climinfer.io.cf.values import Source, Stored
from climinfer.io.grids import Components, same_grid
from climinfer.io.piece import Piece
from climinfer.io.run import Computed, Remarks, Values
from climinfer.io.settings import Dataset
from climinfer.io.timeaxis import Frequency, Stamps, TimeAxis


def time_axes(pieces: list[Piece], settings: Dataset) -> list[TimeAxis]:
    """The axis of each piece, all with one calendar and frequency."""
    stamps = [piece.stamps for piece in pieces if piece.stamps]
    if len(stamps) < len(pieces):
        if len(pieces) > 1:
            undated = next(piece.path for piece in pieces if not piece.stamps)
            raise InputError(
                f"{undated} has no dates, so it cannot be joined with "
                f"{next(p.path for p in pieces if p.path != undated)}; "
                "tell the files apart with {model} or {member}, or set `labels: {time: ...}`"
            )
        return [TimeAxis.rows(len(pieces[0].positions))]
    stamps = _in_one_calendar(pieces, stamps)
    frequency = _frequency(pieces, stamps)
    axes = []
    for piece, own in zip(pieces, stamps, strict=True):
        with concerning(piece.path):
            axes.append(own.axis(frequency, settings.stamped_at_end))
    return axes


def joined(
    pieces: list[Piece], axes: list[TimeAxis], settings: Dataset, remarks: Remarks
) -> tuple[TimeAxis, Values]:
    """One axis in order of time. Where steps repeat, the piece that starts earlier wins."""
    order = sorted(range(len(pieces)), key=lambda i: axes[i].slots.min())
    pieces, axes = _on_one_grid([pieces[i] for i in order]), [axes[i] for i in order]
    which = np.repeat(np.arange(len(axes)), [len(axis) for axis in axes])
    steps = np.concatenate([np.arange(len(axis)) for axis in axes])
    every = replace(
        axes[0],
        days=np.concatenate([axis.days for axis in axes]),
        lengths=np.concatenate([axis.lengths for axis in axes]),
        months=np.concatenate([axis.months for axis in axes]),
    )
    _, winners, slot = np.unique(every.slots, return_index=True, return_inverse=True)
    losers = np.flatnonzero(winners[slot] != np.arange(len(every)))
    rivals = winners[slot[losers]]
    for a, b in sorted({*zip(which[rivals].tolist(), which[losers].tolist(), strict=True)}):
        shared = (which[rivals] == a) & (which[losers] == b)
        span = every.take(losers[shared]).span
        equal = _equal(pieces[a], steps[rivals[shared]], pieces[b], steps[losers[shared]])
        _report_overlap(pieces[a], pieces[b], span, equal, settings, remarks)
    time = every.take(winners)
    sources = tuple(piece.values for piece in pieces if isinstance(piece.values, Source))
    if len(sources) == len(pieces):
        positions = np.concatenate([piece.positions for piece in pieces])
        return time, Stored(sources, which[winners], positions[winners], pieces[0].space.kept)
    values = np.concatenate([piece.read(np.arange(len(piece.positions))) for piece in pieces])
    return time, Computed.of(values[winners])


def _in_one_calendar(pieces: list[Piece], stamps: list[Stamps]) -> list[Stamps]:
    """Steps of a month or more can be dated alike in any calendar; days cannot."""
    target = stamps[0].calendar
    result = []
    for piece, own in zip(pieces, stamps, strict=True):
        modern = own.days.min() >= day_number("standard", 1582, 10, 15)
        gregorian = {own.calendar, target} == {"standard", "proleptic_gregorian"}
        if own.calendar == target or (gregorian and modern):
            result.append(replace(own, calendar=target))
            continue
        if (own.frequency() or own.lone_frequency())[0] == "day":
            raise InputError(
                f"{piece.path} has the {own.calendar} calendar and {pieces[0].path} the {target} "
                "one; if one is wrong, set `calendar`"
            )
        months = month_of(own.calendar, own.days)
        into_month = np.minimum(own.days - month_start(own.calendar, months), 27)
        result.append(replace(own, calendar=target, days=month_start(target, months) + into_month))
    return result


def _frequency(pieces: list[Piece], stamps: list[Stamps]) -> Frequency:
    found = {}
    for piece, own in zip(pieces, stamps, strict=True):
        with concerning(piece.path):
            if frequency := own.frequency():
                found[frequency] = (piece.path, own.take(np.arange(1)).axis(frequency).frequency)
    if len(found) > 1:
        kinds = listing(f"{path} is {name}" for path, name in found.values())
        raise InputError(
            f"files of different frequencies cannot be joined: {kinds}; narrow `files`"
        )
    if found:
        return next(iter(found))
    if stamps[0].unit is None and stamps[0].lengths is None:
        pooled = Stamps(stamps[0].calendar, np.concatenate([own.days for own in stamps]))
        return pooled.frequency() or stamps[0].lone_frequency()
    return stamps[0].lone_frequency()


def _on_one_grid(pieces: list[Piece]) -> list[Piece]:
    first = pieces[0]
    result = []
    for piece in pieces:
        grid, wanted = piece.space.grid, first.space.grid
        if isinstance(grid, Components) and isinstance(wanted, Components):
            if grid.size == wanted.size == 1:
                piece = replace(piece, space=first.space)
            elif sorted(grid.names) == sorted(wanted.names) and isinstance(
                piece.values, np.ndarray
            ):
                columns = [grid.names.index(name) for name in wanted.names]
                piece = replace(piece, space=first.space, values=piece.values[:, columns])
        if not same_grid(piece.space.grid, wanted):
            raise InputError(
                f"{first.path} has {_described(first)} and {piece.path} has other positions or "
                f"names, {_described(piece)}; the files of one run must agree, so narrow `files`"
            )
        result.append(replace(piece, space=first.space))
    return result


def _described(piece: Piece) -> str:
    return str(piece.space) if piece.space.is_located else listing(piece.space.names)


def _equal(a: Piece, a_steps: Ints, b: Piece, b_steps: Ints) -> bool:
    """Whether the steps agree to single precision, or to the step of the coarser packing."""
    size = max(1, limits.BLOCK_VALUES // a.space.size)
    slack = max(_resolution(a), _resolution(b))
    with keeping_open():
        for start in range(0, len(a_steps), size):
            x, y = a.read(a_steps[start : start + size]), b.read(b_steps[start : start + size])
            if not np.allclose(
                x, y, rtol=0, atol=slack + 3e-7 * _magnitude(x, a, b), equal_nan=True
            ):
                return False
    return True


def _resolution(piece: Piece) -> float:
    return piece.values.resolution() if isinstance(piece.values, Source) else 0.0


def _magnitude(values: Floats, *pieces: Piece) -> float:
    offsets = [abs(p.values.offset) for p in pieces if isinstance(p.values, Source)]
    return float(np.abs(np.nan_to_num(values)).max()) + max(offsets, default=0)


def _report_overlap(
    a: Piece, b: Piece, span: str, equal: bool, settings: Dataset, remarks: Remarks
) -> None:
    if equal:
        remarks.notes.append(f"{b.path} repeats {span}; the repeats are dropped")
        return
    if a is b:
        raise InputError(
            f"{a.path} has different values for the same step ({span}) among its "
            f"{counted(len(a.positions), 'step')}; check its time values, or set `calendar`"
        )
    message = f"{a.path} and {b.path} overlap with different values ({span})"
    remedy = "use `splice` for a scenario, or {model} and {member} for different runs"
    if settings.overlap == "error":
        raise InputError(f"{message}; {remedy}")
    remarks.warnings.append(f"{message}, so the first is used; if that is not meant, {remedy}")
