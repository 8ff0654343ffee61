"""The keys of an `uncertainty` analysis."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.core.settings import (
    OneOrMany,
    Period,
    Probability,
    Whole,
)
from climinfer.methods.shared.ensemble_settings import Families, Periods

Model = Literal["lm", "lmm", "lmm-family", "lmm-het", "skew"]
Interval = Literal["calibrated", "wald", "profile", "bootstrap", "nested"]


class Uncertainty(Periods):
    """Estimate the expected change, and split its spread among families, models, members and
    years."""

    method: Literal["uncertainty"]
    """The method."""
    reference_period: Period
    """The years that changes are counted from."""
    scenario_period: Period
    """The years whose change is wanted."""
    families: Families | None = None
    """The models' families. By default their institutes."""
    models: OneOrMany[Model] = ["lmm-family", "lm", "lmm", "lmm-het", "skew"]
    """The statistical models to fit. The first gives the finding."""
    intervals: OneOrMany[Interval] = ["calibrated"]
    """The kinds of interval. The first fills each row of the summary."""
    level: Probability = 0.95
    """Their level."""
    replicates: Annotated[Whole, Field(ge=20, le=1_000_000)] = 1000
    """Refits for each bootstrap."""
    highlight: str | None = None
    """The case whose diagnostics are drawn, such as `AL/JJA/tas`. By default the first."""
