"""Turning runs into the vector of a diagnostic, entry for entry like the observed one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np

from climinfer.core.arrays import Bools, Floats, ratio
from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.core.settings import period_months
from climinfer.io import units
from climinfer.io.matching import folded
from climinfer.io.run import Computed, Run, in_common_units
from climinfer.prepare.alignment import columns_like, one_run
from climinfer.prepare.anomaly import on_base_of
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Diagnostic, Selection

HEAT_UNITS = "1e22 J"
HEAT_PER_WATT_YEAR = 5.1007e14 * 365.25 * 86400 / 1e22
"""What 1 W m-2 over the Earth comes to in a year."""
_PENTAD = 5


@dataclass(frozen=True)
class Sampler:
    runs: Sequence[Run]
    settings: Diagnostic

    @cached_property
    def observed(self) -> list[Run]:
        """One run for each part that stands beside the others."""
        parts = [
            self._chosen(one_run(self.runs, s, "observed")) for s in self.settings.observed or []
        ]
        for run in parts:
            if run.time.unit == "row" and (
                len(run.time) > 1 or self.settings.statistic != "values"
            ):
                raise InputError(
                    f"{run.name} has no dates, so it must be one row of ready-made values; "
                    "else name its time column with `labels`"
                )
        return [self._as_heat(run) for run in parts]

    @cached_property
    def _values(self) -> list[Floats]:
        return [run.load() for run in self.observed]

    @cached_property
    def _errors(self) -> list[Floats] | None:
        if not self.settings.error:
            return None
        runs = [one_run(self.runs, selection, "error") for selection in self.settings.error]
        errors = [
            aligned(run, like)[0] * self._error_scale(run, like)
            for run, like in self._paired(runs, "error")
        ]
        for run, error, values in zip(runs, errors, self._values, strict=True):
            if not (error[~np.isnan(values)] > 0).all():
                raise InputError(f"{run.name}: every observation needs an error above 0")
        return errors

    def _error_scale(self, error: Run, like: Run) -> float:
        """To the observations' units. An error that states none has those of their files."""
        stated = error.units or next(r.units for r in self.runs if r.dataset == like.dataset)
        if {stated, like.units} == {"ZJ", HEAT_UNITS}:
            return 0.1 if stated == "ZJ" else 10
        if not like.units or like.units == HEAT_UNITS:
            return 1
        with concerning(error.name):
            return units.conversion(stated, like.units)[0]

    @cached_property
    def _operators(self) -> list[Floats | None]:
        """For a trend or difference, each part's weights as (step, cell)."""
        errors = self._errors or [np.ones_like(values) for values in self._values]
        return [
            self._operator(*part) for part in zip(self.observed, self._values, errors, strict=True)
        ]

    @cached_property
    def valid(self) -> Bools:
        """The entries that the observations have."""
        valid = ~np.isnan(self._reduced([values[None] for values in self._values])[0])
        if not valid.any():
            raise InputError(f"{self.observed[0].name} has no value for this diagnostic")
        return valid

    @property
    def observation(self) -> Floats:
        return self.of_values([values[None] for values in self._values])[0]

    def entries(self) -> dict[str, Floats | list[str]]:
        """Each entry's `component`, decimal `year`, and `share` of the area and mass."""
        names, years, shares = [], [], []
        for run, operator in zip(self.observed, self._operators, strict=True):
            steps = len(run.time) if operator is None else 1
            prefix = f"{run.dataset} " if len(self.observed) > 1 else ""
            names += [prefix + name for name in run.space.names] * steps
            own_years = run.time.decimal_years if operator is None else [np.nan]
            years.append(np.repeat(own_years, run.space.size))
            area = run.space.weights
            shares.append(
                np.tile(area / area.sum() * float(run.attributes.get("layer_hpa", 1)), steps)
            )
        share = np.concatenate(shares)[self.valid]
        return {
            "component": np.array(names)[self.valid].tolist(),
            "year": np.concatenate(years)[self.valid],
            "share": share / share.mean(),
        }

    def error_variances(self) -> tuple[Floats, float]:
        """Of each entry of the observation, and their degrees of freedom.

        A trend's comes from the scatter of non-overlapping pentads about their line.
        """
        if self._errors is None:
            return np.zeros(self.valid.sum()), np.inf
        variances, dof = [], np.inf
        for run, values, errors, operator in zip(
            self.observed, self._values, self._errors, self._operators, strict=True
        ):
            if self.settings.statistic == "trend":
                with concerning(run.name):
                    columns = [
                        _pentad_variance(run.time.decimal_years, *pair)
                        for pair in zip(values.T, errors.T, strict=True)
                    ]
                variances.append(np.array([variance for variance, _ in columns]))
                dof = min(dof, *(own for _, own in columns))
            else:
                squares = np.nan_to_num(errors) ** 2
                variances.append(
                    squares.ravel() if operator is None else (operator**2 * squares).sum(axis=0)
                )
        return np.concatenate(variances)[self.valid] * self.settings.error_factor**2, dof

    def vectors(
        self, selections: Sequence[Selection], key: str, convert: bool = True
    ) -> tuple[Floats, list[Run]]:
        """A vector for each run, or for each row of a table without dates, and the runs behind
        them."""
        parts = [select(self.runs, selection) for selection in selections]
        if len({len(part) for part in parts}) > 1:
            raise InputError(
                f"the datasets of `{key}` must have the same runs, since they stand side by side"
            )
        used, vectors = [], []
        for runs in zip(*parts, strict=True):
            if len({(run.model, run.member) for run in runs}) > 1:
                raise InputError(
                    f"`{key}` puts {listing(run.name for run in runs)} side by side; order "
                    "their runs alike"
                )
            pairs = [(self._as_heat(run), like) for run, like in self._paired(runs, key)]
            pairs = [
                (in_common_units([like, run])[1] if convert and like.units else run, like)
                for run, like in pairs
            ]
            own = self.of_values([aligned(*pair) for pair in pairs])
            if (lacking := np.isnan(own).any(axis=0)).any():
                entries = self.entries()
                where = (
                    f"{entries['component'][k]} at {entries['year'][k]:.6g}".removesuffix(" at nan")
                    for k in np.flatnonzero(lacking)
                )
                raise InputError(
                    f"{runs[0].name} lacks what is observed: {listing(where, 3)}; shorten the "
                    "`period`, `exclude` it, or use `mask: common`"
                )
            vectors.append(own)
            used += [pairs[0][0]] * len(own)
        return np.concatenate(vectors), used

    def of_values(self, parts: Sequence[Floats]) -> Floats:
        """From each part's (run, step, cell) values on the observed steps and cells."""
        parts = [
            on_base_of(run, ~np.isnan(observed), values)
            for run, observed, values in zip(self.observed, self._values, parts, strict=True)
        ]
        return self._reduced(parts)[:, self.valid]

    def _reduced(self, parts: Sequence[Floats]) -> Floats:
        return np.hstack(
            [
                values.reshape(len(values), -1)
                if operator is None
                else np.where(operator == 0, 0, operator * values).sum(axis=1)
                for values, operator in zip(parts, self._operators, strict=True)
            ]
        )

    def _paired(self, runs: Sequence[Run], key: str) -> list[tuple[Run, Run]]:
        if (
            len(runs) == 1
            and len(self.observed) > 1
            and all(like.space.size == 1 for like in self.observed)
        ):
            # One table holds as columns what the observations hold as datasets.
            run = runs[0]
            if run.space.size == len(self.observed):
                return [(run.keep(np.array([k])), like) for k, like in enumerate(self.observed)]
        if len(runs) != len(self.observed):
            raise InputError(
                f"`{key}` needs as many datasets as `observed` has, or one with a column for each"
            )
        return list(zip(runs, self.observed, strict=True))

    def _chosen(self, run: Run) -> Run:
        if not self.settings.columns:
            return run
        names, columns = run.space.names, []
        for pattern in self.settings.columns:
            found = [
                k
                for k, name in enumerate(names)
                if fnmatchcase(folded(name), folded(pattern)) or name == pattern
            ]
            if not found:
                raise InputError(
                    f"{run.name}: `columns` names '{pattern}'; {suggestion(pattern, names)}"
                )
            columns += found
        return run.keep(np.unique(columns))

    def _as_heat(self, run: Run) -> Run:
        share = self.settings.ocean_share
        if share is None or run.units == HEAT_UNITS:
            return run
        if run.units in ("", "ZJ"):
            if not run.units:
                raise InputError(
                    f"{run.name}: `ocean_share` needs its `units`: W m-2, ZJ or {HEAT_UNITS}"
                )
            return run.mapped(lambda _, values: values / 10, units=HEAT_UNITS)
        flux = run.in_units("W m-2").load()
        if flux.shape[1] > 1 or np.isnan(flux).any() or run.time.gaps():
            raise InputError(
                f"{run.name}: `ocean_share` needs one series of global-mean flux without gaps"
            )
        if "level" not in run.attributes:
            levels = {
                one.attributes["level"]
                for one in self.runs
                if "level" in one.attributes and one.model == run.model
            }
            if not levels:
                raise InputError(
                    f"{run.name}: its flux is counted from its control's mean, so `control` "
                    "needs a run of its model"
                )
            flux -= np.mean([float(level) for level in levels])
        years = (
            np.round(run.time.lengths / 365.25)
            if run.time.unit == "year"
            else run.time.lengths / 365.25
        )
        gains = share * HEAT_PER_WATT_YEAR * flux * years[:, None]
        return replace(run, values=Computed.of(gains.cumsum(axis=0) - gains / 2), units=HEAT_UNITS)

    def _operator(self, run: Run, values: Floats, errors: Floats) -> Floats | None:
        valid = ~np.isnan(values)
        if self.settings.statistic == "trend":
            return _slope_weights(run.time.decimal_years, np.where(valid, errors, np.inf) ** -2.0)
        if not self.settings.periods:
            return None
        means = []
        for period in self.settings.periods:
            inside = (
                np.isin(np.arange(len(values)), run.time.within(*period_months(period)))[:, None]
                & valid
            )
            means.append(ratio(inside.astype(float), inside.sum(axis=0).astype(float)))
        return means[1] - means[0]


