"""Departures from a climatology."""

from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, Ints, ratio
from climinfer.core.errors import concerning, counted
from climinfer.io.run import Run
from climinfer.io.store import Product
from climinfer.io.timeaxis import TimeAxis
from climinfer.prepare.selection import in_period
from climinfer.prepare.settings import Anomaly


def anomaly_stage(settings: Anomaly, data: Product) -> Product:
    return Product.of(anomalies(run, settings) for run in data.runs)


def anomalies(run: Run, settings: Anomaly) -> Run:
    base = in_period(run, settings.period)
    cycle = settings.cycle and run.time.unit in ("day", "month")
    phases, phase = np.unique(_phases(run.time, cycle), return_inverse=True)
    base_phase = np.searchsorted(phases, _phases(base.time, cycle))
    with concerning(run.name):
        limits.LOADED_VALUES.check(2 * len(phases) * run.space.size)
    weights = _weights(base.time, cycle)
    total, weight = np.zeros((2, len(phases), run.space.size))
    for steps, block in base.blocks():
        for own in np.unique(base_phase[steps]):
            rows = base_phase[steps] == own
            total[own] += weights[steps[rows]] @ np.nan_to_num(block[rows])
            weight[own] += weights[steps[rows]] @ ~np.isnan(block[rows])
    climatology = ratio(total, weight)
    run = replace(run, warnings=base.warnings)
    if lacking := len(phases) - len(np.unique(base_phase)):
        run = run.warning(
            f"the base period lacks {counted(lacking, 'step')} of the annual cycle, "
            "whose anomalies are missing"
        )
    taken = f"{base.time.months[0]} {base.time.months[-1]} {int(cycle)}"
    return run.mapped(
        lambda steps, values: values - climatology[phase[steps]],
        anomaly=True,
        attributes=run.attributes | ({} if settings.per_cell else {"base": taken}),
    )


def on_base_of(observed: Run, valid: Bools, values: Floats) -> Floats:
    """Anomalies of (run, step, cell) values from those base steps that the observations have.

    Where observations begin late, their base is warmer than that of complete runs, and the offset
    would pass for a difference in the response. valid: (step, cell), where they have values.
    """
    if "base" not in observed.attributes or valid.all():
        return values
    first, last, cycle = map(int, observed.attributes["base"].split())
    time, values = observed.time, values.copy()
    in_base = valid & ((time.months >= first) & (time.months <= last))[:, None]
    weights, phases = in_base * _weights(time, bool(cycle))[:, None], _phases(time, bool(cycle))
    for phase in np.unique(phases):
        steps = phases == phase
        total = np.nansum(weights[steps] * values[:, steps], axis=1, keepdims=True)
        values[:, steps] -= np.nan_to_num(ratio(total, weights[steps].sum(axis=0)))
    return values


def _weights(time: TimeAxis, cycle: bool) -> Floats:
    return time.lengths if time.unit == "month" and not cycle else np.ones(len(time))


def _phases(time: TimeAxis, cycle: bool) -> Ints:
    """The place of each step in the year."""
    if not cycle:
        return np.zeros(len(time), dtype=np.int64)
    if time.unit == "month" or time.stride > 1:
        return time.months % 12
    return time.dates % (12 * 31 * round(1 / time.stride))
