"""The keys of a calibration scenario of `trend`."""

from typing import Literal

from climinfer.core.settings import Share
from climinfer.methods.shared.trials.settings import (
    EnsembleTrial,
    Memory,
)


class TrendTrial(EnsembleTrial):
    """An unbalanced ensemble of straight lines with yearly noise."""

    of: Literal["trend"]
    """The method."""
    family_share: Share = 0.0
    """The share of the slopes' variance that a family has in common. The families are known."""
    anomalies: bool = False
    """Each run is taken about its own mean."""
    memory: Memory = 0.0
    """The autocorrelation of the yearly noise."""
