"""The keys of a calibration scenario of `uncertainty`."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.core.settings import Number, OneOrMany, Positive
from climinfer.methods.shared.trials.settings import (
    EnsembleTrial,
)
from climinfer.methods.uncertainty.settings import Interval, Model


class UncertaintyTrial(EnsembleTrial):
    """An unbalanced ensemble with family, model, member and yearly effects."""

    of: Literal["uncertainty"]
    """The method."""
    model: Model = "lmm-family"
    """The model that is fitted."""
    skewness: Annotated[Number, Field(ge=-0.99, le=0.99)] = 0.0
    """Of the models' effects."""
    reference_years: Annotated[Positive, Field(ge=9)] = 20
    """The years of the reference period, whose noise is in each run's change."""
    intervals: OneOrMany[Interval] = ["calibrated", "wald", "profile"]
    """The kinds of interval."""
    replicates: Annotated[Positive, Field(ge=20)] = 200
    """Refits for each bootstrap."""

    def breaks_an_assumption(self) -> bool:
        return self.model in ("lm", "lmm")
