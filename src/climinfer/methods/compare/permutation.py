"""The distribution of the deviances when blocks of years are shuffled between two series.

The paper's thresholds need Gaussian noise of one variance all year. Shuffling needs only that the
blocks of both series are alike and independent, so it holds for seasonal and heavy-tailed noise.

Each step is tested on rows `[predictors, responses]` from which each series has lost its own fit on
the predictors that the step leaves apart. A difference that a later step looks for then cannot
disturb an earlier one, and the unshuffled rows still give the paper's deviance. The total is taken
from the rows of the last step. With D the observed deviance,

    p = (1 + shuffles with a deviance of at least D) / (1 + shuffles).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.seeds import generator
from climinfer.methods.compare import nested
from climinfer.methods.compare.null import Null
from climinfer.methods.compare.shuffled_fits import residual_factors
from climinfer.methods.compare.varx import Rows
from climinfer.methods.compare.years import block_length, block_numbers

_BATCH = 512
_LONG = 10
"""With more rows than this for each predictor, it makes no odds whether a shuffle fits the
predictors again that the rows have lost already, and not doing so halves the work."""
_ARRANGEMENTS_IN_TAIL = 10
"""A test at a level needs this many ways to deal the blocks beyond its threshold."""


@dataclass(frozen=True)
class Shuffling:
    draws: int
    stream: tuple[int, str]
    """The seed and the analysis's name."""
    step_level: float
    """Pairs with too few years to resolve this level are not shuffled."""
    least_level: float
    """Blocks are kept short enough to resolve this one, if they can be."""
    years: int | None = None
    """In a block, if the study states it."""

    def block_years(self, first: int, second: int) -> int:
        """For series of so many years; 0 if they have too few to shuffle."""

        def resolves(length: int, level: float) -> bool:
            one, other = first // length, second // length
            return math.comb(one + other, one) >= _ARRANGEMENTS_IN_TAIL / level

        length = self.years or block_length(min(first, second))
        while not self.years and length > 1 and not resolves(length, self.least_level):
            length -= 1
        return length if resolves(length, self.step_level) else 0


