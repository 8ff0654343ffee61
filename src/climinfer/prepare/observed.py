"""The observations of a diagnostic, which decide what is taken from every other run."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple, Self

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError, concerning, suggestion
from climinfer.core.settings import period_months
from climinfer.io.matching import folded
from climinfer.io.run import Run
from climinfer.prepare import changes
from climinfer.prepare.settings import Diagnostic


class ErrorVariances(NamedTuple):
    """The observations' own error."""

    variances: Floats
    """(entry,)"""
    dof: float
    """Of these variances; infinite where they are stated, not estimated."""


@dataclass(frozen=True)
class ObservedDataset:
    """One of the datasets under `observed`, and how its steps and cells become entries.

    For `statistic: values` each step and cell is an entry, with the cells of a step together. For
    a trend or difference each cell is one. Entries that the observations lack are still included.
    """

    run: Run
    values: Floats
    """(step, cell)"""
    errors: Floats | None
    """(step, cell): the standard errors of the values, if the study gives any."""
    weights: Floats | None
    """(step, cell): those of the trend or difference; None for `statistic: values`."""

    @classmethod
    def of(cls, run: Run, values: Floats, errors: Floats | None, settings: Diagnostic) -> Self:
        valid = ~np.isnan(values)
        weights = None
        if settings.statistic == "trend":
            precisions = np.where(valid, 1.0 if errors is None else errors, np.inf) ** -2.0
            weights = changes.slope_weights(run.time.decimal_years, precisions)
        elif settings.periods:
            earlier, later = settings.periods
            weights = changes.difference_weights(
                before=_is_within(run, earlier)[:, None] & valid,
                after=_is_within(run, later)[:, None] & valid,
            )
        return cls(run=run, values=values, errors=errors, weights=weights)

    def entries_of(self, values: Floats) -> Floats:
        """From (run, step, cell) values on the observed steps and cells to (run, entry)."""
        if self.weights is None:
            return values.reshape(len(values), -1)
        return changes.weighted_sums(self.weights, values)

    @property
    def years(self) -> Floats:
        """(step,): the decimal years of the entries. A trend or difference has a single NaN."""
        return self.run.time.decimal_years if self.weights is None else np.array([np.nan])

    @property
    def cell_shares(self) -> Floats:
        """(cell,): each cell's share of the area, times any thickness of the layer in hPa."""
        area = self.run.space.weights
        return area / area.sum() * float(self.run.attributes.get("layer_hpa", 1))

    def propagated_errors(self) -> ErrorVariances:
        """For independent errors: error^2 for a value, sum_t (weight error)^2 for a difference."""
        assert self.errors is not None
        squares = np.nan_to_num(self.errors) ** 2
        if self.weights is None:
            return ErrorVariances(squares.ravel(), dof=np.inf)
        return ErrorVariances((self.weights**2 * squares).sum(axis=0), dof=np.inf)

    def trend_errors(self) -> ErrorVariances:
        """Each cell's `changes.trend_error`, with the fewest degrees of freedom among them."""
        assert self.errors is not None
        years = self.run.time.decimal_years
        with concerning(self.run.name):
            by_cell = [
                changes.trend_error(years, values, errors)
                for values, errors in zip(self.values.T, self.errors.T, strict=True)
            ]
        return ErrorVariances(
            variances=np.array([error.variance for error in by_cell]),
            dof=min(error.dof for error in by_cell),
        )


def with_columns(run: Run, patterns: Sequence[str] | None) -> Run:
    """The columns that match any of the names or globs, in the run's order; by default all."""
    if not patterns:
        return run
    names = run.space.names
    columns = []
    for pattern in patterns:
        matches = [
            column
            for column, name in enumerate(names)
            if fnmatchcase(folded(name), folded(pattern)) or name == pattern
        ]
        if not matches:
            raise InputError(
                f"{run.name}: `columns` names '{pattern}'; {suggestion(pattern, names)}"
            )
        columns += matches
    return run.keep(np.unique(columns))


def _is_within(run: Run, period: tuple[str, str]) -> Bools:
    """Whether each of the run's steps lies in the period, with both ends included, as (step,)."""
    return np.isin(np.arange(len(run.time)), run.time.within(*period_months(period)))
