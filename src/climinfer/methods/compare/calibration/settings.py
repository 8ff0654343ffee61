"""The keys of a calibration scenario of `compare`."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.core.settings import Number, Positive, Share
from climinfer.methods.shared.trials.settings import (
    Memory,
    Tails,
    Trial,
)


class CompareTrial(Trial):
    """Pairs of VARX(2) series, alike or with noise, dynamics or cycle changed."""

    of: Literal["compare"]
    """The method."""
    steps: tuple[Positive, Positive] = (300, 300)
    """The months of the two series."""
    components: Positive = 4
    """Their components."""
    persistence: Memory = 0.6
    """The coefficient of the first lag."""
    seasonal_noise: Annotated[Share, Field(lt=1)] = 0.0
    """The noise's standard deviation swings by this share through the year."""
    tails: Tails | None = None
    """The noise is Student's t with these degrees of freedom. By default it is normal."""
    slow: Annotated[Number, Field(ge=0)] = 0.0
    """The standard deviation, over that of the noise, of a mode that all components share and that
    forgets in three years."""
    missing: Annotated[Share, Field(le=0.3)] = 0.0
    """The share of months without a value."""
    candidates: Annotated[Positive, Field(le=100)] = 1
    """Candidates that are like the reference. Several try Holm's correction."""
