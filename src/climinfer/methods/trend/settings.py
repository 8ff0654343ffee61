"""The keys of a `trend` analysis."""

from typing import Literal

from climinfer.core.settings import Probability, Whole
from climinfer.methods.shared.ensemble_settings import Ensemble, Families


class Trend(Ensemble):
    """Fit one linear trend to an ensemble, with a random intercept and slope for each model."""

    method: Literal["trend"]
    """The method."""
    families: Families | None = None
    """The models' families, each of which gets one vote in the interval. By default their
    institutes."""
    origin: Whole | None = None
    """The year of the intercept, at which the mixed model takes it to be independent of the slope.
    By default the first year."""
    fit: Literal["reml", "ml"] = "reml"
    """Restricted or plain maximum likelihood."""
    level: Probability = 0.95
    """The level of the intervals."""
