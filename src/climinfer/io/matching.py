"""Matching the names and values that a study asks for with those in a file."""

import re
from collections.abc import Sequence
from decimal import Decimal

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
USUAL_ATTRIBUTES = {
    "institute": ("institute", "institution_id", "institute_id"),
    "scenario": ("scenario", "em.scn", "experiment_id", "experiment"),
    "rcm": ("rcm",),
}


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
    """Which of the values present are wanted. Names match as text, in any case."""
    distinct = list(dict.fromkeys(present))
    found = {want: _matches(want, distinct, numeric) for want in wanted}
    if absent := [want for want in wanted if not found[want]]:
        message = (
            f"`select` asks for {listing(absent)} in '{name}', which has {listing(distinct, 20)}"
        )
        if len(absent) == len(wanted):
            raise InputError(message)
        remarks.warnings.append(message)
    return np.isin(np.array(present), [value for values in found.values() for value in values])


def _matches(want: str, present: list[str], numeric: bool) -> list[str]:
    """Failing its own spelling, a number finds the nearest within rounding, and 2 finds 002."""
    if want in present:
        return [want]
    if alike := [value for value in present if folded(value) == folded(want)]:
        return alike
    pattern = r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?" if numeric else r"\d+"
    numbers = [value for value in (want, *present) if re.fullmatch(pattern, value, re.I | re.ASCII)]
    if numbers[:1] != [want]:
        return []
    apart = {value: abs(Decimal(value) - Decimal(want)) for value in numbers[1:]}
    whole = all(re.fullmatch(r"[-+]?\d+", value) for value in numbers)
    slack = min([0 if whole else abs(Decimal(want)) / 10**6, *apart.values()])
    return [value for value, distance in apart.items() if distance <= slack]
