"""Noticing numbers that stand for missing data although nobody has said so.

Only the least and the greatest value are ever suspected, and readers have those at hand. The other
values are looked at only if one of the two is a customary code or a huge number.
"""

import math
from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, listing


def _rows_of_nines() -> list[float]:
    """The whole numbers 99 to 999999999, and those with decimals up to six nines in all."""
    numbers = []
    for digits in range(2, 10):
        most_decimals = max(0, 6 - digits)
        for decimals in range(most_decimals + 1):
            numbers.append(float("9" * digits + "." + "9" * decimals))
    return numbers


_EITHER_SIGN = [*_rows_of_nines(), 7777, 8888, 9998, 88888, 32767, 2**31 - 1, 1e20, 1e30, 1e36]
_ONLY_POSITIVE = [65535]
_ONLY_NEGATIVE = [9.99, 9.999, 9.9999, 777, 777.7, 888, 888.8, 998, 1000, 10000, 100000, 32768]
_CUSTOMARY = np.array(
    _EITHER_SIGN + _ONLY_POSITIVE + [-code for code in _EITHER_SIGN + _ONLY_NEGATIVE]
)
_CUSTOMARY_SINGLES = _CUSTOMARY.astype(np.float32)
_SINGLE_PRECISION = 1e-7
_HUGE = 1e7
"""From here on any number is a code if it is a thousand times the size of all others."""


@dataclass(frozen=True)
class Codes:
    """What a study says about missing values, and the watch for codes that it has not declared."""

    missing: tuple[float, ...] = ()
    """The codes that the study declares."""
    not_missing: tuple[float, ...] = ()
    """Numbers that the study says are no codes."""
    watched: bool = False
    """Whether to refuse undeclared codes."""
    valid_range: bool = True
    """Whether values outside a file's valid range are missing."""
    sample_range: tuple[float, ...] = ()
    """The range of a sample of the record, since a short block says little of what is usual."""

    def suspect(self, number: float, slack: float = 0) -> float | None:
        """The code that a number may be, or None.

        That is the customary code within `slack` or rounding of it, or else the number itself if it
        is huge.
        """
        if not self.watched or not math.isfinite(number):
            return None
        slack = max(slack, _SINGLE_PRECISION * abs(number))
        code = float(_CUSTOMARY[np.abs(_CUSTOMARY - number).argmin()])
        if abs(code - number) > slack:
            if abs(number) < _HUGE:
                return None
            code = float(f"{number:.8g}")
        declared_real = any(abs(real - code) <= slack for real in self.not_missing)
        return None if declared_real else code

    def check(self, values: Floats, extreme: float, code: float) -> None:
        """Refuse the values if their `extreme`, which is suspected to be `code`, stands apart."""
        others = values[(values != extreme) & ~np.isnan(values)]
        # Further codes among the other values would hide the gap.
        singles = others.clip(-1e38, 1e38).astype(np.float32)
        others = others[~np.isin(singles, _CUSTOMARY_SINGLES)]
        occurrences = int(np.sum(values == extreme))
        if _stands_apart(extreme, code, occurrences, np.r_[others, self.sample_range]):
            missing = [*self.missing, code]
            missing_text = listing(f"{number:.10g}" for number in missing)
            raise InputError(
                f"the value {code:.10g} looks like a code for missing data; set `missing: "
                f"[{missing_text}]`, or `not_missing: [{code:.10g}]` if it is real",
                guess={"missing": missing},
            )

    def check_extremes(self, values: Floats) -> None:
        """Refuse the values if their least or their greatest looks like a code."""
        for extreme in (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)):
            code = self.suspect(float(extreme))
            if code is not None:
                self.check(values, extreme, code)


def _is_customary(number: float) -> bool:
    return bool(np.isclose(_CUSTOMARY, number, rtol=_SINGLE_PRECISION, atol=0).any())


def _stands_apart(extreme: float, code: float, occurrences: int, others: Floats) -> bool:
    """Whether the extreme is too far from the other values to be one of them.

    A customary code is, if it alone is negative. It also is if its gap to the others exceeds both
    5% of its own size and a share of their range. The share is 50% for a code that occurs once and
    5% for one that recurs, and three times that for a code that real values often reach.
    """
    if not _is_customary(code):
        return bool(others.any() and abs(extreme) > 1000 * np.abs(others).max())
    # Percentages, degrees Fahrenheit and a day's rain come to 99.9 by themselves.
    often_real = 0 < code < 100
    if not others.size:
        return not often_real
    if extreme < 0 <= others.min():
        return True
    gap = max(others.min() - extreme, extreme - others.max())
    share_of_range = 0.5 if occurrences == 1 else 0.05
    if often_real:
        share_of_range *= 3
    return bool(gap > max(share_of_range * np.ptp(others), 0.05 * abs(extreme)))
