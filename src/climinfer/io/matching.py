"""Matching the names and values that a study asks for with those in a file."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain

import numpy as np

from climinfer.core.arrays import Bools
from climinfer.core.errors import InputError, listing
from climinfer.io.run import Remarks

USUAL_LABELS = {
    "model": ("model", "source_id"),
    "member": ("member", "member_id", "variant_label", "realization", "ensemble", "ens"),
    "region": ("region", "station", "site"),
    "season": ("season",),
}
"""For each key of `labels`, the columns and dimensions that are taken for it by default."""
USUAL_ATTRIBUTES = {
    "institute": ("institute", "institution_id", "institute_id"),
    "scenario": ("scenario", "em.scn", "experiment_id", "experiment"),
    "rcm": ("rcm",),
}
"""For each attribute of a run, the names under which files usually give it."""
_DECIMAL_NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?"


def folded(name: str) -> str:
    """A name without its case and stray spaces."""
    return " ".join(name.casefold().split())


def is_future_scenario(name: str) -> bool:
    return bool(re.match(r"(?i)ssp|rcp", name))


def selected(
    name: str,
    present: Sequence[str],
    wanted: Sequence[str],
    remarks: Remarks,
    numeric: bool = False,
) -> Bools:
    """Which of the values present in the column or dimension `name` are wanted.

    Wanted values that are absent get a warning, or an error if all of them are.
    """
    distinct = list(dict.fromkeys(present))
    matches = {value: _matches(value, distinct, numeric) for value in wanted}
    if absent := [value for value in wanted if not matches[value]]:
        message = (
            f"`select` asks for {listing(absent)} in '{name}', which has {listing(distinct, 20)}"
        )
        if len(absent) == len(wanted):
            raise InputError(message)
        remarks.warnings.append(message)
    return np.isin(np.array(present), list(chain.from_iterable(matches.values())))


def _matches(wanted: str, present: list[str], numeric: bool) -> list[str]:
    """The values that are spelt as wanted, or else so in any case, or else are the same number."""
    if wanted in present:
        return [wanted]
    if alike := [value for value in present if folded(value) == folded(wanted)]:
        return alike
    return _same_numbers(wanted, present, numeric)


def _same_numbers(wanted: str, present: list[str], numeric: bool) -> list[str]:
    """The values nearest to the wanted number, if they are within a millionth of it.

    Among whole numbers they must be equal. Unless the values are `numeric`, only plain digits count
    as a number, so that 2 finds 002 but 1231.01 does not find 1231.010.
    """
    number = re.compile(_DECIMAL_NUMBER if numeric else r"\d+", re.I | re.ASCII)
    if not number.fullmatch(wanted):
        return []
    candidates = [value for value in present if number.fullmatch(value)]
    distances = {value: abs(Decimal(value) - Decimal(wanted)) for value in candidates}
    all_whole = all(re.fullmatch(r"[-+]?\d+", value) for value in (wanted, *candidates))
    rounding = 0 if all_whole else abs(Decimal(wanted)) / 10**6
    tolerance = min([rounding, *distances.values()])
    return [value for value, distance in distances.items() if distance <= tolerance]
