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
    RUN_MEAN,
    TILT,
    YEAR,
)


@dataclass(frozen=True)
class Sample:
    """The yearly values of runs, nested in models, which are nested in families.

    The runs of a model stand together, and so do the models of a family.
    """

    values: Floats
    """(run, year)"""
    model: Ints
    """The number of each run's model, as (run,)."""
    family: Ints
    """The number of each run's family, as (run,)."""

    @property
    def years(self) -> int:
        return self.values.shape[1]

    @property
    def runs(self) -> int:
        return len(self.values)

    @property
    def models(self) -> int:
        return len(self.model_starts) - 1

    @property
    def families(self) -> int:
        return len(self.family_starts) - 1

    @cached_property
    def model_starts(self) -> Ints:
        """Each model's first run, and then the number of runs."""
        return _group_starts(self.model)

    @cached_property
    def family_starts(self) -> Ints:
        """Each family's first model, and then the number of models."""
        return _group_starts(self.family_of_model)

    @property
    def family_of_model(self) -> Ints:
        return self.family[self.model_starts[:-1]]

    @property
    def runs_per_model(self) -> Ints:
        return np.diff(self.model_starts)

    @property
    def models_per_family(self) -> Ints:
        return np.diff(self.family_starts)

    @cached_property
    def run_statistics(self) -> Floats:
        """All that the likelihood needs, as (run, 3): RUN_YEARS, RUN_MEAN and RUN_SQUARES."""
        return np.c_[
            np.full(self.runs, self.years),
            self.values.mean(axis=1),
            self.years * self.values.var(axis=1),
        ]

    @property
    def run_means(self) -> Floats:
        return self.run_statistics[:, RUN_MEAN]

    @cached_property
    def model_means(self) -> Floats:
        return np.add.reduceat(self.run_means, self.model_starts[:-1]) / self.runs_per_model

    def one_value_per_model(self) -> "Sample":
        """Each model's mean, as a run of one year in a family of its own."""
        numbers = np.arange(self.models)
        return Sample(self.model_means[:, None], model=numbers, family=numbers)

    def take(self, kept: Bools) -> "Sample":
        """The runs for which `kept`, as (run,), is true."""
        return Sample(self.values[kept], self.model[kept], self.family[kept])

    def simulated(self, theta: Floats, random: np.random.Generator) -> Self:
        """The same design with new values y = change + family + model + member + year.

        This is the parametric bootstrap's draw (Mendlik 2016, section 14.3). A model's effect is

            sd_model (tilt H + sqrt(1 - tilt^2) Z),

        for a standard normal Z and a half-normal H that is scaled to mean 0 and variance 1.
        """
        model = np.repeat(np.arange(self.models), self.runs_per_model)
        family = np.repeat(np.arange(self.families), self.models_per_family)[model]

        to_fold, normal = random.standard_normal((2, self.models))
        half_normal = (np.abs(to_fold) - HALF_NORMAL_MEAN) / HALF_NORMAL_SD
        model_effects = np.sqrt(theta[MODEL]) * (
            theta[TILT] * half_normal + np.sqrt(1 - theta[TILT] ** 2) * normal
        )
        family_effects = random.normal(0, np.sqrt(theta[FAMILY]), self.families)
        member_effects = random.normal(0, np.sqrt(theta[MEMBER]), self.runs)
        means = theta[CHANGE] + family_effects[family]
        means += model_effects[model] + member_effects

        sd_year = np.sqrt(np.broadcast_to(theta[YEAR:], self.families))
        weather = sd_year[family, None] * random.standard_normal(self.values.shape)
        return replace(self, values=means[:, None] + weather)

    def resampled(self, random: np.random.Generator) -> tuple["Sample", Ints]:
        """The nested bootstrap's draw (section 14.3), and which family each new one was.

        Families, then their models, members and years, are each drawn with replacement. A run keeps
        its mean, whose noise is in the members' spread already. The n years that are drawn are
        therefore centred, and stretched by sqrt(n / (n - 1)) to restore their variance.
        """
        families = random.integers(self.families, size=self.families)
        models, new_family_of_model = _draw_within(self.family_starts, families, random)
        runs, new_model = _draw_within(self.model_starts, models, random)
        years = random.integers(self.years, size=(len(runs), self.years))
        values = self.values[runs[:, None], years]
        stretch = np.sqrt(self.years / max(self.years - 1, 1))
        weather = (values - values.mean(axis=1, keepdims=True)) * stretch
        sample = Sample(
            weather + self.run_means[runs, None],
            model=new_model,
            family=new_family_of_model[new_model],
        )
        return sample, families


def _group_starts(numbers: Ints) -> Ints:
    """Where each stretch of equal numbers starts, and where the last one ends."""
    return np.r_[0, np.flatnonzero(np.diff(numbers)) + 1, len(numbers)]


def _draw_within(starts: Ints, groups: Ints, random: np.random.Generator) -> tuple[Ints, Ints]:
    """From each of `groups`, as many of its units as it has, with replacement.

    Gives the units that are drawn, and for each the place of its group in `groups`.
    """
    sizes = np.diff(starts)[groups]
    places = np.repeat(np.arange(len(groups)), sizes)
    return starts[groups][places] + random.integers(sizes[places]), places
