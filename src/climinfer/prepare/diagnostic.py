"""Turning runs into the vector of a diagnostic, entry for entry like the observed one.

Lewis (2013) compares observations, simulations and control segments through such vectors, and
optimal fingerprinting does the same. The entries of several observed datasets stand side by side.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypedDict

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError, concerning, listing
from climinfer.io import units
from climinfer.io.run import Run, in_common_units
from climinfer.prepare.alignment import at_dates, columns_like, one_run
from climinfer.prepare.anomaly import on_observed_base
from climinfer.prepare.heat import HEAT_PER_WATT_YEAR, HEAT_UNITS, ZJ_PER_HEAT_UNIT, as_heat
from climinfer.prepare.observed import ErrorVariances, ObservedDataset, with_columns
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Diagnostic, Selection


class Entries(TypedDict):
    """What each entry of the vector stands for. All are (entry,)."""

    component: list[str]
    """The name of its cell or column."""
    year: Floats
    """Its decimal year; missing for a trend or difference."""
    share: Floats
    """Its share of the area and mass, scaled to a mean of 1."""


class Vectors(NamedTuple):
    """The diagnostic of some runs."""

    values: Floats
    """(vector, entry)"""
    runs: list[Run]
    """The run behind each vector; the first of them, where several stand side by side."""


@dataclass(frozen=True)
class Sampler:
    """Takes one diagnostic from any of the prepared `runs`, as it is taken from the observed."""

    runs: Sequence[Run]
    settings: Diagnostic

    @cached_property
    def observed(self) -> list[Run]:
        """One run for each of the datasets that stand side by side."""
        runs = [
            with_columns(one_run(self.runs, selection, "observed"), self.settings.columns)
            for selection in self.settings.observed or []
        ]
        for run in runs:
            is_ready_made = len(run.time) == 1 and self.settings.statistic == "values"
            if run.time.unit == "row" and not is_ready_made:
                raise InputError(
                    f"{run.name} has no dates, so it must be one row of ready-made values; "
                    "else name its time column with `labels`"
                )
        return [self._as_heat_if_asked(run) for run in runs]

    @cached_property
    def valid(self) -> Bools:
        """Which of all possible entries the observations have. Only those are in the vector."""
        (observation,) = self._all_entries([dataset.values[None] for dataset in self._datasets])
        valid = ~np.isnan(observation)
        if not valid.any():
            raise InputError(f"{self.observed[0].name} has no value for this diagnostic")
        return valid

    @property
    def observation(self) -> Floats:
        """The observed vector, (entry,)."""
        (vector,) = self.of_values([dataset.values[None] for dataset in self._datasets])
        return vector

    def entries(self) -> Entries:
        names: list[str] = []
        years = []
        shares = []
        for dataset in self._datasets:
            space = dataset.run.space
            steps = len(dataset.years)
            prefix = f"{dataset.run.dataset} " if len(self._datasets) > 1 else ""
            names += [prefix + name for name in space.names] * steps
            years.append(np.repeat(dataset.years, space.size))
            shares.append(np.tile(dataset.cell_shares, steps))
        share = np.concatenate(shares)[self.valid]
        return Entries(
            component=np.array(names)[self.valid].tolist(),
            year=np.concatenate(years)[self.valid],
            share=share / share.mean(),
        )

    def error_variances(self) -> ErrorVariances:
        """The error variance of each observed entry, times `error_factor` squared; 0 if not given.

        The degrees of freedom are the fewest of any dataset.
        """
        if not self.settings.error:
            return ErrorVariances(np.zeros(self.valid.sum()), dof=np.inf)
        if self.settings.statistic == "trend":
            by_dataset = [dataset.trend_errors() for dataset in self._datasets]
        else:
            by_dataset = [dataset.propagated_errors() for dataset in self._datasets]
        variances = np.concatenate([errors.variances for errors in by_dataset])
        return ErrorVariances(
            variances=variances[self.valid] * self.settings.error_factor**2,
            dof=min(errors.dof for errors in by_dataset),
        )

    def vectors(self, selections: Sequence[Selection], key: str, convert: bool = True) -> Vectors:
        """A vector for each selected run, or for each row of a table without dates.

        selections: one for each observed dataset, or one whose runs have a column for each.
        key: the study key that gave them, for messages.
        convert: whether to bring the runs to the observations' units.
        """
        runs_by_dataset = [select(self.runs, selection) for selection in selections]
        if len({len(runs) for runs in runs_by_dataset}) > 1:
            raise InputError(
                f"the datasets of `{key}` must have the same runs, since they stand side by side"
            )
        vectors = []
        runs_behind: list[Run] = []
        for side_by_side in zip(*runs_by_dataset, strict=True):
            runs = self._comparable_runs(side_by_side, key, convert)
            pairs = zip(runs, self.observed, strict=True)
            rows = self.of_values([_values_like(run, observed) for run, observed in pairs])
            self._need_every_entry(rows, side_by_side[0].name)
            vectors.append(rows)
            runs_behind += [runs[0]] * len(rows)
        return Vectors(values=np.concatenate(vectors), runs=runs_behind)

    def of_values(self, values_by_dataset: Sequence[Floats]) -> Floats:
        """Vectors as (run, entry).

        values_by_dataset: for each observed dataset, (run, step, cell) on its steps and cells.
        """
        rebased = [
            on_observed_base(dataset.run, ~np.isnan(dataset.values), values)
            for dataset, values in zip(self._datasets, values_by_dataset, strict=True)
        ]
        return self._all_entries(rebased)[:, self.valid]

    def _all_entries(self, values_by_dataset: Sequence[Floats]) -> Floats:
        """(run, entry), with the entries that the observations lack."""
        pairs = zip(self._datasets, values_by_dataset, strict=True)
        return np.hstack([dataset.entries_of(values) for dataset, values in pairs])

    @cached_property
    def _datasets(self) -> list[ObservedDataset]:
        values_by_dataset = [run.load() for run in self.observed]
        errors_by_dataset = self._standard_errors(values_by_dataset)
        return [
            ObservedDataset.of(run, values, errors, self.settings)
            for run, values, errors in zip(
                self.observed, values_by_dataset, errors_by_dataset, strict=True
            )
        ]

    def _standard_errors(self, values_by_dataset: Sequence[Floats]) -> Sequence[Floats | None]:
        """For each observed dataset, the errors of its (step, cell) values, in their units."""
        if not self.settings.error:
            return [None] * len(self.observed)
        given = [one_run(self.runs, selection, "error") for selection in self.settings.error]
        runs = self._one_per_dataset(given, "error")
        errors_by_dataset = []
        for run, observed in zip(runs, self.observed, strict=True):
            errors, *_further_rows = _values_like(run, observed)
            errors_by_dataset.append(errors * self._error_scale(run, observed))
        for run, errors, values in zip(runs, errors_by_dataset, values_by_dataset, strict=True):
            if not (errors[~np.isnan(values)] > 0).all():
                raise InputError(f"{run.name}: every observation needs an error above 0")
        return errors_by_dataset

    def _error_scale(self, error: Run, observed: Run) -> float:
        """The factor to the observed units. An error with none has those of the observed files."""
        error_units = error.units or next(
            run.units for run in self.runs if run.dataset == observed.dataset
        )
        if (error_units, observed.units) == ("ZJ", HEAT_UNITS):
            return 1 / ZJ_PER_HEAT_UNIT
        if (error_units, observed.units) == (HEAT_UNITS, "ZJ"):
            return ZJ_PER_HEAT_UNIT
        if not observed.units or observed.units == HEAT_UNITS:
            return 1
        with concerning(error.name):
            scale, _offset = units.conversion(error_units, observed.units)
        return scale

    def _comparable_runs(self, side_by_side: Sequence[Run], key: str, convert: bool) -> list[Run]:
        """One member's runs, as one for each observed dataset and of the same quantity."""
        if len({(run.model, run.member) for run in side_by_side}) > 1:
            raise InputError(
                f"`{key}` puts {listing(run.name for run in side_by_side)} side by side; order "
                "their runs alike"
            )
        runs = [self._as_heat_if_asked(run) for run in self._one_per_dataset(side_by_side, key)]
        comparable = []
        for run, observed in zip(runs, self.observed, strict=True):
            if convert and observed.units:
                _, run = in_common_units([observed, run])
            comparable.append(run)
        return comparable

    def _one_per_dataset(self, runs: Sequence[Run], key: str) -> Sequence[Run]:
        """A run for each observed dataset. A single table may stand for them, column by column."""
        datasets = len(self.observed)
        are_single_series = all(observed.space.size == 1 for observed in self.observed)
        if datasets > 1 and are_single_series and len(runs) == 1:
            (table,) = runs
            if table.space.size == datasets:
                return [table.keep(np.array([column])) for column in range(datasets)]
        if len(runs) != datasets:
            raise InputError(
                f"`{key}` needs as many datasets as `observed` has, or one with a column for each"
            )
        return runs

    def _as_heat_if_asked(self, run: Run) -> Run:
        if self.settings.ocean_share is None:
            return run
        uptake = self.settings.ocean_share * HEAT_PER_WATT_YEAR
        return as_heat(run, uptake, self.runs)

    def _need_every_entry(self, vectors: Floats, run_name: str) -> None:
        lacking = np.flatnonzero(np.isnan(vectors).any(axis=0))
        if not len(lacking):
            return
        entries = self.entries()
        places = []
        for entry in lacking:
            component = entries["component"][entry]
            year = entries["year"][entry]
            places.append(component if np.isnan(year) else f"{component} at {year:.6g}")
        raise InputError(
            f"{run_name} lacks what is observed: {listing(places, 3)}; shorten the "
            "`period`, `exclude` it, or use `mask: common`"
        )


def _values_like(run: Run, observed: Run) -> Floats:
    """The run on the observed steps and cells, as (1, step, cell); missing where it has none.

    If neither has dates, each of the run's rows is a ready-made vector: (row, 1, cell).
    """
    # Cells that the run lacks have the column -1, which picks this last one.
    padded = np.c_[run.load(), np.full(len(run.time), np.nan)]
    values = padded[:, columns_like(run, observed)]
    if run.time.unit == observed.time.unit == "row":
        return values[:, None]
    return at_dates(values, run, observed)[None]
