"""The distribution of the deviances when blocks of years are shuffled between two series.

This is climinfer's addition. The paper's thresholds need Gaussian noise of one variance all year.
Shuffling needs only that the blocks of both series are alike and independent, for then every way
to deal them out is as likely as the observed one. So it holds for seasonal and heavy-tailed noise.

1. Each series has the rows [X Y] of its regression. For a given step, some predictors stay apart:
   those of later steps and those that are never tested. All other columns are replaced by their
   residuals on these, within each series. A difference that a later step looks for then cannot
   disturb an earlier one, and the unshuffled rows still give the paper's deviance, but for the
   scaling in `_block_products` and the shortcut of `_LONG`.
2. The cross-products of the rows are summed within each block of years.
3. Each draw deals the blocks out anew, as many to each series as it had, and gets the step's
   deviance from their summed cross-products. The total is taken from the rows of the last step.

With D the observed deviance,

    p = (1 + shuffles with a deviance of at least D) / (1 + shuffles).

The symbols and axes are those of `nested`. Here a `block` is one of years, unless it is said to be
one of predictors.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.seeds import Stream
from climinfer.methods.compare import nested
from climinfer.methods.compare.nested import NOISE_STEP, TOTAL
from climinfer.methods.compare.null import Null
from climinfer.methods.compare.shuffled_fits import FIRST_ALONE, SECOND_ALONE, residual_factors
from climinfer.methods.compare.varx import Rows
from climinfer.methods.compare.years import block_length, block_numbers

_BATCH = 512
_LONG = 10
"""With more rows than this for each predictor, it makes no odds whether a shuffle fits the
predictors again that the rows have lost already, and not doing so halves the work."""
_ARRANGEMENTS_IN_TAIL = 10
"""A test at a level needs this many ways to deal the blocks beyond its threshold."""
_IN_COMMON, _APART = 0, 1
"""Where `residual_factors` puts E[i+1] and E[i] in the step of block i of the predictors: the fits
with that block in common, and with it apart."""


@dataclass(frozen=True)
class Shuffling:
    """How often an analysis shuffles, and in blocks of what length."""

    draws: int
    stream: Stream
    step_level: float
    """Pairs with too few years to resolve this level are not shuffled."""
    least_level: float
    """Blocks are kept short enough to resolve this level, if they can be."""
    stated_years: int | None = None
    """The years in a block, if the study states them."""

    def block_years(self, first_years: int, second_years: int) -> int:
        """The years in a block, for series of so many years; 0 if they have too few to shuffle."""

        def resolves(length: int, level: float) -> bool:
            first_blocks = first_years // length
            second_blocks = second_years // length
            arrangements = math.comb(first_blocks + second_blocks, first_blocks)
            return arrangements >= _ARRANGEMENTS_IN_TAIL / level

        if self.stated_years:
            length = self.stated_years
        else:
            length = block_length(min(first_years, second_years))
            while length > 1 and not resolves(length, self.least_level):
                length -= 1
        return length if resolves(length, self.step_level) else 0


class _Deal(NamedTuple):
    """The blocks of two series, the first's before the second's, and where each draw puts them."""

    pair: tuple[int, int]
    """The numbers of the two series."""
    block_years: int
    rows_per_block: Ints
    """(block,)"""
    to_first: Bools
    """(block, draw): whether the block goes to the first series."""


class _ShuffledFits(NamedTuple):
    """The fits of a batch of shuffles, for one step of the test."""

    factors: Floats
    """From `residual_factors`, for the hypotheses from this step's back to the first."""
    first_dof: Floats
    """v, as (draw,). It varies, since blocks differ in their numbers of rows."""
    second_dof: Floats
    """v*, as (draw,)."""

    def deviances(self) -> Floats:
        """Eqs. B11 and B15 for the steps up to this one, as (step, draw).

        The log determinant of a matrix is twice the sum of the logs of its factor's diagonal.
        """
        components = self.factors.shape[1]
        v, v_star = self.first_dof, self.second_dof
        n = v + v_star
        with np.errstate(invalid="ignore", divide="ignore"):
            log_dets = 2 * np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=-1)
            log_pooled = log_dets[:FIRST_ALONE][::-1]  # log|E[1]|, log|E[2]|, ...
            noise = (
                n * (log_pooled[0] - components * np.log(n))
                - v * (log_dets[FIRST_ALONE] - components * np.log(v))
                - v_star * (log_dets[SECOND_ALONE] - components * np.log(v_star))
            )
            return np.vstack([noise, n * np.diff(log_pooled, axis=0)])

    def leading_deviance(self) -> Floats:
        """n log(r) for the largest r of E[i+1] q = r E[i] q, as (draw,), in the step of block i."""
        largest = _eigenvalues(self.factors[_IN_COMMON], self.factors[_APART])[:, -1]
        return (self.first_dof + self.second_dof) * np.log(largest)

    def noise_ratios(self) -> Floats:
        """The r of (Q* / v*) q = r (Q / v) q, as (draw, mode), smallest first."""
        ratios = _eigenvalues(self.factors[SECOND_ALONE], self.factors[FIRST_ALONE])
        return ratios * (self.first_dof / np.maximum(self.second_dof, 1))[:, None]


