"""The vector autoregression with an annual cycle and other deterministic predictors."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.methods.compare import nested
from climinfer.methods.compare.years import year_numbers

_MOST_CYCLE_TERMS = 11
"""Twelve monthly values have 11 degrees of freedom about their mean."""
_MONTHS_PER_CENTURY = 1200
_DEPENDENT = 1e-9
"""Predictors of unit length are dependent if they have a singular value below this."""
_COLLINEAR = 1e-6
"""The least eigenvalue of a correlation matrix that is more than the rounding of a table."""
_INVOLVED = 0.02
"""A component is named as part of a collinear combination if its weight is above this."""


@dataclass(frozen=True, eq=False)
class Series:
    """A vector time series on evenly spaced steps."""

    name: str
    values: Floats
    """(time, component), with NaN in gaps."""
    months: Ints
    """(time,): months since January of year 0, which set the phase of the cycle."""
    components: list[str]
    exogenous: dict[str, Floats] = field(default_factory=dict)
    """Further predictors by name, each as (time,)."""
    steps_per_year: int = 12

    def leading_components(self, count: int | None) -> Self:
        """The series of the first `count` components; None keeps all."""
        return replace(self, values=self.values[:, :count], components=self.components[:count])


@dataclass(frozen=True)
class Rows:
    """The regression of one series. It has a row for each time step that has a value in every
    component, both itself and at all its lags."""

    predictors: Floats
    """X, as (row, predictor)."""
    responses: Floats
    """Y, as (row, component)."""
    steps: Ints
    """(row,): the time step of each in the series."""
    years: Ints
    """(row,): the year of each, counted from 0 among those that have rows."""

    @property
    def year_count(self) -> int:
        return int(self.years[-1]) + 1


@dataclass(frozen=True)
class Varx:
    """The form of the model that each series is fitted with (DelSole and Tippett 2024, Eq. 1):

        y[t] = A1 y[t-1] + ... + Ap y[t-p] + C f[t] + d + e[t],    e ~ N(0, G)

    y has S components, and f holds the annual harmonics. climinfer lets f hold exogenous series
    and powers of time too. All predictors but the lags of y are called fixed.
    """

    order: int
    """p"""
    harmonics: int
    polynomial: int = 0
    """The highest power of time."""

    def cycle(self, months: Ints) -> Floats:
        """cos(2 pi h m / 12) and sin(2 pi h m / 12) of month m, for each harmonic h in turn.

        months: (time,). Returns (time, term), without the sixth harmonic's sine, which is zero.
        """
        angles = np.outer(months % 12, np.arange(1, self.harmonics + 1)) * np.pi / 6
        by_harmonic = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        return by_harmonic.reshape(len(months), 2 * self.harmonics)[:, :_MOST_CYCLE_TERMS]

    def predictors(self, series: Series) -> dict[str, Floats]:
        """The blocks of predictors that the model has, for the time steps after the first p.

        Each is (time - p, predictor). The block "ar" holds all components at lag 1, then all at
        lag 2, and so on.
        """
        length = len(series.values)
        months = series.months[self.order :]
        lags = [series.values[self.order - lag : length - lag] for lag in range(1, self.order + 1)]
        exogenous = [column[self.order :] for column in series.exogenous.values()]
        # Powers of centuries from the middle, so that series of any length have comparable terms.
        centuries = (months - months.mean()) / _MONTHS_PER_CENTURY
        no_columns = np.zeros((len(months), 0))
        blocks = {
            "ar": np.column_stack([no_columns, *lags]),
            "cycle": self.cycle(months),
            "exogenous": np.column_stack([no_columns, *exogenous]),
            "polynomial": centuries[:, None] ** np.arange(1, self.polynomial + 1),
            "intercept": np.ones((len(months), 1)),
        }
        return {name: block for name, block in blocks.items() if block.shape[1]}

    def columns(self, series: Series) -> dict[str, Ints]:
        """The columns of X that each block of `predictors` takes up."""
        columns = {}
        start = 0
        for name, block in self.predictors(series).items():
            stop = start + block.shape[1]
            columns[name] = np.arange(start, stop)
            start = stop
        return columns

    def rows(self, series: Series) -> Rows:
        """The model as a regression Y = X B + noise (Appendix A), without the rows with gaps."""
        with concerning(series.name):
            self._check_length(series)
        steps = self._complete_steps(series)
        predictors = np.hstack([*self.predictors(series).values()])
        return Rows(
            predictors=predictors[steps - self.order],
            responses=series.values[steps],
            steps=steps,
            years=year_numbers(steps, series.steps_per_year),
        )

    def fit(self, series: Series) -> nested.Fit:
        """Least squares on `rows`, which is the paper's conditional maximum likelihood (Appendix
        A). A series that leaves the coefficients or the noise covariance singular is refused."""
        rows = self.rows(series)
        fixed = {
            name: rows.predictors[:, columns]
            for name, columns in self.columns(series).items()
            if name != "ar"
        }
        with concerning(series.name):
            _check_fixed_predictors(fixed, series)
            # A constant or collinear component makes the lags collinear too. Looking for it
            # without them lets the message name the component.
            anomalies = nested.fit(np.hstack([*fixed.values()]), rows.responses).residuals
            _check_noise(anomalies, rows.responses, series.components)
            if _are_dependent(rows.predictors):
                raise InputError(
                    "its earlier steps are collinear with each other or with the other predictors; "
                    "lower `order`, or drop a component that is a lagged or smoothed copy of "
                    "another"
                )
            fit = nested.fit(rows.predictors, rows.responses)
            _check_noise(fit.residuals, rows.responses, series.components)
        return fit

    def spectral_radius(self, fit: nested.Fit) -> float:
        """The largest modulus of an eigenvalue of the companion matrix, which has [A1 ... Ap] in
        its first S rows and an identity below them. The autoregression is stable below 1."""
        components = fit.coefficients.shape[1]
        lag_terms = self.order * components
        if not lag_terms:
            return 0.0
        companion = np.eye(lag_terms, k=-components)
        companion[:components] = fit.coefficients[:lag_terms].T
        return float(np.abs(np.linalg.eigvals(companion)).max())

    def _complete_steps(self, series: Series) -> Ints:
        """The time steps that have every component, as do the p steps before them."""
        present = ~np.isnan(series.values).any(axis=1)
        windows = np.lib.stride_tricks.sliding_window_view(present, self.order + 1)
        return np.flatnonzero(windows.all(axis=1)) + self.order

    def _check_length(self, series: Series) -> None:
        """A noise covariance of full rank needs S more rows than there are predictors."""
        length, components = series.values.shape
        cycle_terms = min(2 * self.harmonics, _MOST_CYCLE_TERMS)
        fixed_terms = cycle_terms + self.polynomial + len(series.exogenous) + 1
        needed_rows = self.order * components + fixed_terms + components
        needed_steps = needed_rows + self.order
        if length < needed_steps:
            raise InputError(
                f"{counted(length, 'step')} are too few: {counted(components, 'component')} with "
                f"order {self.order} and {counted(self.harmonics, 'harmonic')} need at least "
                f"{needed_steps}; use a longer period, fewer components, or lower `order` or "
                "`harmonics`"
            )
        complete = len(self._complete_steps(series))
        if complete < needed_rows:
            raise InputError(
                f"its gaps leave {counted(complete, 'step')} with a value in every component and "
                f"lag, and the model needs {needed_rows}; choose a `period` with fewer "
                "gaps, leave out the component that has most, or lower `order`"
            )


def _are_dependent(columns: Floats) -> bool:
    norms = np.linalg.norm(columns, axis=0)
    if not norms.all():
        return True
    return np.linalg.svd(columns / norms, compute_uv=False).min() < _DEPENDENT


def _check_fixed_predictors(fixed: dict[str, Floats], series: Series) -> None:
    if not _are_dependent(np.hstack([*fixed.values()])):
        return
    without_exogenous = np.hstack([block for name, block in fixed.items() if name != "exogenous"])
    if _are_dependent(without_exogenous):
        raise InputError(
            "its steps cannot resolve so many harmonics; lower `harmonics` or `polynomial`"
        )
    raise InputError(
        f"the exogenous series ({listing(series.exogenous)}) are constant in this period, or "
        "collinear with each other or with the cycle or polynomial; drop one"
    )


def _check_noise(residuals: Floats, responses: Floats, components: list[str]) -> None:
    """Refuse residuals, as (row, component), whose covariance is singular."""
    noise = np.linalg.norm(residuals, axis=0)
    variation = np.linalg.norm(responses - responses.mean(axis=0), axis=0)
    # What is left below these shares is rounding, of the data or of the arithmetic.
    predictable = noise <= 1e-6 * variation
    constant = variation <= 1e-12 * np.linalg.norm(responses, axis=0)
    noiseless = predictable | constant
    if noiseless.any():
        raise InputError(
            f"{listing(np.array(components)[noiseless])} is constant or exactly predictable, so it "
            "has no noise to compare; leave it out"
        )
    correlations = (residuals / noise).T @ (residuals / noise)
    eigenvalues, eigenvectors = np.linalg.eigh(correlations)
    least_variance, least_combination = eigenvalues[0], eigenvectors[:, 0]
    if least_variance < _COLLINEAR:
        involved = np.array(components)[np.abs(least_combination) > _INVOLVED]
        raise InputError(
            f"the components {listing(involved)} are collinear: one is a combination of the "
            "others; leave one out, or take fewer Laplacians than the data have cells"
        )
