"""The keys that several kinds of calibration scenario share."""

from typing import Annotated

from pydantic import Field

from climinfer.core.settings import AboveZero, Number, Positive, Settings

Memory = Annotated[Number, Field(gt=-1, lt=1)]
Tails = Annotated[Number, Field(gt=2)]
Several = Annotated[Positive, Field(ge=3)]


class Trial(Settings):
    of: str
    """The method."""
    repeats: Positive | None = None
    """In place of the analysis's."""

    def breaks_an_assumption(self) -> bool:
        """Whether it breaks one that the defaults still make."""
        return False


class EnsembleTrial(Trial):
    families: Several = 15
    """Families, of one to four models each."""
    members: Positive = 5
    """Each model has from one to this many."""
    years: Several = 30
    """The years of a run."""


class WhitenedTrial(Trial):
    segments: Several = 50
    """Control segments."""
    control_variance: AboveZero = 1
    """Breaks an assumption unless 1: the controls' variance over that of the observations."""

    def breaks_an_assumption(self) -> bool:
        return self.control_variance != 1
