"""The keys of a calibration scenario of `fingerprint`."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.core.settings import Number, Positive
from climinfer.methods.shared.trials.settings import (
    Several,
    WhitenedTrial,
)


class FingerprintTrial(WhitenedTrial):
    """A strong and a weak signal in noise that is correlated in space and time."""

    of: Literal["fingerprint"]
    """The method."""
    steps: Several = 10
    """Steps in time."""
    cells: Positive = 12
    """Cells in space."""
    members: Positive = 10
    """Of each ensemble."""
    truncation: Several | None = None
    """EOFs to keep. By default Ledoit-Wolf shrinkage is used instead."""
    separable: bool = False
    """Use the separable covariance instead."""
    model_spread: Annotated[Number, Field(ge=0)] = 0.0
    """Each segment, like the observations, comes from a model of its own, and the logarithm of its
    noise's size has this standard deviation. Its large scales also last longer than its small ones,
    so that the noise is not separable."""
