"""The keys of a `describe` analysis."""

from typing import Literal

from climinfer.methods.shared.settings import Analysis
from climinfer.prepare.settings import Prepare, Reduction, Selection


class Describe(Analysis):
    """Show what one dataset holds after `prepare`, as a series and a map."""

    method: Literal["describe"]
    """The method."""
    dataset: Selection
    """What to describe."""

    def stated_steps(self) -> list[Prepare]:
        """It gives the mean of a table's columns anyway."""
        averaged = self.prepare.space == Reduction()
        return [self.prepare.model_copy(update={"space": None}) if averaged else self.prepare]
