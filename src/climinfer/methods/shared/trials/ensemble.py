"""The design of a synthetic ensemble, as unbalanced as real ones are."""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Ints
from climinfer.methods.shared.trials.settings import EnsembleTrial


class Design(NamedTuple):
    model: Ints
    """Each run's model. The runs of a model stand together, as do the models of a family."""
    family_of_model: Ints

    @property
    def family(self) -> Ints:
        """Each run's family."""
        return self.family_of_model[self.model]


def unbalanced_design(settings: EnsembleTrial) -> Design:
    """Families have one to four models, and every second model has a single member."""
    families = np.arange(settings.families)
    family_of_model = np.repeat(families, 1 + families % 4)
    models = np.arange(len(family_of_model))
    members = np.where(models % 2, 1, settings.members - models // 2 % settings.members)
    return Design(np.repeat(models, members), family_of_model)
