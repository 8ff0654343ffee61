"""Matching the names and values that a study asks for with those in a file."""

import math
import re
from collections.abc import Sequence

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


def says_anomaly(*descriptions: str) -> bool:
    return bool(re.search(r"anom|temperature: difference|^delta", " ".join(descriptions).lower()))


def selected(name: str, present: Sequence[str], wanted: Sequence[str], remarks: Remarks) -> Bools:
    """Which of the values present are wanted. Numbers match by value, text in any case."""
    distinct = list(dict.fromkeys(present))
    found = {
        want: [want] if want in distinct else [value for value in distinct if _alike(value, want)]
        for want in wanted
    }
    if absent := [want for want in wanted if not found[want]]:
        message = (
            f"`select` asks for {listing(absent)} in '{name}', which has {listing(distinct, 20)}"
        )
        if len(absent) == len(wanted):
            raise InputError(message)
        remarks.warnings.append(message)
    return np.isin(np.array(present), [value for values in found.values() for value in values])


def _alike(a: str, b: str) -> bool:
    try:
        if "." not in a + b:
            return int(a) == int(b)
        return math.isclose(float(a), float(b), rel_tol=1e-6)
    except ValueError:
        return folded(a) == folded(b)