class Shuffler:
    """Shuffles any pair of some series, and does the work that depends on one series only once."""

    def __init__(self, series: Sequence[Rows], blocks: Sequence[Ints], settings: Shuffling) -> None:
        """`blocks` holds the predictors of each step after the noise, in the order of testing."""
        self._series, self._settings = series, settings
        predictors, self._components = series[0].predictors.shape[1], series[0].responses.shape[1]
        untested = np.setdiff1d(np.arange(predictors), nested.block_rows(blocks)[0])
        # In this order, the predictors that a step leaves apart are the leading ones.
        self._order = np.concatenate([untested, *blocks[::-1]])
        self._apart = predictors - np.cumsum([0, *map(len, blocks)])
        self._products, self._dealt = cache(self._block_products), cache(self._deal)

    def block_years(self, first: int, second: int) -> int:
        return self._settings.block_years(*(self._series[k].year_count for k in (first, second)))

    def null(self, first: int, second: int, discriminants: bool = False) -> Null:
        """For two series by their numbers. Without `discriminants`, only the deviances are
        drawn."""
        length, steps = self.block_years(first, second), len(self._apart)
        draws = self._settings.draws
        null = Null(*(np.full((draws, size), np.nan) for size in (steps + 1, steps, 2)))
        rows = np.concatenate([self._block_rows(k, length) for k in (first, second)])
        dealt = self._dealt(len(self._block_rows(first, length)), len(rows))
        is_long = min(len(self._series[k].steps) for k in (first, second)) > _LONG * self._apart[0]
        for step in range(steps):
            skipped = int(self._apart[step]) if is_long and step < steps - 1 else 0
            products = np.vstack(
                [self._products(k, length, step, skipped) for k in (first, second)]
            )
            total, apart = products.sum(axis=0), self._apart[step::-1] - skipped
            predictors = apart[-1]
            for start in range(0, draws, _BATCH):
                batch = slice(start, start + _BATCH)
                to_first = dealt[:, batch].astype(float)
                first_dof = rows @ to_first - predictors
                dofs = first_dof, rows.sum() - 2 * predictors - first_dof
                factors = residual_factors(products.T @ to_first, total, apart, self._components)
                deviances = _deviances(factors, *dofs)
                null.deviances[batch, step] = deviances[-1]
                null.deviances[batch, -1] = deviances.sum(axis=0)
                if discriminants and step:
                    null.leading[batch, step] = _leading(factors, sum(dofs))
                elif discriminants:
                    null.noise_ratios[batch] = _extreme_ratios(factors, *dofs)
        # A shuffle that leaves one side too few rows to fit counts against a difference.
        null.deviances[np.isnan(null.deviances)] = np.inf
        return null

    def _block_rows(self, number: int, length: int) -> Ints:
        return np.bincount(block_numbers(self._series[number].years, length))

    def _block_products(self, number: int, length: int, step: int, skipped: int) -> Floats:
        """As (block, entry of the lower triangle), without the first `skipped` predictors."""
        rows, apart = self._series[number], self._apart[step]
        columns = np.c_[rows.predictors[:, self._order], rows.responses]
        if apart:
            columns[:, apart:] = nested.fit(columns[:, :apart], columns[:, apart:]).residuals
            # Residuals are smaller than the noise, the more so the shorter the series.
            columns[:, apart:] *= np.sqrt(len(columns) / (len(columns) - apart))
        columns = columns[:, skipped:]
        parts = np.split(columns, np.cumsum(self._block_rows(number, length))[:-1])
        lower = np.tril_indices(columns.shape[1])
        return np.array([(part.T @ part)[lower] for part in parts])

    def _deal(self, to_first: int, blocks: int) -> Bools:
        """Which blocks go to the first series, as (block, draw)."""
        random = generator(*self._settings.stream, "shuffles", to_first, blocks)
        unshuffled = np.arange(blocks) < to_first
        return random.permuted(np.tile(unshuffled, (self._settings.draws, 1)), axis=1).T


def _deviances(factors: Floats, first_dof: Floats, second_dof: Floats) -> Floats:
    """As (step, draw), from `residual_factors`, by the equations in `nested`."""
    components, dof = factors.shape[1], first_dof + second_dof
    with np.errstate(invalid="ignore", divide="ignore"):
        *pooled, first, second = 2 * np.log(np.diagonal(factors, 0, 1, 2)).sum(axis=-1)
        pooled.reverse()
        noise = (
            dof * (pooled[0] - components * np.log(dof))
            - first_dof * (first - components * np.log(first_dof))
            - second_dof * (second - components * np.log(second_dof))
        )
        return np.vstack([noise, dof * np.diff(pooled, axis=0)])


def _eigenvalues(above: Floats, below: Floats) -> Floats:
    """Of one matrix against another, rising, from factors as (component, component, draw)."""
    fitted = np.isfinite(above + below).all(axis=(0, 1)) & (np.diagonal(below) > 0).all(axis=1)
    ratio = np.linalg.solve(*(np.moveaxis(factor, 2, 0)[fitted] for factor in (below, above)))
    eigenvalues = np.full((above.shape[2], len(above)), np.nan)
    eigenvalues[fitted] = np.linalg.eigvalsh(ratio @ ratio.mT)
    return eigenvalues


def _leading(factors: Floats, dof: Floats | int) -> Floats:
    return dof * np.log(_eigenvalues(factors[0], factors[1])[:, -1])


def _extreme_ratios(factors: Floats, first_dof: Floats, second_dof: Floats) -> Floats:
    ratios = _eigenvalues(factors[-1], factors[-2])[:, [0, -1]]
    return ratios * (first_dof / np.maximum(second_dof, 1))[:, None]
