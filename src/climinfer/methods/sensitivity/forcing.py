"""The forcing of the built-in model, in the part that is known and the part that is estimated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, listing
from climinfer.core.settings import period_months
from climinfer.io.run import Run
from climinfer.methods.sensitivity.settings import EnergyBalance
from climinfer.prepare.alignment import one_run
from climinfer.prepare.diagnostic import at_dates
from climinfer.prepare.settings import Selection


@dataclass(frozen=True)
class Forcing:
    """Each year's forcing is `others + aerosol * aerosol_shape`, with all efficacies applied."""

    template: Run
    """A run with the years."""
    others: Floats
    aerosol_shape: Floats
    stated_aerosol: float
    """The value of `aerosol` in the series that was given."""

    @classmethod
    def of(cls, runs: Sequence[Run], model: EnergyBalance) -> Self:
        total, aerosol = (_series(runs, getattr(model, key), key) for key in ("forcing", "aerosol"))
        parts = [_series(runs, part.forcing, name) for name, part in model.efficacies.items()]
        every = [total, aerosol, *parts]
        values = np.hstack([at_dates(run.load(), run, total) for run in every])
        valid = np.flatnonzero(~np.isnan(values).any(axis=1))
        if not len(valid) or total.take(valid).time.gaps():
            raise InputError(
                f"{listing(run.name for run in every)} must have every year of their span"
            )
        total, values = total.take(valid), values[valid]
        months = period_months(model.aerosol_period)
        if not total.time.covers(*months):
            raise InputError(f"`aerosol_period` must lie within the forcing, {total.time.span}")
        reference = float(values[total.time.within(*months), 1].mean())
        if abs(reference) <= 0.01 * np.abs(values[:, 1]).max():
            raise InputError(
                f"{aerosol.name} is near zero in `aerosol_period`, so it cannot be scaled to it"
            )
        others = values @ [1, -1, *(part.efficacy - 1 for part in model.efficacies.values())]
        return cls(total, others, model.aerosol_efficacy * values[:, 1] / reference, reference)

    def change(self, earlier: tuple[int, int], later: tuple[int, int]) -> tuple[float, float]:
        """Of `others` and of `aerosol_shape`, between the means of two spans of years."""
        years = self.template.time.years
        before, after = ((years >= first) & (years <= last) for first, last in (earlier, later))
        weights = after / after.sum() - before / before.sum()
        return float(weights @ self.others), float(weights @ self.aerosol_shape)


def _series(runs: Sequence[Run], selection: Selection, key: str) -> Run:
    run = one_run(runs, selection, key)
    if run.space.size > 1:
        raise InputError(f"{run.name} must be one series of forcing; choose it with `variable`")
    return run.in_units("W m-2") if run.units else run
