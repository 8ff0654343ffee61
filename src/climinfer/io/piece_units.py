"""Settling the units of each file, and bringing the files of a dataset to the same."""

import re
from dataclasses import replace

from climinfer.core.errors import InputError, concerning
from climinfer.io import units
from climinfer.io.piece import Piece
from climinfer.io.settings import Dataset
from climinfer.io.timeaxis import TimeAxis


def with_units_settled(piece: Piece, settings: Dataset) -> Piece:
    """With the study's word on them, and a warning where the values speak against them."""
    piece = replace(
        piece,
        units=units.standard_spelling(settings.units or piece.units),
        anomaly=piece.anomaly if settings.anomaly is None else settings.anomaly,
    )
    doubt = piece.usual and units.contradiction(piece.units, *piece.usual, piece.anomaly)
    # The runs of one file share their remarks, and one such warning serves them all.
    if doubt and not any(
        text.startswith(doubt.partition(",")[0]) for text in piece.remarks.warnings
    ):
        piece.remarks.warnings.append(doubt)
    return piece


def in_units(piece: Piece, time: TimeAxis, target: str, settings: Dataset) -> Piece:
    rate = "time: sum" in piece.description and not settings.units and units.as_rate(piece.units)
    if rate and time.unit != "row" and not rate.is_step_of(time):
        piece.remarks.warnings.append(
            f"the units {piece.units} are those of a rate, but the values are said to be sums; "
            "state with `units` which they are"
        )
    if piece.units == target:
        return piece
    with concerning(piece.path):
        if units.makes_water_of(piece.description, piece.units, target):
            raise InputError(
                f"only water converts from {piece.units} to {target}; check `convert_to`"
            )
        if not piece.units:
            if settings.convert_to:
                raise InputError(
                    f"there are no units to convert to {target} from; state them with `units`"
                )
            piece.remarks.warnings.append(
                f"no units are given; {target} is assumed, as in the other files"
            )
            return replace(piece, units=target)
        integrating = bool(settings.convert_to) and _fills_its_steps(piece, time)
        scales, offset = units.conversion_by_step(
            piece.units, target, piece.anomaly, time, integrating
        )
    totals = units.as_rate(piece.units) and not units.as_rate(target)
    piece.remarks.notes.append(
        f"converted from {piece.units} to {target}" + " in each step" * bool(totals)
    )
    return piece.scaled(scales, offset, target)


def _fills_its_steps(piece: Piece, time: TimeAxis) -> bool:
    """Whether a rate holds for its whole step, or an amount fell over it. Over a month or a year it
    may instead be that of the wettest or of the average day."""
    if time.unit == "day" and time.stride <= 1:
        return True
    said = piece.description.lower()
    mean = "time: mean" in said and not re.search("max|min", said)
    return mean and bool(units.as_rate(piece.units))
