"""Cutting control runs into segments that carry the dates of the observations.

The later stages then mask and reduce them like any other run, which makes each a sample of the
natural variability in the observed diagnostic (Lewis 2013, section 5b). `Run.segment` tells where
a segment was cut.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, counted, listing
from climinfer.io.grids import Space
from climinfer.io.run import Run, SegmentOrigin
from climinfer.io.store import Product
from climinfer.io.timeaxis import TimeAxis
from climinfer.prepare.curves import without_drift
from climinfer.prepare.settings import Segments


def segments_stage(settings: Segments, data: Product, like: Product) -> Product:
    return Product.of(cut_segments(data.runs, like.runs[0], settings))


def cut_segments(controls: Sequence[Run], observed: Run, settings: Segments) -> list[Run]:
    """The segments of all controls. Beside observations without dates, they are ready-made."""
    if observed.time.unit == "row":
        return list(controls)
    segments: list[Run] = []
    too_short = []
    for control in controls:
        of_control = _segments_of(control, observed, settings)
        segments += of_control
        if not of_control:
            too_short.append(control.name)
    limits.SEGMENTS.check(len(segments))
    complaint = (
        f"{listing(too_short)}: no unbroken stretch is as long as {observed.name} "
        f"({observed.time.span})"
    )
    if not segments:
        raise InputError(f"{complaint}; use a shorter `period`")
    if too_short:
        warnings = (*segments[0].warnings, f"{complaint}, so it is left out")
        segments[0] = replace(segments[0], warnings=warnings)
    return segments


def _segments_of(control: Run, observed: Run, settings: Segments) -> list[Run]:
    """The stretches of one control that are as long as the observations, less its drift.

    segment[t] = (control - polynomial)[start + offset[t]], where offset[t] counts the steps from
    the first observation to observation t, absent ones included. One polynomial is fitted to all
    of the control that is not skipped.
    """
    if control.time.frequency != observed.time.frequency or observed.time.unit == "day":
        raise InputError(
            f"the control {control.name} is {control.time.frequency} and {observed.name} "
            f"{observed.time.frequency}; bring both to months or longer with `time`"
        )
    if not settings.skip:
        ready_made = _as_single_segment(control, observed)
        if ready_made:
            return [ready_made]

    offsets = _whole_positions(observed.time)
    length = int(offsets[-1]) + 1
    positions = _whole_positions(control.time)
    kept = np.flatnonzero(positions >= settings.skip)
    if len(kept) < length:
        return []
    driftless, levels = without_drift(control.take(kept), settings.drift)
    level = _level_of_one_series(levels, control.space)
    if observed.time.unit == "month":
        in_season = driftless.time.months % 12 == observed.time.months[0] % 12
    else:
        in_season = np.ones(len(kept), dtype=bool)
    starts = _segment_starts(positions[kept], in_season, length, settings.step or length)

    note = f"{control.name}: drift removed, and cut into {counted(len(starts), 'segment')}"
    return [
        replace(
            driftless.take(start + offsets),
            time=observed.time,
            notes=(*driftless.notes, note),
            segment=SegmentOrigin(
                source=control.name, start=start, stop=start + length, level=level
            ),
        )
        for start in starts
    ]


def _level_of_one_series(levels: Floats, space: Space) -> float:
    """The area mean of the cells' levels, (cell,). A table's several columns have none."""
    valid = ~np.isnan(levels)
    if not valid.any() or (space.size > 1 and not space.is_located):
        return np.nan
    areas = space.weights[valid]
    return float((areas / areas.sum()) @ levels[valid])


def _segment_starts(positions: Ints, in_season: Bools, length: int, spacing: int) -> list[int]:
    """The earliest starts of `length` steps without a gap, at least `spacing` steps apart.

    positions: (step,), counting absent steps too.
    in_season: (step,), whether a segment may start there, in the observations' calendar month.
    """
    starts = []
    start = 0
    while start + length <= len(positions):
        unbroken = positions[start + length - 1] - positions[start] == length - 1
        if unbroken and in_season[start]:
            starts.append(start)
            start += spacing
        else:
            start += 1
    return starts


def _as_single_segment(control: Run, observed: Run) -> Run | None:
    """The control on the observed dates, with its drift, if it has just their steps or span."""
    offsets = _whole_positions(observed.time)
    if len(control.time) == len(offsets):
        segment = control.take(np.arange(len(offsets)))
    elif len(control.time) == offsets[-1] + 1:
        segment = control.take(offsets)
    else:
        return None
    if not np.array_equal(segment.time.positions, observed.time.positions):
        return None
    if observed.time.unit == "month" and (segment.time.months[0] - observed.time.months[0]) % 12:
        raise InputError(
            f"the control {control.name} starts in another month of the year than {observed.name}"
        )
    return replace(segment, time=observed.time)


def _whole_positions(time: TimeAxis) -> Ints:
    return np.round(time.positions).astype(np.int64)
