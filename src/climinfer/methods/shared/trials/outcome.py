"""What one repeat of a scenario gives."""

import math
from collections.abc import Iterable
from typing import NamedTuple

INTERVAL, SIZE, POWER = "interval", "false rejections", "power"


class Outcome(NamedTuple):
    name: str
    kind: str
    default: bool
    """Whether users get this test or interval unless they ask for another."""
    truth: float
    estimate: float
    """For a test, 1 if it rejects."""
    lower: float = math.nan
    upper: float = math.nan


def interval(name: str, truth: float, values: Iterable[float], default: bool = False) -> Outcome:
    """From an estimate and its limits."""
    return Outcome(name, INTERVAL, default, truth, *values)


def decision(name: str, rejected: float, null: bool, default: bool = True) -> Outcome:
    return Outcome(name, SIZE if null else POWER, default and null, math.nan, float(rejected))
