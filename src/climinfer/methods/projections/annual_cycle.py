"""The change in each calendar month, and its spread over the ensemble."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.io.run import Run
from climinfer.methods.shared.ensemble import Case, Entry, components
from climinfer.methods.shared.ensemble_settings import Periods

QUANTILES = (0, 0.25, 0.5, 0.75, 1)


class Cycle(NamedTuple):
    """The `QUANTILES` of one case's monthly changes, each as (quantile, month)."""

    over_runs: Floats
    over_models: Floats
    """Each model counts once, with the mean of its runs."""


def annual_cycles(runs: Sequence[Run], settings: Periods) -> dict[Case, Cycle]:
    """The cycle of each case, from the monthly runs that have every month of both periods."""
    changes: dict[Case, dict[str, list[Floats]]] = {}
    for run in runs:
        for case, values in zip(components(run), run.load().T, strict=True):
            change = _monthly_change(run, values, settings)
            if change is not None:
                by_model = changes.setdefault(case, {})
                by_model.setdefault(run.model or run.dataset, []).append(change)
    return {case: _cycle(list(by_model.values())) for case, by_model in changes.items()}


def _monthly_change(run: Run, values: Floats, settings: Periods) -> Floats | None:
    """Each calendar month's mean in the scenario period less that in the reference period.

    From (time,) to (month,); None if a month lacks a year of either period.
    """
    reference, scenario = settings.periods(run.name)
    change = np.zeros(12)
    for month in range(12):
        steps = (run.time.months % 12 == month) & ~np.isnan(values)
        series = Entry(run, run.time.years[steps], values[steps])
        before, after = series.during(reference), series.during(scenario)
        if before is None or after is None:
            return None
        change[month] = after.mean() - before.mean()
    return change


def _cycle(models: list[list[Floats]]) -> Cycle:
    """models: for each model, the change of each of its runs, as (month,)."""
    model_means = [np.mean(runs, axis=0) for runs in models]
    return Cycle(
        over_runs=np.quantile(np.vstack(models), QUANTILES, axis=0),
        over_models=np.quantile(model_means, QUANTILES, axis=0),
    )
