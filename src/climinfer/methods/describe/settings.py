"""The keys of a `describe` analysis."""

from typing import Literal

from climinfer.methods.shared.settings import Analysis
from climinfer.prepare.settings import Selection


class Describe(Analysis):
    """Show what one dataset holds after `prepare`, as a series and a map."""

    method: Literal["describe"]
    """The method."""
    dataset: Selection
    """What to describe."""
