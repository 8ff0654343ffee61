"""What one repeat of a scenario gives."""

import math
from collections.abc import Iterable
from typing import NamedTuple

INTERVAL, SIZE, POWER = "interval", "false rejections", "power"


class Outcome(NamedTuple):
    """One interval or one test, on one synthetic sample."""

    name: str
    kind: str
    """INTERVAL; or for a test, SIZE where its null is true and POWER where it is false."""
    default: bool
    """Whether users get this test or interval unless they ask for another."""
    truth: float
    estimate: float
    """For a test, 1 if it rejects."""
    lower: float = math.nan
    upper: float = math.nan


def interval(name: str, truth: float, values: Iterable[float], default: bool = False) -> Outcome:
    """`values` are the estimate and its two limits; a fit that failed gives one NaN."""
    return Outcome(name, INTERVAL, default, truth, *values)


def decision(name: str, rejected: float, null: bool, default: bool = True) -> Outcome:
    """`null` says whether the test's null hypothesis is true of the sample."""
    return Outcome(name, SIZE if null else POWER, default and null, math.nan, float(rejected))
