"""The runs of an ensemble as the likelihood needs them, and ways to draw new ones."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.methods.uncertainty.likelihood import (
    CHANGE,
    FAMILY,
    HALF_NORMAL_MEAN,
    HALF_NORMAL_SD,
    MEMBER,
    MODEL,
    TILT,
    YEAR,
)


@dataclass(frozen=True)
class Sample:
    values: Floats
    """(run, year), sorted by family and model."""
    model: Ints
    family: Ints
    """Each run's model and family. Equal numbers stand together."""

    @cached_property
    def runs(self) -> Floats:
        count = self.values.shape[1]
        return np.c_[
            np.full(len(self.values), count),
            self.values.mean(axis=1),
            count * self.values.var(axis=1),
        ]

    @cached_property
    def model_starts(self) -> Ints:
        return _starts(self.model)

    @cached_property
    def family_starts(self) -> Ints:
        """Counted in models."""
        return _starts(self.family[self.model_starts[:-1]])

    @property
    def models(self) -> int:
        return len(self.model_starts) - 1

    @property
    def families(self) -> int:
        return len(self.family_starts) - 1

    @cached_property
    def model_means(self) -> Floats:
        return np.add.reduceat(self.runs[:, 1], self.model_starts[:-1]) / np.diff(self.model_starts)

    def one_value_per_model(self) -> "Sample":
        numbers = np.arange(self.models)
        return Sample(self.model_means[:, None], numbers, numbers)

    def take(self, kept: Bools) -> "Sample":
        return Sample(self.values[kept], self.model[kept], self.family[kept])

    def simulated(self, theta: Floats, random: np.random.Generator) -> Self:
        """The same design with new values from the model."""
        model = np.repeat(np.arange(self.models), np.diff(self.model_starts))
        family = np.repeat(np.arange(self.families), np.diff(self.family_starts))[model]
        half, full = random.standard_normal((2, self.models))
        half = (np.abs(half) - HALF_NORMAL_MEAN) / HALF_NORMAL_SD
        effects = np.sqrt(theta[MODEL]) * (
            theta[TILT] * half + np.sqrt(1 - theta[TILT] ** 2) * full
        )
        means = theta[CHANGE] + random.normal(0, np.sqrt(theta[FAMILY]), self.families)[family]
        means += effects[model] + random.normal(0, np.sqrt(theta[MEMBER]), len(model))
        yearly = np.sqrt(np.broadcast_to(theta[YEAR:], self.families))[family, None]
        return replace(
            self, values=means[:, None] + yearly * random.standard_normal(self.values.shape)
        )

    def resampled(self, random: np.random.Generator) -> tuple["Sample", Ints]:
        """Families, then their models, members and years, each drawn with replacement.

        The families that were drawn come with it. A run keeps its mean, whose noise the members'
        spread holds already.
        """

        def within(starts: Ints, groups: Ints) -> tuple[Ints, Ints]:
            sizes = np.diff(starts)[groups]
            owner = np.repeat(np.arange(len(groups)), sizes)
            return starts[groups][owner] + random.integers(sizes[owner]), owner

        families = random.integers(self.families, size=self.families)
        models, family = within(self.family_starts, families)
        runs, model = within(self.model_starts, models)
        count = self.values.shape[1]
        years = self.values[runs[:, None], random.integers(count, size=(len(runs), count))]
        years = (years - years.mean(axis=1, keepdims=True)) * np.sqrt(count / max(count - 1, 1))
        return Sample(years + self.runs[runs, 1, None], model, family[model]), families


def _starts(numbers: Ints) -> Ints:
    return np.r_[0, np.flatnonzero(np.diff(numbers)) + 1, len(numbers)]
