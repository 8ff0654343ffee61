"""The keys of a `projections` analysis."""

from typing import ClassVar, Literal

from climinfer.core.settings import OneOrMany
from climinfer.methods.shared.ensemble_settings import Changes


class Projections(Changes):
    """Tabulate and draw an ensemble's changes. Runs with an `rcm` also get their GCM x RCM matrix
    filled and its variance split."""

    method: Literal["projections"]
    """The method."""
    scatter: tuple[str, str] | None = None
    """The variables on the axes of the scatter plot. By default the first two."""
    highlight: OneOrMany[str] | None = None
    """Models or members to name in the scatter plot."""

    needs_months: ClassVar = True