def aligned(run: Run, like: Run) -> Floats:
    """The run on the other's steps and cells as (1, step, cell), or its rows as (row, 1, cell)."""
    values = np.c_[run.load(), np.full(len(run.time), np.nan)][:, columns_like(run, like)]
    return (
        values[:, None]
        if run.time.unit == like.time.unit == "row"
        else at_dates(values, run, like)[None]
    )


def at_dates(values: Floats, run: Run, like: Run) -> Floats:
    """Values by the run's steps, at those of the other; missing where it has none."""
    if run.time.frequency != like.time.frequency:
        raise InputError(
            f"{run.name} is {run.time.frequency} and {like.name} {like.time.frequency}; use "
            "`time` or `labels`"
        )
    _, own, wanted = np.intersect1d(run.time.dates, like.time.dates, return_indices=True)
    result = np.full((len(like.time), *values.shape[1:]), np.nan)
    result[wanted] = values[own]
    return result


def _slope_weights(years: Floats, weights: Floats) -> Floats:
    offsets = years[:, None] - ratio(years @ weights, weights.sum(axis=0))
    return ratio(
        weights * offsets, (weights * offsets**2).sum(axis=0), (weights > 0).sum(axis=0) > 2
    )


def _pentad_variance(years: Floats, values: Floats, errors: Floats) -> tuple[float, float]:
    valid = ~np.isnan(values)
    if valid.sum() < 3:
        return np.nan, np.inf
    years, values, errors = years[valid], values[valid], errors[valid]
    pentad = np.unique((years - years[0] + 1e-6) // _PENTAD, return_inverse=True)[1]
    x, y, variances = (
        np.bincount(pentad, own) / np.bincount(pentad) for own in (years, values, errors**2)
    )
    if len(x) < 4:
        raise InputError("the error of a trend needs at least four pentads")
    line, covariance = np.polyfit(x - x.mean(), y, 1, w=variances**-0.5, cov=True)
    return float(covariance[0, 0]), len(x) - len(line)
