"""What a confidence set for a scaling factor says."""

import math
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.io.summary import Row, notes
from climinfer.methods.shared.labels import number

POINTS = ("estimate", "lower", "upper")
"""What lies along a `point` axis: the fields of an `Estimate`, in their order."""
NOT_SIMULATED = "has a meaning only if the given signal is a simulated response; see `simulated`"


class Estimate(NamedTuple):
    """A value with the limits of its confidence set.

    A lower limit above the upper one stands for everything outside the two, infinite limits for the
    whole line, and NaN for a set that could not be computed.
    """

    value: float
    lower: float
    upper: float

    @property
    def known(self) -> bool:
        return not (math.isnan(self.lower) or math.isnan(self.upper))

    @property
    def bounded(self) -> bool:
        return bool(-math.inf < self.lower <= self.upper < math.inf)

    def covers(self, value: float) -> bool:
        return bool(covering(np.array([self.lower, self.upper]), value))

    @property
    def detected(self) -> bool:
        return bool(0 < self.lower <= self.upper)

    @property
    def opposite(self) -> bool:
        return bool(self.lower <= self.upper < 0)

    def times(self, factor: float) -> "Estimate":
        lower, upper = (self.lower, self.upper) if factor >= 0 else (self.upper, self.lower)
        return Estimate(self.value * factor, lower * factor, upper * factor)

    @property
    def shape(self) -> str:
        """Words for a set that is no interval; otherwise none."""
        if self.lower > self.upper:
            return f"not an interval: everything outside {self.upper:.4g} to {self.lower:.4g}"
        return "" if self.bounded or not self.known else "unbounded: the whole line"

    def row(
        self, subject: str, quantity: str, level: float, units: str = "", note: str = ""
    ) -> Row:
        """Limits of a set that is no interval go into the note, lest they pass for one."""
        if not self.bounded:
            return Row(
                subject,
                quantity,
                self.value,
                level=level if self.known else None,
                units=units,
                note=notes(self.shape, note),
            )
        return Row(subject, quantity, *self, level, units=units, note=note)

    def text(self, units: str = "") -> str:
        limits = f"{number(self.lower)} to {number(self.upper)}" if self.bounded else self.shape
        return f"{number(self.value, units)} ({limits})" if limits else number(self.value, units)

    def verdict(self, simulated: bool = True) -> str:
        """Only a `simulated` signal has a size that the observations can have or miss."""
        if not self.known:
            return "not tested"
        if not self.bounded:
            return "not determined by the data"
        if self.opposite:
            sign = "a sign opposite to the simulated one" if simulated else "a negative effect"
            return f"found with {sign}"
        if not simulated:
            return "detected" if self.detected else "not detected"
        if self.covers(1):
            consistent = "detected, at a size consistent with the simulated one"
            return consistent if self.detected else "not detected"
        size = f"{'larger' if self.lower > 1 else 'smaller'} than simulated"
        return f"{'detected' if self.detected else 'not detected'}, and {size}"

    def verdict_rows(
        self,
        subject: str,
        suffix: str = "",
        comparable: bool = True,
        note: str = "",
        size_note: str = "",
    ) -> list[Row]:
        """A signal is `comparable` if it has the observations' units."""
        if not self.known:
            return []
        negative = "the factor is clearly negative" if self.opposite else ""
        rows = [
            Row(subject, f"detected{suffix}", int(self.detected), note=notes(note, negative)),
            Row(subject, f"opposite{suffix}", int(self.opposite), note=note),
        ]
        if comparable:
            consistent = int(self.detected and self.covers(1))
            rows.append(
                Row(subject, f"consistent{suffix}", consistent, note=notes(note, size_note))
            )
        return rows


def quadratic_limits(a: Floats, b: Floats, c: Floats) -> Floats:
    """The limits of the set {x : a x^2 - 2 b x + c <= 0}, which has one of Fieller's three shapes.

    The roots are (b -+ sqrt(b^2 - a c)) / a. With a > 0 the set lies between them. With a < 0 they
    come out in falling order, which stands for everything outside them; if they are not real, the
    set is the whole line.

    a, b, c: of any one shape. The result has a further last axis for the lower and upper limit.
    """
    discriminant = b * b - a * c
    whole_line = (a == 0) | ((a < 0) & (discriminant <= 0))
    numerators = b[..., None] + np.sqrt(np.maximum(discriminant, 0))[..., None] * [-1, 1]
    roots = numerators / np.where(whole_line, 1, a)[..., None]
    return np.where(whole_line[..., None], [-np.inf, np.inf], roots)


def covering(limits: Floats, value: float) -> Bools:
    """Whether each set, given by limits along the last axis, holds the value."""
    lower, upper = np.moveaxis(limits, -1, 0)
    return np.where(
        lower > upper, (value <= upper) | (value >= lower), (lower <= value) & (value <= upper)
    )
