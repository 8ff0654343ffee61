"""The vector autoregression with an annual cycle and other deterministic predictors."""

from dataclasses import dataclass, field

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.methods.compare import nested
from climinfer.methods.compare.years import year_numbers

_COLLINEAR = 1e-6
"""The least eigenvalue of a correlation matrix that is more than the rounding of a table."""


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    values: Floats
    """(step, component), with NaN in gaps."""
    months: Ints
    """Months since January of year 0, which set the phase of the cycle."""
    components: list[str]
    exogenous: dict[str, Floats] = field(default_factory=dict)
    steps_per_year: int = 12


@dataclass(frozen=True)
class Rows:
    """The rows of a series's regression: its steps that are whole, with all their lags."""

    predictors: Floats
    """(row, predictor)"""
    responses: Floats
    """(row, component)"""
    steps: Ints
    """Where each lies in the series."""
    years: Ints
    """The year of each, counted from 0 among those that have rows."""

    @property
    def year_count(self) -> int:
        return int(self.years[-1]) + 1


@dataclass(frozen=True)
class Varx:
    order: int
    harmonics: int
    polynomial: int = 0

    def cycle(self, months: Ints) -> Floats:
        """Cosine and sine of each harmonic, without the sixth's sine, which is zero."""
        angles = np.outer(months % 12, np.arange(1, self.harmonics + 1)) * np.pi / 6
        return np.stack([np.cos(angles), np.sin(angles)], axis=-1).reshape(
            len(months), 2 * self.harmonics
        )[:, :11]

    def predictors(self, series: Series) -> dict[str, Floats]:
        """The blocks that the model has, for the steps after the first `order`."""
        values, months, count = series.values, series.months[self.order :], len(series.values)
        # Powers of centuries from the middle, so that series of any length have comparable terms.
        centuries = (months - months.mean()) / 1200
        empty = np.zeros((len(months), 0))
        lags = [values[self.order - lag : count - lag] for lag in range(1, self.order + 1)]
        blocks = {
            "ar": np.column_stack([empty, *lags]),
            "cycle": self.cycle(months),
            "exogenous": np.column_stack(
                [empty, *(x[self.order :] for x in series.exogenous.values())]
            ),
            "polynomial": centuries[:, None] ** np.arange(1, self.polynomial + 1),
            "intercept": np.ones((len(months), 1)),
        }
        return {name: block for name, block in blocks.items() if block.shape[1]}

    def columns(self, series: Series) -> dict[str, Ints]:
        """Where each block lies among the predictors."""
        sizes = {name: block.shape[1] for name, block in self.predictors(series).items()}
        starts = np.cumsum([0, *sizes.values()])
        return {
            name: start + np.arange(sizes[name]) for name, start in zip(sizes, starts, strict=False)
        }

    def rows(self, series: Series) -> Rows:
        with concerning(series.name):
            self._check_length(series)
        steps = self._whole_steps(series)
        predictors = np.hstack([*self.predictors(series).values()])[steps - self.order]
        years = year_numbers(steps, series.steps_per_year)
        return Rows(predictors, series.values[steps], steps, years)

    def fit(self, series: Series) -> nested.Fit:
        rows = self.rows(series)
        predictors, responses = rows.predictors, rows.responses
        with concerning(series.name):
            columns = self.columns(series)
            fixed = {name: predictors[:, columns[name]] for name in columns if name != "ar"}
            _check_predictors(fixed, series)
            departures = nested.fit(np.hstack([*fixed.values()]), responses).residuals
            _check_noise(departures, responses, series.components)
            if _dependent(predictors):
                raise InputError(
                    "its earlier steps are collinear with each other or with the other predictors; "
                    "lower `order`, or drop a component that is a lagged or smoothed copy of "
                    "another"
                )
            fit = nested.fit(predictors, responses)
            _check_noise(fit.residuals, responses, series.components)
        return fit

    def spectral_radius(self, fit: nested.Fit) -> float:
        """The largest root of the autoregression, which is stable below 1."""
        components = fit.coefficients.shape[1]
        size = self.order * components
        if not size:
            return 0.0
        companion = np.eye(size, k=-components)
        companion[:components] = fit.coefficients[:size].T
        return float(np.abs(np.linalg.eigvals(companion)).max())

    def _whole_steps(self, series: Series) -> Ints:
        present = ~np.isnan(series.values).any(axis=1)
        windows = np.lib.stride_tricks.sliding_window_view(present, self.order + 1)
        return np.flatnonzero(windows.all(axis=1)) + self.order

    def _check_length(self, series: Series) -> None:
        count, components = series.values.shape
        fixed = min(2 * self.harmonics, 11) + self.polynomial + len(series.exogenous) + 1
        needed = self.order + self.order * components + fixed + components
        if count < needed:
            raise InputError(
                f"{counted(count, 'step')} are too few: {counted(components, 'component')} with "
                f"order {self.order} and {counted(self.harmonics, 'harmonic')} need at least "
                f"{needed}; use a longer period, fewer components, or lower `order` or `harmonics`"
            )
        if (whole := len(self._whole_steps(series))) < needed - self.order:
            raise InputError(
                f"its gaps leave {counted(whole, 'step')} with a value in every component and "
                f"lag, and the model needs {needed - self.order}; choose a `period` with fewer "
                "gaps, leave out the component that has most, or lower `order`"
            )


def _dependent(columns: Floats) -> bool:
    norms = np.linalg.norm(columns, axis=0)
    return not norms.all() or np.linalg.svd(columns / norms, compute_uv=False)[-1] < 1e-9


def _check_predictors(fixed: dict[str, Floats], series: Series) -> None:
    if not _dependent(np.hstack([*fixed.values()])):
        return
    own = np.hstack([block for name, block in fixed.items() if name != "exogenous"])
    if _dependent(own):
        raise InputError(
            "its steps cannot resolve so many harmonics; lower `harmonics` or `polynomial`"
        )
    raise InputError(
        f"the exogenous series ({listing(series.exogenous)}) are constant in this period, or "
        "collinear with each other or with the cycle or polynomial; drop one"
    )


def _check_noise(residuals: Floats, responses: Floats, names: list[str]) -> None:
    spread = np.linalg.norm(residuals, axis=0)
    size = np.linalg.norm(responses - responses.mean(axis=0), axis=0)
    flat = (spread <= 1e-6 * size) | (size <= 1e-12 * np.linalg.norm(responses, axis=0))
    if flat.any():
        raise InputError(
            f"{listing(np.array(names)[flat])} is constant or exactly predictable, so it has no "
            "noise to compare; leave it out"
        )
    values, vectors = np.linalg.eigh((residuals / spread).T @ (residuals / spread))
    if values[0] < _COLLINEAR:
        involved = np.array(names)[np.abs(vectors[:, 0]) > 0.02]
        raise InputError(
            f"the components {listing(involved)} are collinear: one is a combination of the "
            "others; leave one out, or take fewer Laplacians than the data have cells"
        )
