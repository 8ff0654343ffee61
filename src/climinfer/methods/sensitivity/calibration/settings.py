"""The keys of a calibration scenario of `sensitivity`."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.methods.shared.trials.settings import (
    Several,
    WhitenedTrial,
)


class SensitivityTrial(WhitenedTrial):
    """An analytic model with the paper's three parameters, 20 surface values and one for the
    ocean."""

    of: Literal["sensitivity"]
    """The method."""
    truncation: Annotated[Several, Field(le=20)] = 16
    """EOFs to keep."""
