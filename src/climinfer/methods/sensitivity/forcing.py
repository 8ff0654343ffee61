"""The forcing of the built-in model, in the part that is known and the part that is estimated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from climinfer.core.arrays import Floats, change_weights
from climinfer.core.errors import InputError, listing
from climinfer.core.settings import period_months
from climinfer.io.run import Run
from climinfer.methods.sensitivity.settings import EnergyBalance
from climinfer.prepare.alignment import at_dates, one_run
from climinfer.prepare.settings import Selection

_AEROSOL_COLUMN = 1
"""Of the given series, which stand as: the total, the aerosols, then each part with an efficacy."""
_NEAR_ZERO = 0.01
"""As a share of the strongest aerosol forcing of any year."""


class Years(NamedTuple):
    """A span of years, with both ends in it."""

    first: int
    last: int


class ForcingChange(NamedTuple):
    """The change of each part of a `Forcing` between two periods."""

    non_aerosol: float
    aerosol_shape: float


@dataclass(frozen=True)
class Forcing:
    """Each year's forcing as a function of the parameter `aerosol`, with all efficacies applied.

        forcing = non_aerosol + aerosol * aerosol_shape
        non_aerosol = total - aerosols + sum over parts of (efficacy - 1) part
        aerosol_shape = aerosol_efficacy * aerosols / stated_aerosol

    The total, the aerosols and the parts are the series that the study gives.
    """

    template: Run
    """A run with the years."""
    non_aerosol: Floats
    """(year,), in W m-2."""
    aerosol_shape: Floats
    """(year,), without units."""
    stated_aerosol: float
    """The value of `aerosol` in the given series: its mean over `aerosol_period`."""

    @classmethod
    def of(cls, runs: Sequence[Run], model: EnergyBalance) -> Self:
        total = _forcing_series(runs, model.forcing, "forcing")
        aerosol = _forcing_series(runs, model.aerosol, "aerosol")
        parts = [_forcing_series(runs, part.forcing, key) for key, part in model.efficacies.items()]
        template, values = _in_common_years([total, aerosol, *parts])
        aerosols = values[:, _AEROSOL_COLUMN]

        months = period_months(model.aerosol_period)
        if not template.time.covers(*months):
            raise InputError(f"`aerosol_period` must lie within the forcing, {template.time.span}")
        stated_aerosol = float(aerosols[template.time.within(*months)].mean())
        if abs(stated_aerosol) <= _NEAR_ZERO * np.abs(aerosols).max():
            raise InputError(
                f"{aerosol.name} is near zero in `aerosol_period`, so it cannot be scaled to it"
            )

        extra_efficacies = [part.efficacy - 1 for part in model.efficacies.values()]
        return cls(
            template=template,
            non_aerosol=values @ [1, -1, *extra_efficacies],
            aerosol_shape=model.aerosol_efficacy * aerosols / stated_aerosol,
            stated_aerosol=stated_aerosol,
        )

    def change(self, earlier: Years, later: Years) -> ForcingChange:
        """The means over the later years less those over the earlier ones."""
        years = self.template.time.years
        before = (years >= earlier.first) & (years <= earlier.last)
        after = (years >= later.first) & (years <= later.last)
        weights = change_weights(before, after)
        return ForcingChange(
            non_aerosol=float(weights @ self.non_aerosol),
            aerosol_shape=float(weights @ self.aerosol_shape),
        )


def _forcing_series(runs: Sequence[Run], selection: Selection, key: str) -> Run:
    run = one_run(runs, selection, key)
    if run.space.size > 1:
        raise InputError(f"{run.name} must be one series of forcing; choose it with `variable`")
    return run.in_units("W m-2") if run.units else run


def _in_common_years(series: Sequence[Run]) -> tuple[Run, Floats]:
    """The first series, cut to the years that all have, and their values as (year, series)."""
    first = series[0]
    values = np.hstack([at_dates(run.load(), run, first) for run in series])
    common = np.flatnonzero(~np.isnan(values).any(axis=1))
    if not len(common) or first.take(common).time.gaps():
        raise InputError(
            f"{listing(run.name for run in series)} must have every year of their span"
        )
    return first.take(common), values[common]
