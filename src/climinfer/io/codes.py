"""Noticing numbers that stand for missing data although nobody has said so.

Only the least and the greatest value are ever suspected, and readers have those at hand. The other
values are looked at only if one of the two is a customary code.
"""

import math
from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, listing

_NINES = [
    float(f"{'9' * whole}.{'9' * decimals}")
    for whole in range(2, 10)
    for decimals in range(max(1, 7 - whole))
]
_EITHER_SIGN = [*_NINES, 7777, 8888, 9998, 88888, 32767, 2**31 - 1, 1e20, 1e30, 1e36]
_NEGATIVE = [9.99, 9.999, 9.9999, 777, 777.7, 888, 888.8, 998, 1000, 10000, 100000, 32768]
_CUSTOMARY = np.array([*_EITHER_SIGN, 65535, *(-code for code in (*_EITHER_SIGN, *_NEGATIVE))])
_SINGLES = _CUSTOMARY.astype(np.float32)
_HUGE = 1e7
"""From here on any number is a code if it is a thousand times the size of all others."""


@dataclass(frozen=True)
class Codes:
    missing: tuple[float, ...] = ()
    """Those that the study declares."""
    real: tuple[float, ...] = ()
    """Numbers that the study says are no codes."""
    watched: bool = False
    """Whether to refuse others."""
    valid_range: bool = True
    """Whether values outside a file's valid range are missing."""
    usual: tuple[float, ...] = ()
    """The range of a sample of the record, since a short block says little of what is usual."""

    def suspect(self, number: float, slack: float = 0) -> float | None:
        """The customary code that this is within rounding."""
        if not self.watched or not math.isfinite(number):
            return None
        code = float(_CUSTOMARY[np.abs(_CUSTOMARY - number).argmin()])
        slack = max(slack, 1e-7 * abs(number))
        if abs(code - number) > slack:
            code = float(f"{number:.8g}")
            if abs(number) < _HUGE:
                return None
        return None if any(abs(real - code) <= slack for real in self.real) else code

    def check(self, values: Floats, extreme: float, code: float) -> None:
        """Refuse the code if the least or greatest of the values, which it is, stands apart."""
        others = values[(values != extreme) & ~np.isnan(values)]
        others = others[
            ~np.isin(others.clip(-1e38, 1e38).astype(np.float32), _SINGLES)
        ]  # These would hide the gap.
        if _stands_apart(extreme, code, int(np.sum(values == extreme)), np.r_[others, self.usual]):
            every = [*self.missing, code]
            raise InputError(
                f"the value {code:.10g} looks like a code for missing data; set `missing: "
                f"[{listing(f'{one:.10g}' for one in every)}]`, or `not_missing: [{code:.10g}]` "
                "if it is real",
                {"missing": every},
            )

    def check_extremes(self, values: Floats) -> None:
        for extreme in (np.fmin.reduce(values, None), np.fmax.reduce(values, None)):
            if (code := self.suspect(float(extreme))) is not None:
                self.check(values, extreme, code)


def _is_customary(number: float) -> bool:
    return bool(np.isclose(_CUSTOMARY, number, rtol=1e-7, atol=0).any())


def _stands_apart(extreme: float, code: float, count: int, others: Floats) -> bool:
    if not _is_customary(code):
        return bool(others.any() and abs(extreme) > 1000 * np.abs(others).max())
    # Percentages, degrees Fahrenheit and a day's rain come to 99.9 by themselves.
    common = 0 < code < 100
    if not others.size:
        return not common
    if extreme < 0 <= others.min():
        return True
    gap = max(others.min() - extreme, extreme - others.max())
    share = (0.5 if count == 1 else 0.05) * (3 if common else 1)
    return bool(gap > max(share * np.ptp(others), 0.05 * abs(extreme)))
