"""What a sum over time means in a run's units: a rate is integrated, and an amount is added."""

from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io import accumulation, units
from climinfer.io.run import Run


@dataclass(frozen=True)
class Summation:
    """The sum is `factor * sum(weights * values)`, in `units`."""

    run: Run
    """With any warning."""
    weights: Floats
    units: str
    factor: float = 1
    is_rate: bool = False


def summation(run: Run) -> Summation:
    ones = np.ones(len(run.time))
    if cycle := run.attributes.get("running"):
        raise InputError(f"it cannot be summed, since {accumulation.advice(cycle)}")
    if not run.units:
        doubt = "no units are given, so the values are summed as amounts; for a rate, state `units`"
        return Summation(run.warning(doubt), ones, "")
    if rate := units.as_rate(run.units):
        if run.time.unit == "row":
            raise InputError(f"a rate in {run.units} needs dates to be summed, and there are none")
        depth = units.millimetres(rate.amount, run.description or run.variable)
        periods = run.time.lengths / rate.days(run.time)
        return Summation(run, periods, "mm" if depth else rate.amount, depth or 1, True)
    if not units.is_amount(run.units):
        raise InputError(
            f"values in '{run.units}' are neither a rate nor an amount, so they have no sum; take "
            "their mean, or state `units` such as `mm`, `mm/day`, `K day` for degree days or `1`"
        )
    if "time: mean" in run.description and run.time.unit != "day":
        run = run.warning(
            f"its values in {run.units} are said to be means, and are added as they are; if they "
            f"are those of a day, state `units: {run.units}/day`"
        )
    return Summation(run, ones, run.units)
