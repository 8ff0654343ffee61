"""The shares of the variance of a run's change, with intervals.

A change is the difference of two period means, so yearly noise gives it the variance
`s2_reference / n_reference + s2_scenario / n_scenario`. The thesis's model has only the second term
and books the first to the members. Here it is the years', and the members keep what lies beyond.

Each level comes from an unweighted mean square, less what the levels below put into it:

    E[runs about their model's mean]    = run = member + years
    E[models about their family's mean] = model + run mean(1 / members)
    E[families' means]                  = family + mean(variance of a family's mean)

The limits are percentiles of generalised pivots (Weerahandi 1993): the same sums, with each mean
square times `dof / chi-squared(dof)`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.methods.shared.variance import Variance, summed
from climinfer.methods.uncertainty.sample import Sample

SOURCES = ("family", "model", "member", "year")
_DRAWS = 4000


@dataclass(frozen=True)
class MeanSquares:
    """A level that the design cannot show has no degrees of freedom."""

    families: Variance
    models: Variance
    runs: Variance
    years: Variance
    run_in_models: float
    run_in_families: float
    model_in_families: float
    """How much of a lower level's variance each mean square holds."""

    @classmethod
    def of(cls, sample: Sample, reference: Floats) -> Self:
        """`reference` has the reference period's years about their curve, as (run, year)."""
        members, sizes = np.diff(sample.model_starts), np.diff(sample.family_starts)
        if sample.families == sample.models:
            sizes = np.array([sample.models])
        family = np.repeat(np.arange(len(sizes)), sizes)
        family_means = np.bincount(family, sample.model_means) / sizes
        inverse_members = np.bincount(family, 1 / members)

        # A very short reference period borrows the yearly variance of the scenario's.
        earlier = reference if reference.shape[1] > 2 else sample.values
        years = summed(
            _mean_square(values - values.mean(axis=1)[:, None], len(values)).times(1 / count)
            for values, count in (
                (earlier, reference.shape[1]),
                (sample.values, sample.values.shape[1]),
            )
        )
        return cls(
            _mean_square(family_means - family_means.mean(), 1),
            _mean_square(sample.model_means - family_means[family], len(sizes)),
            _mean_square(sample.runs[:, 1] - sample.model_means.repeat(members), sample.models),
            years,
            float(inverse_members @ (1 - 1 / sizes) / (sample.models - len(sizes))),
            float(np.mean(inverse_members / sizes**2)),
            float(np.mean(1 / sizes)),
        )

    def variances(self, chances: Floats | None = None) -> Floats:
        """As (source, draw), at these probabilities of the four pivots; without them, the
        estimates. A source that cannot be told from the models is missing."""
        squares = self.families, self.models, self.runs, self.years
        families, models, runs, years = (
            np.array([value]) if chances is None else value * dof / special.chdtri(dof, chances[k])
            for k, (value, dof) in enumerate(squares)
        )
        run = runs if self.runs.dof else years
        model = models - run * self.run_in_models
        family = families - model * self.model_in_families - run * self.run_in_families
        return np.maximum([family, model, runs - years, years], 0)


def _mean_square(deviations: Floats, means: int) -> Variance:
    dof = deviations.size - means
    return Variance(float(np.sum(deviations**2)) / dof if dof else np.nan, dof)


def shares(squares: MeanSquares, level: float, random: np.random.Generator) -> Floats:
    """The estimate and limits of each of `SOURCES`."""
    draws = squares.variances(random.random((len(SOURCES), _DRAWS)))
    return _with_limits(squares.variances(), draws, level)


def shares_with_scenarios(
    squares: Sequence[MeanSquares], changes: Floats, level: float, random: np.random.Generator
) -> Floats:
    """The same for a run of any of the scenarios, with their share first (Hawkins and Sutton 2009).

    The scenarios are a fixed set, whose variance is that of their mean changes.
    changes: (family, scenario), of the models that ran them all.
    """
    count, means = len(changes), changes.mean(axis=0)
    deviations = (changes - means) / np.sqrt(count * (count - 1))
    errors = random.standard_normal((_DRAWS, count)) @ deviations
    errors *= np.sqrt((count - 1) / random.chisquare(count - 1, (_DRAWS, 1)))
    by_chance = deviations.var(axis=1).sum()
    between = max(means.var() - by_chance, 0)
    drawn = np.maximum((means + errors).var(axis=1) - 2 * by_chance, 0)
    # The scenarios have much the same models, so their spreads err together.
    chances = random.random((len(SOURCES), _DRAWS))
    within, drawn_within = (
        np.mean([np.nan_to_num(one.variances(at)) for one in squares], axis=0)
        for at in (None, chances)
    )
    unknown = np.isnan([one.variances()[:, 0] for one in squares]).all(axis=0)
    within[unknown] = drawn_within[unknown] = np.nan
    return _with_limits(np.vstack([[between], within]), np.vstack([drawn, drawn_within]), level)


def _with_limits(estimates: Floats, draws: Floats, level: float) -> Floats:
    limits = np.quantile(draws / np.nansum(draws, axis=0), [(1 - level) / 2, (1 + level) / 2], 1)
    return np.c_[estimates / np.nansum(estimates), limits.T]
