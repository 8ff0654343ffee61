"""Cutting control runs into segments that carry the dates of the observations.

The later stages then mask and reduce them like any other run. A segment's attributes keep its
`source`, its `start` and `stop` there, and the source's mean `level` in its first cell.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.errors import InputError, counted, listing
from climinfer.io.run import Run
from climinfer.io.store import Product
from climinfer.prepare.curves import without_drift
from climinfer.prepare.settings import Segments


def segments_stage(settings: Segments, data: Product, like: Product) -> Product:
    return Product.of(cut_segments(data.runs, like.runs[0], settings))


def cut_segments(controls: Sequence[Run], observed: Run, settings: Segments) -> list[Run]:
    if observed.time.unit == "row":
        return list(controls)
    parts = [_segments(control, observed, settings) for control in controls]
    segments = [segment for part in parts for segment in part]
    limits.SEGMENTS.check(len(segments))
    short = [control.name for control, part in zip(controls, parts, strict=True) if not part]
    lack = (
        f"{listing(short)}: no unbroken stretch is as long as {observed.name} "
        f"({observed.time.span})"
    )
    if not segments:
        raise InputError(f"{lack}; use a shorter `period`")
    if short:
        segments[0] = replace(
            segments[0], warnings=(*segments[0].warnings, f"{lack}, so it is left out")
        )
    return segments


def _segments(control: Run, observed: Run, settings: Segments) -> list[Run]:
    time = observed.time
    if control.time.frequency != time.frequency or time.unit == "day":
        raise InputError(
            f"the control {control.name} is {control.time.frequency} and {observed.name} "
            f"{time.frequency}; bring both to months or longer with `time`"
        )
    offsets = np.round(time.positions).astype(np.int64)
    length = int(offsets[-1]) + 1
    positions = np.round(control.time.positions).astype(np.int64)
    if len(positions) in (length, len(time)) and not settings.skip:
        whole = control.take(np.arange(len(time)) if len(positions) == len(time) else offsets)
        if np.array_equal(whole.time.positions, time.positions):
            _check_season(whole, observed)
            return [replace(whole, time=time)]
    kept = np.flatnonzero(positions >= settings.skip)
    if len(kept) < length:
        return []
    source, level = without_drift(control.take(kept), settings.drift)
    positions, months = positions[kept], source.time.months % 12
    segments, start = [], 0
    while start + length <= len(positions):
        unbroken = positions[start + length - 1] - positions[start] == length - 1
        if not unbroken or (time.unit == "month" and months[start] != time.months[0] % 12):
            start += 1
            continue
        place = {"source": control.name, "start": str(start), "stop": str(start + length)}
        segments.append(
            replace(
                source.take(start + offsets),
                time=time,
                attributes=control.attributes | place | {"level": repr(float(level[0]))},
            )
        )
        start += settings.step or length
    note = f"{control.name}: drift removed, and cut into {counted(len(segments), 'segment')}"
    return [replace(segment, notes=(*segment.notes, note)) for segment in segments]


def _check_season(control: Run, observed: Run) -> None:
    if observed.time.unit == "month" and (control.time.months[0] - observed.time.months[0]) % 12:
        raise InputError(
            f"the control {control.name} starts in another month of the year than {observed.name}"
        )