class Shuffler:
    """Shuffles any pair of some series, and does the work that depends on one series only once.

    Its methods take series by their numbers.
    """

    def __init__(
        self, series: Sequence[Rows], predictor_blocks: Sequence[Ints], settings: Shuffling
    ) -> None:
        """`predictor_blocks` holds the columns of X that each step after the noise tests."""
        self._series = series
        self._settings = settings
        self._predictors = series[0].predictors.shape[1]
        self._components = series[0].responses.shape[1]
        tested = nested.block_layout(predictor_blocks).columns
        untested = np.setdiff1d(np.arange(self._predictors), tested)
        # In this order, the predictors that a step leaves apart are the first `_apart[step]`.
        self._column_order = np.concatenate([untested, *predictor_blocks[::-1]])
        self._apart = self._predictors - np.cumsum([0, *map(len, predictor_blocks)])
        self._cached_block_products = cache(self._block_products)
        self._cached_arrangements = cache(self._arrangements)

    def block_years(self, first: int, second: int) -> int:
        """The years in a block; 0 if the pair has too few to shuffle."""
        return self._settings.block_years(
            self._series[first].year_count, self._series[second].year_count
        )

    def null(self, first: int, second: int, discriminants: bool = False) -> Null:
        """The statistics of every shuffle. Without `discriminants`, only the deviances."""
        draws = self._settings.draws
        steps = len(self._apart)
        null = Null(
            deviances=np.full((draws, steps + 1), np.nan),
            leading=np.full((draws, steps), np.nan),
            smallest_ratio=np.full(draws, np.nan),
            largest_ratio=np.full(draws, np.nan),
        )
        deal = self._deal(first, second)
        for step in range(steps):
            for batch, fits in self._shuffled_fits(deal, step):
                deviances = fits.deviances()
                null.deviances[batch, step] = deviances[step]
                if step == steps - 1:
                    null.deviances[batch, TOTAL] = deviances.sum(axis=0)
                if discriminants and step == NOISE_STEP:
                    ratios = fits.noise_ratios()
                    null.smallest_ratio[batch] = ratios[:, 0]
                    null.largest_ratio[batch] = ratios[:, -1]
                elif discriminants:
                    null.leading[batch, step] = fits.leading_deviance()
        # A shuffle that leaves one side too few rows to fit counts against a difference.
        null.deviances[np.isnan(null.deviances)] = np.inf
        return null

    def _deal(self, first: int, second: int) -> _Deal:
        length = self.block_years(first, second)
        first_rows = self._rows_per_block(first, length)
        rows_per_block = np.concatenate([first_rows, self._rows_per_block(second, length)])
        return _Deal(
            pair=(first, second),
            block_years=length,
            rows_per_block=rows_per_block,
            to_first=self._cached_arrangements(len(first_rows), len(rows_per_block)),
        )

    def _shuffled_fits(self, deal: _Deal, step: int) -> Iterator[tuple[slice, _ShuffledFits]]:
        """Each batch of draws, with its fits for one step of the test."""
        fewest_rows = min(len(self._series[series].steps) for series in deal.pair)
        is_long = fewest_rows > _LONG * self._predictors
        gives_total = step == len(self._apart) - 1
        skipped = int(self._apart[step]) if is_long and not gives_total else 0
        predictors = self._predictors - skipped
        apart_by_hypothesis = self._apart[step::-1] - skipped

        block_products = np.vstack(
            [
                self._cached_block_products(series, deal.block_years, step, skipped)
                for series in deal.pair
            ]
        )
        total_products = block_products.sum(axis=0)
        total_dof = deal.rows_per_block.sum() - 2 * predictors
        for start in range(0, self._settings.draws, _BATCH):
            batch = slice(start, start + _BATCH)
            to_first = deal.to_first[:, batch].astype(float)
            factors = residual_factors(
                block_products.T @ to_first, total_products, apart_by_hypothesis, self._components
            )
            first_dof = deal.rows_per_block @ to_first - predictors
            yield batch, _ShuffledFits(factors, first_dof, second_dof=total_dof - first_dof)

    def _rows_per_block(self, series: int, length: int) -> Ints:
        return np.bincount(block_numbers(self._series[series].years, length))

    def _block_products(self, series: int, length: int, step: int, skipped: int) -> Floats:
        """[X Y]'[X Y] of each block of `length` years, for one step of the test.

        Returns (block, entry of the lower triangle), without the first `skipped` predictors.
        """
        rows = self._series[series]
        apart = self._apart[step]
        table = np.c_[rows.predictors[:, self._column_order], rows.responses]
        if apart:
            table[:, apart:] = nested.fit(table[:, :apart], table[:, apart:]).residuals
            # Residuals are smaller than the noise, the more so the shorter the series.
            table[:, apart:] *= np.sqrt(len(table) / (len(table) - apart))
        table = table[:, skipped:]
        blocks = np.split(table, np.cumsum(self._rows_per_block(series, length))[:-1])
        lower_triangle = np.tril_indices(table.shape[1])
        return np.array([(block.T @ block)[lower_triangle] for block in blocks])

    def _arrangements(self, first_blocks: int, all_blocks: int) -> Bools:
        """Whether each block goes to the first series, as (block, draw)."""
        random = self._settings.stream.random("shuffles", first_blocks, all_blocks)
        unshuffled = np.arange(all_blocks) < first_blocks
        return random.permuted(np.tile(unshuffled, (self._settings.draws, 1)), axis=1).T


def _eigenvalues(numerator: Floats, denominator: Floats) -> Floats:
    """The r of A A' q = r L L' q, as (draw, mode), smallest first; NaN where a fit failed.

    numerator, denominator: the factors A and L, as (component, component, draw).
    """
    components, _, draws = numerator.shape
    finite = np.isfinite(numerator + denominator).all(axis=(0, 1))
    fitted = finite & (np.diagonal(denominator) > 0).all(axis=1)
    quotient = np.linalg.solve(
        np.moveaxis(denominator, 2, 0)[fitted], np.moveaxis(numerator, 2, 0)[fitted]
    )
    eigenvalues = np.full((draws, components), np.nan)
    eigenvalues[fitted] = np.linalg.eigvalsh(quotient @ quotient.mT)
    return eigenvalues
